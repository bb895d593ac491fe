<?php
/**
 * The time that the plugin was off.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Storage\Outbox;
use Postferry\Storage\Schema;

/**
 * Finds what changed while the plugin was deactivated. It queues the posts that were added or
 * saved, and leaves the rest, such as deletions and changed meta, to the hub's catch-up.
 */
final class Activation {
	/**
	 * Holds the time of the deactivation, and the highest post ID then. A new post can have any date.
	 */
	private const OPTION = 'postferry_deactivated';

	private Site_Catch_Up $catch_up;

	/**
	 * Makes the service.
	 */
	public function __construct( Site_Catch_Up $catch_up ) {
		$this->catch_up = $catch_up;
	}

	/**
	 * Notes how far the site had come.
	 *
	 * @param mixed $network_wide Whether it is for every site of a network.
	 */
	public function deactivated( $network_wide = false ): void {
		self::each_paired_site(
			(bool) $network_wide,
			static function (): void {
				global $wpdb;
				update_option( self::OPTION, array( time(), Db::numbers( "SELECT MAX(ID) FROM $wpdb->posts" )[0] ), false );
			}
		);
	}

	/**
	 * Catches up.
	 *
	 * @param mixed $network_wide Whether it is for every site of a network.
	 */
	public function activated( $network_wide = false ): void {
		self::each_paired_site(
			(bool) $network_wide,
			function (): void {
				Schema::ensure();
				// WordPress also deactivates a plugin without telling it. The last recorded edit is then the best guess.
				self::queue_saved_posts( ...( get_option( self::OPTION ) ?: array( intdiv( Db::numbers( 'SELECT MAX(seq) FROM ' . Schema::table( 'links' ) )[0], 1000000 ) ) ) );
				delete_option( self::OPTION );
				$this->catch_up->request();
			}
		);
	}

	/**
	 * Puts the posts that were added or saved meanwhile into the outbox.
	 *
	 * @param int $since   From when, or 0 for none.
	 * @param int $last_id The highest post ID at that time, if it is known.
	 */
	public static function queue_saved_posts( int $since, int $last_id = PHP_INT_MAX ): void {
		global $wpdb;
		$types = Settings::pairing()['send_types'];
		if ( ! $types || ! $since ) {
			return;
		}
		// A draft has only a local modification time.
		$saved = "SELECT ID FROM $wpdb->posts WHERE post_type IN (" . Db::texts( $types ) . ") AND post_status <> 'auto-draft' AND (ID > %d OR post_modified >= %s)";
		foreach ( array_chunk( Db::numbers( $saved, $last_id, wp_date( 'Y-m-d H:i:s', $since ) ), 1000 ) as $ids ) {
			Outbox::put( 'post', $ids );
		}
	}

	/**
	 * Runs work on the current site, or on each of the network, if it is paired.
	 */
	private static function each_paired_site( bool $network_wide, callable $work ): void {
		global $wpdb;
		foreach ( $network_wide && is_multisite() ? Db::numbers( "SELECT blog_id FROM $wpdb->blogs" ) : array( get_current_blog_id() ) as $site ) {
			$switched = get_current_blog_id() !== $site && switch_to_blog( $site );
			if ( Settings::is_paired() ) {
				$work();
			}
			if ( $switched ) {
				restore_current_blog();
			}
		}
	}
}
