<?php
/**
 * Searches that a batch of writes shares.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Failure;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Runs a search that has no index once for a whole batch, so that each write looks only at what that found.
 */
final class Shortlist {
	/**
	 * A longer list would cost more than it saves.
	 */
	private const LONGEST = 5000;

	/**
	 * The batch as it was sent.
	 *
	 * @var mixed[]
	 */
	private static array $batch = array();

	/**
	 * The condition of each search that has run, by its name.
	 *
	 * @var array<string, string>
	 */
	private static array $conditions = array();

	/**
	 * Starts a batch.
	 *
	 * @param mixed[] $batch The writes as they were sent.
	 */
	public static function begin( array $batch ): void {
		self::$batch      = $batch;
		self::$conditions = array();
	}

	/**
	 * Returns a condition on "ID" that holds for the posts which a search found, and for any made since.
	 *
	 * @param callable(Writing[]): string $search Gives the SQL that selects the IDs for some writes.
	 */
	public static function condition( string $name, callable $search ): string {
		global $wpdb;
		if ( count( self::$batch ) > 1 && ! isset( self::$conditions[ $name ] ) ) {
			$last = Db::numbers( "SELECT COALESCE(MAX(ID), 0) FROM $wpdb->posts" )[0];
			$ids  = Db::numbers( $search( self::writes() ) . ' LIMIT ' . self::LONGEST );

			self::$conditions[ $name ] = count( $ids ) < self::LONGEST ? '(ID IN (' . Db::ids( $ids ) . ") OR ID > $last)" : 'TRUE';
		}
		return self::$conditions[ $name ] ?? 'TRUE';
	}

	/**
	 * Reads the batch. A write that is malformed fails in its own turn.
	 *
	 * @return Writing[]
	 */
	private static function writes(): array {
		$writes = array();
		foreach ( self::$batch as $json ) {
			try {
				$writes[] = ( new Order( $json ) )->writing();
			} catch ( Failure $ignored ) {
				continue;
			}
		}
		return $writes;
	}
}
