<?php
/**
 * Leaving no trace.
 *
 * @package Postferry
 */

namespace Postferry;

use Postferry\Actions\Expiries;
use Postferry\Media\Staging;
use Postferry\Storage\Db;
use Postferry\Storage\Schema;

/**
 * Removes what the plugin stored for itself.
 */
final class Uninstaller {
	/**
	 * Cleans every site.
	 */
	public static function run(): void {
		global $wpdb;
		if ( ! is_multisite() ) {
			self::clean_site();
		}
		foreach ( is_multisite() ? Db::numbers( "SELECT blog_id FROM $wpdb->blogs" ) : array() as $site ) {
			switch_to_blog( $site );
			self::clean_site();
			restore_current_blog();
		}
		self::delete_meta( 'user', $wpdb->usermeta );
	}

	/**
	 * Cleans the current site.
	 */
	private static function clean_site(): void {
		global $wpdb;
		Staging::clear();
		$options = Db::rows( "SELECT option_name FROM $wpdb->options WHERE option_name REGEXP '^(_transient_(timeout_)?)?postferry_'" );
		array_map( 'delete_option', array_column( $options, 'option_name' ) );
		Db::run( 'DROP TABLE IF EXISTS ' . implode( ', ', Schema::tables( $wpdb->prefix ) ) );
		self::delete_meta( 'post', $wpdb->postmeta );
		array_map( 'delete_post_meta_by_key', array( Expiries::POST, Expiries::TERMS ) );
		self::delete_meta( 'term', $wpdb->termmeta );
		foreach ( (array) _get_cron_array() as $hooks ) {
			array_map( 'wp_unschedule_hook', preg_grep( '/^postferry_/', array_keys( (array) $hooks ) ) );
		}
	}

	/**
	 * Deletes the plugin's meta of one kind.
	 */
	private static function delete_meta( string $kind, string $table ): void {
		global $wpdb;
		// nosemgrep: unprepared-sql -- One of WordPress's own tables.
		foreach ( Db::rows( "SELECT DISTINCT meta_key FROM $table WHERE meta_key LIKE %s", $wpdb->esc_like( '_postferry_' ) . '%' ) as $row ) {
			delete_metadata( $kind, 0, $row->meta_key, '', true );
		}
	}
}
