<?php
/**
 * Changes that the outbox refused.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Failure;
use Postferry\Storage\Db;
use Postferry\Storage\Outbox;

/**
 * Keeps each such change in an option of its own, with the database's error, until the outbox takes it.
 * The options are reached by SQL alone, so that no cache holds one that another request has removed.
 */
final class Unrecorded {
	private const PREFIX = 'postferry_unrecorded_';
	private const BATCH  = 500;

	/**
	 * Notes that an item's outbox row could not be written.
	 */
	public static function add( string $kind, int $id, string $cause ): void {
		global $wpdb;
		Db::run( "REPLACE INTO $wpdb->options (option_name, option_value, autoload) VALUES (%s, %s, 'no')", self::PREFIX . "{$kind}_$id", $cause );
	}

	/**
	 * Counts the changes.
	 */
	public static function count(): int {
		global $wpdb;
		return Db::numbers( "SELECT COUNT(*) FROM $wpdb->options WHERE option_name LIKE %s", $wpdb->esc_like( self::PREFIX ) . '%' )[0];
	}

	/**
	 * Returns the failure of each of some posts that has one, by ID.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array<int, Failure>
	 */
	public static function of_posts( array $ids ): array {
		global $wpdb;
		$names    = array_map( static fn( int $id ): string => self::PREFIX . "post_$id", $ids );
		$failures = array();
		foreach ( $ids ? Db::rows( "SELECT option_name, option_value FROM $wpdb->options WHERE option_name IN (" . Db::texts( $names ) . ')' ) : array() as $row ) {
			$failures[ self::item( $row )[1] ] = self::failure( $row->option_value );
		}
		return $failures;
	}

	/**
	 * Moves the changes to the outbox, and returns the failure if it still refuses any.
	 */
	public static function recover(): ?Failure {
		global $wpdb;
		$rows = Db::rows( "SELECT option_id, option_name FROM $wpdb->options WHERE option_name LIKE %s LIMIT %d", $wpdb->esc_like( self::PREFIX ) . '%', self::BATCH );
		$ids  = array();
		foreach ( $rows as $row ) {
			list( $kind, $id ) = self::item( $row );
			$ids[ $kind ][]    = $id;
		}
		try {
			foreach ( $ids as $kind => $of_kind ) {
				Outbox::put( (string) $kind, $of_kind );
			}
		} catch ( Failure $refusal ) {
			return self::failure( $refusal->getMessage() );
		}
		if ( $rows ) {
			// A change that was noted again meanwhile has a new option_id, and stays.
			Db::run( "DELETE FROM $wpdb->options WHERE option_id IN (" . Db::ids( array_map( 'intval', array_column( $rows, 'option_id' ) ) ) . ')' );
		}
		return null;
	}

	/**
	 * Returns the kind and ID that an option stands for.
	 *
	 * @return array{string, int}
	 */
	private static function item( \stdClass $option ): array {
		$parts = explode( '_', (string) substr( $option->option_name, strlen( self::PREFIX ) ) );
		return array( $parts[0], (int) end( $parts ) );
	}

	/**
	 * Words the failure.
	 */
	private static function failure( string $cause ): Failure {
		return new Failure(
			'outbox_unwritable',
			/* translators: %s: the database's error. */
			sprintf( __( 'A change was saved, but Postferry could not queue it for sending. %s', 'postferry' ), $cause ),
			__( 'Ask the site\'s administrator or host to repair the table postferry_outbox. The change is then sent by itself.', 'postferry' ),
			false,
			503
		);
	}
}
