<?php
/**
 * A request that stands for a logged-out visitor.
 *
 * @package Postferry
 */

namespace Postferry\Access;

use Postferry\Support\Budget;

/**
 * Answers a Probe. It takes each post through the steps of a page view, short of the theme's template, and changes nothing.
 */
final class Visit {
	private const MAX_SECONDS = 4;

	/**
	 * These match whole words, so that an accessory, a lesson or an author is no refusal.
	 */
	private const REFUSING_TEMPLATE = '/(?<![a-z])(?:restrict(?:ed|ions?)?|denied|(?:no)?access(?:denied)?|login|protect(?:ed|ion)?|b?locked|paywall(?:ed)?)(?![a-z])|(?<!\d)40[134](?!\d)/i';
	private const SIGN_IN_ADDRESS   = '/(?<![a-z])(?:log-?in|sign-?in|o?auth|(?:un)?authori[sz](?:ed?|ation)|authenticat(?:e|ion)|sso)(?![a-z])/i';

	/**
	 * The address of each post, without the host.
	 *
	 * @var array<int, string>
	 */
	private array $links;

	/**
	 * The verdicts so far, by post.
	 *
	 * @var array<int, array<string, string>>
	 */
	private array $verdicts = array();

	private int $post_id;
	private Callbacks $callbacks;
	private Setting_Recorder $recorder;

	/**
	 * Takes the request over, if the site signed it.
	 */
	public static function answer_if_signed(): void {
		$sent                    = $_POST[ Probe::PARAMETER ];
		list( $signature, $job ) = explode( '.', ( is_string( $sent ) ? $sent : '' ) . '.' );
		if ( hash_equals( Probe::signature( $job ), $signature ) ) {
			list( $expires, $links ) = json_decode( (string) hex2bin( $job ), true );
			if ( time() <= $expires ) {
				( new self( $links ) )->start();
			}
		}
	}

	/**
	 * Prepares the visit.
	 *
	 * @param array<int, string> $links The posts' addresses.
	 */
	private function __construct( array $links ) {
		$this->links     = $links;
		$this->callbacks = new Callbacks();
		$this->recorder  = new Setting_Recorder();
	}

	/**
	 * Poses as a request for the first post, since some plugins refuse one before WordPress has loaded.
	 */
	private function start(): void {
		$this->turn_to( (int) array_key_first( $this->links ) );
		if ( ! defined( 'DONOTCACHEPAGE' ) ) {
			define( 'DONOTCACHEPAGE', true );
		}
		ob_start();
		// A visit must not count as a view, spend a meter, or start anything.
		add_filter( 'query', static fn( $sql ) => preg_match( '/^[\s(]*(?:INSERT|UPDATE|DELETE|REPLACE|CREATE|ALTER|DROP|TRUNCATE)\b/i', (string) $sql ) ? '' : $sql, PHP_INT_MAX );
		add_filter( 'pre_http_request', static fn(): \WP_Error => new \WP_Error( 'postferry_visit', 'This request makes no others.' ), PHP_INT_MAX );
		add_filter( 'pre_wp_mail', '__return_false', PHP_INT_MAX );
		add_filter( 'wp_redirect', array( $this, 'redirecting' ), PHP_INT_MAX, 2 );
		add_filter( 'wp_die_handler', fn(): array => array( $this, 'dying' ), PHP_INT_MAX );
		add_action( 'shutdown', fn() => $this->ended( (int) http_response_code() ), PHP_INT_MIN );
		add_filter( 'do_parse_request', array( $this, 'run' ), PHP_INT_MIN );
		$this->recorder->start();
	}

	/**
	 * Visits the posts, in place of WordPress's own handling of the request.
	 */
	public function run(): void {
		remove_filter( 'do_parse_request', array( $this, 'run' ), PHP_INT_MIN );
		// Asking by ID does not depend on the rewrite rules, and reaches a scheduled post.
		add_filter( 'request', fn(): array => $this->query_vars(), PHP_INT_MIN );
		add_filter( 'posts_results', array( $this, 'publish_early' ), PHP_INT_MIN );
		$budget = new Budget( self::MAX_SECONDS );
		foreach ( array_keys( $this->links ) as $id ) {
			$this->turn_to( $id );
			$post    = get_post( $id );
			$verdict = $post ? $this->view( $post ) : Verdict::open();
			// Whoever hid this post may have left hooks behind that would hide the next.
			if ( Verdict::OPEN !== $verdict['verdict'] || array_key_last( $this->links ) === $id || $budget->is_spent() ) {
				$this->finish( $verdict );
			}
			$this->verdicts[ $id ] = $verdict;
			ob_clean();
		}
	}

