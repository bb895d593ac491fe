<?php
/**
 * The plugin's tables.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

/**
 * Creates and upgrades the current site's tables, which the files in tables/ declare.
 *
 * An upgrade adds the tables, columns and keys that a site lacks, and keeps its rows. So a new column needs a default.
 */
final class Schema {
	/**
	 * Raise it by one in a release that adds a table, a column or a key.
	 */
	private const VERSION = 2;

	/**
	 * The files in tables/. Each returns the columns and keys of its tables, by name.
	 */
	private const AREAS = array( 'core', 'media', 'actions' );

	/**
	 * Holds the version that each area has reached on this site.
	 */
	private const OPTION = 'postferry_schema';

	/**
	 * Returns the full name of one of the plugin's tables.
	 */
	public static function table( string $name ): string {
		global $wpdb;
		return $wpdb->prefix . 'postferry_' . $name;
	}

	/**
	 * Creates or upgrades the tables. It costs no query when they are current. An area that fails is tried again next time.
	 *
	 * WordPress runs no hook when a plugin's files are replaced, so call this before using anything that the first release lacked.
	 */
	public static function ensure(): void {
		$versions = (array) get_option( self::OPTION, array() );
		$reached  = $versions;
		foreach ( self::AREAS as $area ) {
			if ( ( $versions[ $area ] ?? 0 ) < self::VERSION && self::upgrade( $area ) ) {
				$reached[ $area ] = self::VERSION;
			}
		}
		if ( $reached !== $versions ) {
			update_option( self::OPTION, $reached, true );
		}
	}

	/**
	 * Lists the full names of all tables under a site's prefix.
	 *
	 * @return string[]
	 */
	public static function tables( string $prefix ): array {
		$declared = array_merge( ...array_map( array( self::class, 'declared' ), self::AREAS ) );
		return array_map( static fn( string $name ): string => $prefix . 'postferry_' . $name, array_keys( $declared ) );
	}

	/**
	 * Adds the plugin's tables to those dropped with a site of a network.
	 *
	 * @param string[] $tables Table names.
	 * @return string[]
	 */
	public static function drop_with_site( array $tables, int $site_id ): array {
		global $wpdb;
		return array_merge( $tables, self::tables( $wpdb->get_blog_prefix( $site_id ) ) );
	}

	/**
	 * Brings an area's tables up to their declarations, and tells whether every column is there.
	 */
	private static function upgrade( string $area ): bool {
		global $wpdb;
		require_once ABSPATH . 'wp-admin/includes/upgrade.php';
		foreach ( self::declared( $area ) as $name => $definition ) {
			$table = self::table( $name );
			// Several requests may upgrade at once, and all but one then fail to add a column.
			$suppressed = $wpdb->suppress_errors();
			dbDelta( "CREATE TABLE $table (\n$definition\n) {$wpdb->get_charset_collate()};" );
			$wpdb->suppress_errors( $suppressed );

			// dbDelta() reports no failure. Lines that declare columns start in lower case, and keys in upper case.
			preg_match_all( '/^\s*([a-z]\w*) /m', $definition, $columns );
			// nosemgrep: unprepared-sql -- The names are the plugin's own.
			if ( false === $wpdb->query( 'SELECT `' . implode( '`, `', $columns[1] ) . "` FROM $table LIMIT 1" ) ) {
				return false;
			}
		}
		return true;
	}

	/**
	 * Returns the definitions of an area's tables, by name.
	 *
	 * @return array<string, string>
	 */
	private static function declared( string $area ): array {
		return require __DIR__ . "/tables/$area.php";
	}
}
