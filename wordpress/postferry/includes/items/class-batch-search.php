<?php
/**
 * Searches that a batch of writes shares.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Runs a search that has no index once for a whole batch, so that each write looks only at the posts which that found.
 */
final class Batch_Search {
	/**
	 * A longer list of IDs would cost more than it saves.
	 */
	private const MAX_IDS = 5000;

	private int $size;

	/**
	 * Returns the batch's writes. Most batches need no search, and so never call it.
	 *
	 * @var callable(): Writing[]
	 */
	private $writes;

	/**
	 * The condition of each search that has run, by its name.
	 *
	 * @var array<string, string>
	 */
	private array $conditions = array();

	/**
	 * Starts a batch.
	 *
	 * @param int                   $size   How many writes it has.
	 * @param callable(): Writing[] $writes Returns them.
	 */
	public function __construct( int $size, callable $writes ) {
		$this->size   = $size;
		$this->writes = $writes;
	}

	/**
	 * Returns a condition on "ID" that holds for the posts which a search found, and for any made since.
	 *
	 * @param callable(Writing[]): string $search Gives the SQL that selects the IDs for some writes.
	 */
	public function condition( string $name, callable $search ): string {
		global $wpdb;
		if ( $this->size > 1 && ! isset( $this->conditions[ $name ] ) ) {
			$last = Db::numbers( "SELECT COALESCE(MAX(ID), 0) FROM $wpdb->posts" )[0];
			$ids  = Db::numbers( $search( ( $this->writes )() ) . ' LIMIT ' . self::MAX_IDS );

			$this->conditions[ $name ] = count( $ids ) < self::MAX_IDS ? '(ID IN (' . Db::ids( $ids ) . ") OR ID > $last)" : 'TRUE';
		}
		return $this->conditions[ $name ] ?? 'TRUE';
	}
}