	/**
	 * Shows a scheduled post as it will be, since its copies publish themselves.
	 *
	 * @param mixed $posts What a query found.
	 * @return mixed
	 */
	public function publish_early( $posts ) {
		foreach ( (array) $posts as $post ) {
			if ( $post instanceof \WP_Post && $post->ID === $this->post_id && 'future' === $post->post_status ) {
				$post->post_status = 'publish';
			}
		}
		return $posts;
	}

	/**
	 * Ends the visit at a redirect, unless it only says where the post is to be read.
	 *
	 * @param mixed $location The address.
	 * @param mixed $status   The status.
	 * @return mixed
	 * @throws Harmless_Redirect To go on with the next callback.
	 */
	public function redirecting( $location, $status = 302 ) {
		if ( ! $location ) {
			return $location;
		}
		if ( $this->turns_away( (string) $location, (int) $status ) ) {
			$this->finish( $this->hidden_by( $this->callbacks->running ) );
		}
		if ( Owner::WORDPRESS !== $this->callbacks->running ) {
			throw new Harmless_Redirect();
		}
		$this->finish( Verdict::unknown( 'the post redirects before WordPress has looked it up.' ) );
	}

	/**
	 * Ends the visit at wp_die().
	 *
	 * @param mixed $message What the caller had to say.
	 * @param mixed $title   The page's title.
	 * @param mixed $options They may hold the status.
	 */
	public function dying( $message, $title = '', $options = array() ): void {
		$this->ended( 503 === ( $options['response'] ?? 0 ) ? 503 : 403 );
	}

	/**
	 * Views one post.
	 *
	 * @return array<string, string> The verdict.
	 */
	private function view( \WP_Post $post ): array {
		global $wp_query;
		$text = new Text_Check( $this->callbacks, $post );
		$this->callbacks->wrap();
		wp();
		$this->callbacks->wrap();
		do_action( 'template_redirect' );

		$shown = current( wp_list_filter( (array) $wp_query->posts, array( 'ID' => $post->ID ) ) );
		$words = $shown instanceof \WP_Post ? $shown->post_content : null;
		if ( null === $words || is_404() || $text->lacks_words( $words ) ) {
			// The page of a blog or a shop lists other posts, and is not among them.
			$hider = is_singular() || is_404() ? $this->hider_in_query( $text ) : null;
			if ( null !== $hider || ! $shown ) {
				return null === $hider ? Verdict::open() : $this->hidden_by( $hider );
			}
		}
		$hider = $this->hider_of_template();
		if ( null === $hider ) {
			if ( Gatekeepers::membership_plugins() ) {
				do_action( 'wp_head' );
			}
			$wp_query->rewind_posts();
			the_post();
			$this->callbacks->wrap();
			$hider = $text->hider_of_whole();
		}
		if ( null !== $hider ) {
			return $this->hidden_by( $hider );
		}
		$hiders = $text->hiders_of_parts();
		return $hiders ? Verdict::hidden( $hiders[0], 1 === count( $hiders ) && Gatekeepers::is_membership( $hiders[0] ) ) : Verdict::open();
	}

	/**
	 * Returns who took the post or its text out of the page's query, or null if it is not found without the suspects either.
	 */
	private function hider_in_query( Text_Check $text ): ?string {
		$is_found = function () use ( $text ): bool {
			$found = ( new \WP_Query( $this->query_vars() + array( 'cache_results' => false ) ) )->posts;
			return $found && ! $text->lacks_words( $found[0]->post_content );
		};
		if ( ! $this->callbacks->without( array( Gatekeepers::class, 'is_suspect' ), $is_found ) ) {
			return null;
		}
		$given = $GLOBALS['wp_query']->posts[0]->post_content ?? null;
		foreach ( $is_found() ? array() : Gatekeepers::all() as $owner ) {
			if ( $this->callbacks->without( static fn( string $other ): bool => $other === $owner, $is_found ) ) {
				return null !== $given && ! Gatekeepers::is_membership( $owner ) && $text->is_own_rendering( $given ) ? null : $owner;
			}
		}
		return Owner::UNKNOWN;
	}

