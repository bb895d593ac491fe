<?php
/**
 * Whether a visitor is given a post's text.
 *
 * @package Postferry
 */

namespace Postferry\Access;

/**
 * Renders the current post's text for the visitor, and names whoever takes some of it away.
 */
final class Text_Check {
	private const LAST_WORD = 'postferrylastword';

	private Callbacks $callbacks;
	private \WP_Post $post;

	/**
	 * Prepares the check of a post as it is stored.
	 */
	public function __construct( Callbacks $callbacks, \WP_Post $post ) {
		$this->callbacks = $callbacks;
		$this->post      = $post;
	}

	/**
	 * Runs work as the user that the hub signs in as, who may read everything.
	 *
	 * @return mixed What the work returns.
	 */
	public static function as_staff( callable $work ) {
		wp_set_current_user( \Postferry\Pairing\Settings::pairing()['user'] );
		try {
			return $work();
		} finally {
			wp_set_current_user( 0 );
		}
	}

	/**
	 * Tells whether a text lacks some of the post's words.
	 */
	public function lacks_words( string $text ): bool {
		return (bool) self::missing( self::words( $this->post->post_content ), $text );
	}

	/**
	 * Returns the owner that replaces the text or cuts it short, or null.
	 */
	public function hider_of_whole(): ?string {
		// The filler outlasts any teaser, so that a short post shows the cut too.
		$text    = $this->post->post_content . str_repeat( "\n\n<p>" . str_repeat( 'postferryfiller ', 40 ) . '</p>', 25 ) . "\n\n<p>" . self::LAST_WORD . '</p>';
		$is_kept = static fn( $output ): bool => is_string( $output ) && false !== strpos( $output, self::LAST_WORD );
		$render  = static fn() => apply_filters( 'the_content', $text );
		$excused = array();
		for ( ; ; ) {
			$hider                     = null;
			$this->callbacks->observer = static function ( string $owner, string $hook, $input, $output ) use ( &$hider, $is_kept ): void {
				$hider ??= 'the_content' === $hook && $is_kept( $input ) && ! $is_kept( $output ) ? $owner : null;
			};

			$is_excused = static fn( string $owner ): bool => in_array( $owner, $excused, true );
			$shown      = $excused ? $this->callbacks->without( $is_excused, $render ) : $render();

			$this->callbacks->observer = null;
			if ( null === $hider || $is_kept( $shown ) ) {
				return null;
			}
			if ( Gatekeepers::is_membership( $hider ) || ! $this->is_own_rendering( (string) $shown ) || $is_kept( self::as_staff( fn() => $this->callbacks->without( $is_excused, $render ) ) ) ) {
				return $hider;
			}
			// A page builder, then. What runs after it has yet to be seen at work.
			$excused[] = $hider;
		}
	}

	/**
	 * Lists the owners whose shortcodes or blocks hide a part of the text.
	 *
	 * @return string[]
	 */
	public function hiders_of_parts(): array {
		global $shortcode_tags;
		$content   = Synced_Patterns::expand( $this->post->post_content );
		$on_blocks = array_merge( Gatekeepers::membership_plugins(), array_filter( Gatekeepers::hooked( Gatekeepers::BLOCK_HOOKS ), array( Gatekeepers::class, 'is_suspect' ) ) );
		if ( ! Gatekeepers::enclose_text( $content ) && ! ( $on_blocks && has_blocks( $content ) ) ) {
			return array();
		}
		$render  = fn(): string => do_shortcode( do_blocks( $this->post->post_content ) );
		$own     = self::words( $content );
		$missing = array_sum( self::missing( $own, $render() ) );
		if ( ! $missing ) {
			return array();
		}
		$shows_more = static fn( string $text ): bool => array_sum( self::missing( $own, $text ) ) < $missing;
		$used       = array_filter( $shortcode_tags, static fn( $tag ): bool => false !== strpos( $content, "[/$tag]" ), ARRAY_FILTER_USE_KEY );
		$owners     = array_unique( array_merge( $on_blocks, array_map( array( Owner::class, 'of_callback' ), array_values( $used ) ) ) );
		// Other shortcodes also swallow their text, to draw a chart or a form from it. They do so for everyone.
		$is_gate = $shows_more( self::as_staff( $render ) ) ? array( Gatekeepers::class, 'is_suspect' ) : array( Gatekeepers::class, 'is_membership' );
		$hides   = fn( string $owner ): bool => $shows_more( $this->callbacks->without( static fn( string $other ): bool => $other === $owner, $render ) );
		return array_values( array_filter( array_filter( $owners, $is_gate ), $hides ) );
	}

	/**
	 * Tells whether what replaced the text is still the post: it has most of the text, or little that is not in the post's meta.
	 */
	public function is_own_rendering( string $shown ): bool {
		$own   = self::words( $this->post->post_content );
		$given = array_diff_key( self::words( $shown ), array( 'postferryfiller' => 0 ) );
		if ( 2 * count( array_intersect_key( $own, $given ) ) >= count( $own ) ) {
			return true;
		}
		$meta = implode( ' ', array_merge( array(), ...array_values( (array) get_post_meta( $this->post->ID ) ) ) );
		return $given && 2 * count( array_filter( array_keys( $given ), static fn( $word ): bool => false !== stripos( $meta, (string) $word ) ) ) > count( $given );
	}

	/**
	 * Returns how often each word is missing from a text.
	 *
	 * @param array<int|string, int> $words Counts by word.
	 * @return array<int|string, int>
	 */
	private static function missing( array $words, string $text ): array {
		$shown = self::words( $text );
		foreach ( $words as $word => $count ) {
			$words[ $word ] = max( 0, $count - ( $shown[ $word ] ?? 0 ) );
		}
		return array_filter( $words );
	}

	/**
	 * Counts the words that a reader sees. The address of a picture, link or player counts as one too.
	 *
	 * @return array<int|string, int>
	 */
	private static function words( string $html ): array {
		preg_match_all( '/\s(?:src|href)="([^"]+)"/', $html, $addresses );
		$text = html_entity_decode( (string) preg_replace( '/<!--.*?-->|<[^<>]*>|\[[^\[\]]*\]/s', ' ', $html ) );
		preg_match_all( '/[\w\x80-\xff]+/', $text, $words );
		return array_count_values( array_merge( $words[0], $addresses[1] ) );
	}
}
