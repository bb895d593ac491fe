<?php
/**
 * Whether this site's notices reach the hub.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Pairing\Hub;
use Postferry\Pairing\Settings;
use Postferry\Services;
use Postferry\Support\After_Response;

/**
 * The hub seldom asks a site that announces its changes. So a site claims that only while it has proof.
 */
final class Reachability {
	/**
	 * A change that has waited for so many seconds was not announced.
	 */
	private const UNANNOUNCED = 20;

	/**
	 * Tells whether notices arrive. If that is not known, it has one sent after the response, to know next time.
	 *
	 * @param \stdClass[] $unsent The rows that the hub has yet to acknowledge.
	 */
	public static function is_proven( array $unsent ): bool {
		// Elsewhere a change that is made late in a page goes unannounced, whatever a test shows.
		if ( ! After_Response::is_certain() ) {
			return false;
		}
		if ( $unsent && min( array_column( $unsent, 'modified' ) ) < time() - self::UNANNOUNCED ) {
			self::remember( false );
			return false;
		}
		$reached = get_transient( Hub::REACHED );
		if ( '' !== $reached && Settings::pairing()['hub'] !== $reached ) {
			Services::after_response()->run( array( self::class, 'test' ) );
			return false;
		}
		return '' !== $reached;
	}

	/**
	 * Sends a notice as any change would.
	 *
	 * @param bool $may_wait Whether the response is complete. Otherwise the site sends no notices.
	 */
	public static function test( bool $may_wait ): void {
		// A request has one piece of work after its response, and this has taken the recorder's place.
		Services::recorder()->finish( $may_wait );
		self::remember( $may_wait && ! is_wp_error( Hub::notice() ) );
	}

	/**
	 * Keeps a success for a day, and a failure for an hour.
	 */
	private static function remember( bool $reached ): void {
		set_transient( Hub::REACHED, $reached ? Settings::pairing()['hub'] : '', $reached ? DAY_IN_SECONDS : HOUR_IN_SECONDS );
	}
}
