<?php
/**
 * Named locks.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

/**
 * Locks of the database server, which end with the PHP process at the latest.
 */
final class Locks {
	/**
	 * Takes locks in order, waiting for each. Returns false, and holds none, if another request keeps one.
	 *
	 * @param string[] $names The locks.
	 */
	public static function take( array $names, int $seconds ): bool {
		// A cluster may have no such locks. Its unique keys still keep an item from being doubled.
		if ( '0' !== Db::attempt( 'SELECT ' . self::calls( $names, "GET_LOCK('%s', $seconds)", ' AND ' ) ) ) {
			return true;
		}
		self::release( $names );
		return false;
	}

	/**
	 * Releases locks.
	 *
	 * @param string[] $names The locks.
	 */
	public static function release( array $names ): void {
		Db::attempt( 'SELECT ' . self::calls( $names, "RELEASE_LOCK('%s')", ', ' ) );
	}

	/**
	 * Runs work under a lock. Returns null if another request keeps it.
	 *
	 * @return mixed
	 */
	public static function during( string $name, int $seconds, callable $work ) {
		if ( ! self::take( array( $name ), $seconds ) ) {
			return null;
		}
		try {
			return $work();
		} finally {
			self::release( array( $name ) );
		}
	}

	/**
	 * Tells whether a request can hold several locks. Older servers let go of one as they grant the next.
	 */
	public static function can_hold_several(): bool {
		global $wpdb;
		return version_compare( (string) $wpdb->db_version(), '5.7.5', '>=' );
	}

	/**
	 * Makes a call for each lock, under a name that no other site on the server has.
	 *
	 * @param string[] $names The locks.
	 */
	private static function calls( array $names, string $call, string $glue ): string {
		global $wpdb;
		$prefix = DB_NAME . ".$wpdb->prefix";
		return implode( $glue, array_map( static fn( string $name ): string => sprintf( $call, 'postferry_' . md5( "$prefix.$name" ) ), $names ) );
	}
}
