<?php
/**
 * What the site's database can do.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

use Postferry\Failure;

/**
 * Knows the databases that take less than MySQL with utf8mb4 does.
 */
final class Database {
	private const FOUR_BYTES = '/[\x{10000}-\x{10FFFF}]/u';

	/**
	 * Refuses a database that a drop-in has put in MySQL's place, and that cannot do its work.
	 *
	 * @throws Failure If it is SQLite.
	 */
	public static function require_supported(): void {
		if ( false !== stripos( get_class( $GLOBALS['wpdb'] ), 'sqlite' ) ) {
			throw new Failure(
				'unsupported_database',
				'The site runs on SQLite, as in WordPress Studio and Playground. The Postferry plugin needs MySQL or MariaDB.',
				'Move the site to one of those. To sync less without that, give it plugin: false in the file.'
			);
		}
	}

	/**
	 * Returns text as a column can hold it. In utf8mb3, emoji become HTML entities, as when WordPress saves a post, and so do other characters of four bytes.
	 */
	public static function fit_text( string $text, string $table, string $column ): string {
		if ( self::can_hold( $text, $table, $column ) ) {
			return $text;
		}
		$entity = static function ( array $match ): string {
			list( $a, $b, $c, $d ) = array_map( 'ord', str_split( $match[0] ) );
			return sprintf( '&#x%x;', ( $a & 0x07 ) << 18 | ( $b & 0x3f ) << 12 | ( $c & 0x3f ) << 6 | $d & 0x3f );
		};
		return (string) preg_replace_callback( self::FOUR_BYTES, $entity, wp_encode_emoji( $text ) );
	}

	/**
	 * Returns a file's name without the characters that the database could not record.
	 */
	public static function fit_file_name( string $name ): string {
		global $wpdb;
		return self::can_hold( $name, $wpdb->postmeta, 'meta_value' ) ? $name : (string) preg_replace( self::FOUR_BYTES, '', $name );
	}

	/**
	 * Tells whether a column takes the text's characters of four bytes. With none, it costs no query.
	 */
	private static function can_hold( string $text, string $table, string $column ): bool {
		global $wpdb;
		return ! preg_match( self::FOUR_BYTES, $text ) || ! in_array( $wpdb->get_col_charset( $table, $column ), array( 'utf8', 'utf8mb3' ), true );
	}
}
