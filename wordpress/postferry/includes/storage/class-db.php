<?php
/**
 * Database access that cannot fail silently.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

use Postferry\Failure;

/**
 * Runs SQL through $wpdb, and throws a Failure where that would return false or nothing.
 */
final class Db {
	private const DEADLOCK_ERROR = 1213;
	private const ATTEMPTS       = 3;

	/**
	 * Runs a statement and returns the number of rows it changed. Outside a transaction, one that loses a deadlock is run again.
	 *
	 * @param int|string ...$values What the placeholders stand for.
	 */
	public static function run( string $sql, ...$values ): int {
		global $wpdb;
		// Without placeholders the SQL is ready, and may hold percent signs of its own.
		$sql = $values ? $wpdb->prepare( $sql, $values ) : $sql;
		for ( $attempt = 1; ; ++$attempt ) {
			$suppressed = $wpdb->suppress_errors();
			$result     = $wpdb->query( $sql );
			$wpdb->suppress_errors( $suppressed );
			if ( false !== $result ) {
				return (int) $result;
			}
			if ( self::ATTEMPTS === $attempt || ! self::lost_deadlock_alone() ) {
				$wpdb->print_error( $wpdb->last_error );
				return self::checked( $result );
			}
		}
	}

	/**
	 * Tells whether the database undid the last statement, and no earlier one, to end a deadlock.
	 */
	private static function lost_deadlock_alone(): bool {
		$connection = $GLOBALS['wpdb']->dbh;
		if ( ! $connection instanceof \mysqli || self::DEADLOCK_ERROR !== $connection->errno ) {
			return false;
		}
		// Past $wpdb, which would forget the error.
		$autocommit = $connection->query( 'SELECT @@autocommit' );
		return $autocommit instanceof \mysqli_result && 1 === (int) ( $autocommit->fetch_row()[0] ?? 0 );
	}

	/**
	 * Runs a statement that may fail. Returns its first value or "", or null if it failed.
	 */
	public static function attempt( string $sql ): ?string {
		global $wpdb;
		$suppressed = $wpdb->suppress_errors();
		$failed     = false === $wpdb->query( $sql );
		$wpdb->suppress_errors( $suppressed );
		return $failed ? null : (string) current( (array) ( $wpdb->last_result[0] ?? array() ) );
	}

	/**
	 * Passes on what a method of $wpdb returned.
	 *
	 * @param int|bool $result The number of rows, or false.
	 * @throws Failure If the database refused.
	 */
	public static function checked( $result ): int {
		global $wpdb;
		if ( false === $result ) {
			throw new Failure( 'database', 'The site\'s database refused a query: ' . $wpdb->last_error, '', false, 500 );
		}
		return (int) $result;
	}

	/**
	 * Runs a query and returns its rows.
	 *
	 * @param int|string ...$values What the placeholders stand for.
	 * @return \stdClass[]
	 */
	public static function rows( string $sql, ...$values ): array {
		global $wpdb;
		self::run( $sql, ...$values );
		return (array) $wpdb->last_result;
	}

	/**
	 * Runs a query and returns its first column as integers.
	 *
	 * @param int|string ...$values What the placeholders stand for.
	 * @return int[]
	 */
	public static function numbers( string $sql, ...$values ): array {
		return array_map( static fn( \stdClass $row ): int => (int) current( (array) $row ), self::rows( $sql, ...$values ) );
	}

	/**
	 * Leaves out texts that cannot be meta values, because the database refuses a query that has one.
	 *
	 * @param string[] $texts Any bytes.
	 * @return string[]
	 */
	public static function storable( array $texts ): array {
		global $wpdb;
		return array_filter( $texts, static fn( string $text ): bool => $wpdb->strip_invalid_text_for_column( $wpdb->postmeta, 'meta_value', $text ) === $text );
	}

	/**
	 * Formats IDs for an IN list.
	 *
	 * @param int[] $ids Any number of IDs.
	 */
	public static function ids( array $ids ): string {
		return $ids ? implode( ',', array_map( 'intval', $ids ) ) : 'NULL';
	}

	/**
	 * Quotes the name of a table or a column.
	 */
	public static function name( string $name ): string {
		return '`' . str_replace( '`', '``', $name ) . '`';
	}

	/**
	 * Quotes strings for an IN list or a row of values.
	 *
	 * @param string[] $texts Any number of strings.
	 */
	public static function texts( array $texts ): string {
		return $texts ? "'" . implode( "','", esc_sql( array_map( 'strval', $texts ) ) ) . "'" : 'NULL';
	}
}
