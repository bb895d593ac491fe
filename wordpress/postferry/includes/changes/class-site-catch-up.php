<?php
/**
 * What no notice tells of.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Pairing\Hub;
use Postferry\Pairing\Settings;
use Postferry\Support\After_Response;

/**
 * Asks the hub to look again at all of the site's items, or at one copy. A request is kept until the hub has taken it.
 */
final class Site_Catch_Up {
	private const HOOK = 'postferry_site_catch_up';

	/**
	 * Holds a token for each request, by identity or under WHOLE_SITE.
	 */
	private const OPTION     = 'postferry_catch_ups';
	private const WHOLE_SITE = 'site';

	/**
	 * Beyond this many single copies, the whole site is asked for.
	 */
	private const MAX_COPIES = 10;

	private After_Response $after_response;

	/**
	 * The sites of the network that have something to ask, as keys.
	 *
	 * @var array<int, bool>
	 */
	private array $sites = array();

	/**
	 * Makes the service.
	 */
	public function __construct( After_Response $after_response ) {
		$this->after_response = $after_response;
	}

	/**
	 * Counts the requests that the hub has not taken.
	 */
	public static function backlog(): int {
		return count( self::pending() );
	}

	/**
	 * Asks after the response.
	 *
	 * @param string $gid One copy's identity, or nothing for the whole site.
	 */
	public function request( string $gid = self::WHOLE_SITE ): void {
		if ( ! Settings::is_paired() ) {
			return;
		}
		$pending = self::pending();
		if ( self::WHOLE_SITE === $gid || isset( $pending[ self::WHOLE_SITE ] ) || count( $pending ) >= self::MAX_COPIES ) {
			list( $gid, $pending ) = array( self::WHOLE_SITE, array() );
		}
		update_option( self::OPTION, array( $gid => wp_generate_uuid4() ) + $pending, false );
		$this->resume();
	}

	/**
	 * Asks again for whatever is pending.
	 */
	public function resume(): void {
		if ( self::pending() ) {
			$this->sites[ get_current_blog_id() ] = true;
			$this->after_response->run( array( $this, 'send' ) );
		}
	}

	/**
	 * Makes the calls, and leaves those that fail to WP-Cron and to the hub's next visit.
	 */
	public function send(): void {
		foreach ( array_keys( $this->sites ) as $site ) {
			$switched = get_current_blog_id() !== $site && switch_to_blog( $site );
			if ( ! self::send_pending() && ! wp_next_scheduled( self::HOOK ) ) {
				wp_schedule_single_event( time() + MINUTE_IN_SECONDS, self::HOOK );
			}
			if ( $switched ) {
				restore_current_blog();
			}
		}
		$this->sites = array();
	}

	/**
	 * Makes the current site's calls, and tells whether the hub took them all.
	 */
	private static function send_pending(): bool {
		foreach ( Settings::is_paired() ? self::pending() : array() as $gid => $token ) {
			$answer = Hub::call( 'catch_up', self::WHOLE_SITE === $gid ? array() : compact( 'gid' ) );
			// A hub that is older than the plugin will never take it.
			if ( is_wp_error( $answer ) && 'not_found' !== $answer->get_error_code() ) {
				return false;
			}
			// Another request may have asked again meanwhile.
			wp_cache_delete( self::OPTION, 'options' );
			update_option( self::OPTION, array_diff_assoc( self::pending(), array( $gid => $token ) ), false );
		}
		return true;
	}

	/**
	 * Returns the requests.
	 *
	 * @return array<string, string>
	 */
	private static function pending(): array {
		return (array) get_option( self::OPTION, array() );
	}
}
