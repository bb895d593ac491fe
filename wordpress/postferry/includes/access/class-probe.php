<?php
/**
 * Asking the site what a visitor would be given.
 *
 * @package Postferry
 */

namespace Postferry\Access;

use Postferry\Rules\Embedded_Types;
use Postferry\Rules\Rule_Files;
use Postferry\Reading;
use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Support\Hub_Request;

/**
 * Finds out which posts are hidden, by having the site request itself with nobody logged in. Visit answers.
 *
 * It takes a request of its own because plugins hide a post by redirecting and ending PHP, and remember who asked first.
 */
final class Probe {
	public const PARAMETER = 'postferry_visit';

	/**
	 * What the answer starts with, since other code may print before it.
	 */
	public const MARK = '{"postferry_visit":';

	/**
	 * How many posts to read at a time where each takes a request.
	 */
	public const SLOW_GROUP = 10;

	private const TIMEOUT = 10;

	private Access_Watcher $watcher;

	/**
	 * Why the site could not reach itself, once that has happened in this request.
	 */
	private string $failure = '';

	/**
	 * Makes the probe.
	 */
	public function __construct( Access_Watcher $watcher ) {
		$this->watcher = $watcher;
	}

	/**
	 * Returns a verdict for each post that visitors could reach, now or when it is due. Others get none, and keep their last.
	 *
	 * @param array<int, Reading> $readings Posts by ID. One that could not be checked may gain a warning.
	 * @return array<int, array<string, string>>
	 */
	public function verdicts( array $readings ): array {
		$verdicts = array();
		$doubtful = array();
		$readings = array_filter( $readings, static fn( Reading $post ): bool => self::is_judged( $post->type ) );
		$is_gated = $readings && Gatekeepers::all();
		$drafters = $readings ? self::working_copies( array_keys( $readings ) ) : array();
		foreach ( $readings as $id => $post ) {
			if ( isset( $drafters[ $id ] ) ) {
				$verdicts[ $id ] = Verdict::local( $drafters[ $id ] );
			} elseif ( self::is_reachable( $post ) ) {
				$verdicts[ $id ] = Verdict::open();
				if ( is_post_type_viewable( $post->type ) && ( $is_gated || Gatekeepers::enclose_text( $post->first( 'content' ) ) ) ) {
					$doubtful[] = $id;
				}
			}
		}
		foreach ( $this->visit_all( $doubtful ) as $id => $verdict ) {
			$verdicts[ $id ] = $verdict;
			// With no membership plugin in sight, a host that forbids such requests should not stop the sync.
			if ( Verdict::UNKNOWN === $verdict['verdict'] && ! Gatekeepers::membership_plugins() ) {
				$readings[ $id ]->warn( "The source could not check that visitors may read the post: {$verdict['cause']}" );
				unset( $verdicts[ $id ] );
			}
		}
		return $verdicts;
	}

	/**
	 * Signs or checks a job.
	 */
	public static function signature( string $job ): string {
		return hash_hmac( 'sha256', $job, wp_salt() . self::PARAMETER );
	}

	/**
	 * Finds the posts that a plugin made as working copies of others, in one query.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array<int, string> The plugin's name, by ID.
	 */
	private static function working_copies( array $ids ): array {
		global $wpdb;
		$plugins = array_filter( array_column( Rule_Files::all(), 'name', 'working_copy_meta' ), 'is_string', ARRAY_FILTER_USE_KEY );
		$marks   = Db::rows( "SELECT post_id, meta_key FROM $wpdb->postmeta WHERE post_id IN (" . Db::ids( $ids ) . ') AND meta_key IN (' . Db::texts( array_keys( $plugins ) ) . ") AND meta_value NOT IN ('', '0')" );
		return array_filter( array_map( static fn( string $key ): string => $plugins[ $key ] ?? '', array_column( $marks, 'meta_key', 'post_id' ) ) );
	}

	/**
	 * Tells whether a type's posts get a verdict: a route names it, or they have pages and travel with a post that embeds them.
	 */
	private static function is_judged( string $type ): bool {
		return in_array( $type, Settings::pairing()['send_types'], true ) || ( is_post_type_viewable( $type ) && '' !== Embedded_Types::scope( $type ) );
	}

	/**
	 * Tells whether a post's status lets visitors in, or will by itself.
	 */
	private static function is_reachable( Reading $post ): bool {
		$status = $post->first( 'status' );
		return 'live' === $post->first( 'life' ) && ( 'future' === $status || is_post_status_viewable( $status ) );
	}

	/**
	 * Visits posts until each has a verdict. A request ends at the first post that is not public.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array<int, array<string, string>>
	 */
	private function visit_all( array $ids ): array {
		$verdicts = array();
		$settings = array();
		while ( $ids ) {
			// Membership plugins work out once in a request what it may see.
			$answer    = '' === $this->failure ? $this->visit( Gatekeepers::membership_plugins() ? array_slice( $ids, 0, 1 ) : $ids ) : null;
			$verdicts += $answer['verdicts'] ?? array_fill_keys( $ids, Verdict::unknown( $this->failure ) );
			$settings += array_flip( $answer['settings'] ?? array() );
			$ids       = array_values( array_diff( $ids, array_keys( $verdicts ) ) );
		}
		if ( $verdicts ) {
			$this->watcher->note_visits( array_keys( $settings ), in_array( Verdict::UNKNOWN, array_column( $verdicts, 'verdict' ), true ) );
		}
		return $verdicts;
	}

	/**
	 * Makes one request. It answers for the first of the posts at least, or else notes its failure.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array{verdicts: array<int, array<string, string>>, settings: string[]}|null
	 */
	private function visit( array $ids ): ?array {
		$links = array_combine( $ids, array_map( static fn( int $id ): string => wp_make_link_relative( (string) get_permalink( $id ) ), $ids ) );
		$job   = bin2hex( (string) wp_json_encode( array( time() + 5 * MINUTE_IN_SECONDS, $links ) ) );
		// A POST passes any page cache.
		$response = wp_remote_post(
			site_url( 'index.php' ),
			array(
				'body'        => self::PARAMETER . '=' . self::signature( $job ) . ".$job",
				'headers'     => Hub_Request::access_headers( site_url() ),
				'timeout'     => self::TIMEOUT,
				'redirection' => 0,
				'sslverify'   => apply_filters( 'https_local_ssl_verify', false ),
			)
		);
		$answer   = json_decode( (string) strstr( wp_remote_retrieve_body( $response ), self::MARK ), true )[ self::PARAMETER ] ?? null;
		if ( isset( $answer['verdicts'][ $ids[0] ] ) ) {
			return $answer;
		}
		$outcome       = is_wp_error( $response ) ? 'failed: ' . rtrim( $response->get_error_message(), '.' ) : 'was answered by something else, with the status ' . wp_remote_retrieve_response_code( $response );
		$this->failure = "its request to itself $outcome.";
		return null;
	}
}
