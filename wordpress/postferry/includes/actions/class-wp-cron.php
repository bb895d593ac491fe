<?php
/**
 * WP-Cron, driven by the hub.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Support\Best_Effort;

/**
 * Keeps one action at the time of the next WP-Cron event. The hub answers it with a request for wp-cron.php.
 */
final class Wp_Cron {
	public const OPTION = 'postferry_wp_cron';

	/**
	 * Tells whether the site has asked for this. It costs no query.
	 */
	public static function is_on(): bool {
		return isset( wp_load_alloptions()[ self::OPTION ] ) && 'yes' === get_option( self::OPTION );
	}

	/**
	 * Moves the action after the events or the option have changed.
	 */
	public static function follow(): void {
		if ( ! self::is_on() && ! doing_action( 'update_option_' . self::OPTION ) ) {
			return;
		}
		$times   = self::is_on() ? array_filter( array_keys( (array) _get_cron_array() ), 'is_int' ) : array();
		$columns = array(
			'hook'  => 'postferry_wp_cron',
			// WordPress may have a folder of its own below the site's address.
			'args'  => Table::encode( array( (string) wp_parse_url( site_url( 'wp-cron.php' ), PHP_URL_PATH ) ) ),
			// WordPress lets a request pass while another holds its lock, so it is repeated until the event has gone.
			'every' => MINUTE_IN_SECONDS,
		);
		Best_Effort::run( static fn() => Table::keep( 'wp-cron', $times ? min( max( 1, min( $times ) ), Request::LAST_TIME ) : 0, $columns ) );
	}
}