	/**
	 * Returns who gives the visitor another template than the staff, or one that is named for refusing. Or null.
	 */
	private function hider_of_template(): ?string {
		$usual   = get_template_directory() . '/index.php';
		$chooser = null;
		$choose  = static fn() => apply_filters( 'template_include', $usual );
		$this->callbacks->wrap();
		$this->callbacks->observer = static function ( string $owner, string $hook, $input, $output ) use ( &$chooser ): void {
			$chooser = 'template_include' === $hook && $input !== $output ? $owner : $chooser;
		};

		$template                  = $choose();
		$this->callbacks->observer = null;
		if ( null === $chooser ) {
			return null;
		}
		$refuses = preg_match( self::REFUSING_TEMPLATE, basename( (string) $template ) );
		return $refuses || Text_Check::as_staff( $choose ) !== $template ? $chooser : null;
	}

	/**
	 * Tells whether a redirect keeps the visitor from the post. A permanent one, or one to another host, only moves it.
	 */
	private function turns_away( string $location, int $status ): bool {
		$link = $this->links[ $this->post_id ];
		if ( untrailingslashit( wp_make_link_relative( $location ) ) === untrailingslashit( $link ) ) {
			return false;
		}
		if ( Gatekeepers::is_membership( $this->callbacks->running ) || preg_match( self::SIGN_IN_ADDRESS, $location ) ) {
			return true;
		}
		$host = wp_parse_url( $location, PHP_URL_HOST );
		return ! in_array( $status, array( 301, 308 ), true ) && in_array( $host, array( null, wp_parse_url( home_url(), PHP_URL_HOST ) ), true );
	}

	/**
	 * Gives the verdict when other code has ended PHP.
	 */
	private function ended( int $status ): void {
		$location = current( preg_filter( '/^Location:\s*/i', '', headers_list() ) );
		$post     = get_post( $this->post_id );
		if ( $status >= 500 || in_array( error_get_last()['type'] ?? 0, array( E_ERROR, E_PARSE, E_COMPILE_ERROR ), true ) ) {
			$this->finish( Verdict::unknown( 503 === $status ? 'the site is closed for maintenance.' : "the post's page ends in an error." ) );
		}
		// A plugin may print the whole page itself.
		$is_served = $location ? ! $this->turns_away( $location, $status ) : $status < 400 && $post && ( new Text_Check( $this->callbacks, $post ) )->is_own_rendering( (string) ob_get_contents() );
		$this->finish( $is_served && ! Gatekeepers::is_membership( $this->callbacks->running ) ? Verdict::open() : $this->hidden_by( $this->callbacks->running ) );
	}

	/**
	 * Makes the verdict for a post that is hidden whole.
	 *
	 * @return array<string, string>
	 */
	private function hidden_by( string $owner ): array {
		$candidates = Gatekeepers::membership_plugins();
		$owner      = in_array( $owner, array( Owner::WORDPRESS, Owner::UNKNOWN ), true ) && 1 === count( $candidates ) ? $candidates[0] : $owner;
		$key        = Gatekeepers::rules( $owner )['portable_meta'] ?? '';
		return Verdict::hidden( $owner, '' !== $key && get_post_meta( $this->post_id, $key ) );
	}

	/**
	 * Sends the verdicts, with one more for the present post, and ends PHP.
	 *
	 * @param array<string, string> $verdict The verdict.
	 */
	private function finish( array $verdict ): void {
		remove_all_actions( 'shutdown' );
		for ( $level = ob_get_level(); $level > 0; $level-- ) {
			ob_end_clean();
		}
		if ( ! headers_sent() ) {
			header_remove();
			status_header( 200 );
			nocache_headers();
			header( 'Content-Type: application/json' );
		}
		$verdicts = $this->verdicts + array( $this->post_id => $verdict );
		$settings = array_keys( $this->recorder->settings );
		echo wp_json_encode( array( Probe::PARAMETER => compact( 'verdicts', 'settings' ) ) );
		exit;
	}

	/**
	 * Makes the request look like one for a post's page.
	 */
	private function turn_to( int $id ): void {
		$this->post_id           = $id;
		$this->recorder->post_id = $id;

		$_SERVER['REQUEST_METHOD'] = 'GET';
		$_SERVER['REQUEST_URI']    = $this->links[ $id ];
		$_SERVER['QUERY_STRING']   = (string) wp_parse_url( $this->links[ $id ], PHP_URL_QUERY );
		parse_str( $_SERVER['QUERY_STRING'], $_GET );
		$_POST    = array();
		$_REQUEST = $_GET;
	}

	/**
	 * Returns the query for the present post.
	 *
	 * @return array<string, int|string>
	 */
	private function query_vars(): array {
		$type = (string) get_post_type( $this->post_id );
		return 'page' === $type ? array( 'page_id' => $this->post_id ) : array( 'p' => $this->post_id ) + ( 'post' === $type ? array() : array( 'post_type' => $type ) );
	}
}
