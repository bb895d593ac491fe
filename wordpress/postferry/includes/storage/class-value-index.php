<?php
/**
 * The index on meta values, which WordPress lacks.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

/**
 * Tells when a site should add it. The plugin does not alter WordPress's tables by itself.
 */
final class Value_Index {
	/**
	 * With this many attachments, a search of their paths takes about a tenth of a second.
	 */
	private const MANY = 50000;

	/**
	 * Returns the advice for this site, if it needs any.
	 *
	 * @return string[]
	 */
	public static function advice(): array {
		global $wpdb;
		if ( Db::rows( "SHOW INDEX FROM $wpdb->postmeta WHERE Column_name = 'meta_value' AND Seq_in_index <= 2" ) ||
			! Db::rows( "SELECT 1 FROM $wpdb->postmeta WHERE meta_key = '_wp_attached_file' LIMIT 1 OFFSET %d", self::MANY - 1 ) ) {
			return array();
		}
		return array( "Each post with an image makes the database read the paths of all attachments. To spare it that, run: ALTER TABLE $wpdb->postmeta ADD INDEX meta_key_value (meta_key(48), meta_value(64))" );
	}
}
