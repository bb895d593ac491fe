<?php
/**
 * Exact meta rows.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Reads and writes the meta of posts or terms as bytes, and fires WordPress's actions for each row.
 */
final class Meta {
	/**
	 * The most that rows may hold to share a statement. $wpdb's checks of plain SQL fail on far longer text.
	 */
	private const STATEMENT_BYTES = 64 * KB_IN_BYTES;

	/**
	 * "post" or "term".
	 */
	private string $kind;
	private string $table;

	/**
	 * Which of the rows that load() has given as empty text are NULL: by item, by key, by row ID.
	 *
	 * @var array<int, array<int|string, array<int, bool>>>
	 */
	private array $blanks = array();

	/**
	 * Picks the meta table of a kind.
	 */
	public function __construct( string $kind ) {
		$this->kind  = $kind;
		$this->table = (string) _get_meta_table( $kind );
	}

	/**
	 * Loads the meta of items: by item, by key, by row ID.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, array<int|string, array<int, string>>>
	 */
	public function load( array $ids ): array {
		$meta = array();
		// This order is that of the table's index, so the database sorts nothing.
		foreach ( Db::rows( "SELECT {$this->kind}_id AS id, meta_id, meta_key, meta_value FROM $this->table WHERE {$this->kind}_id IN (" . Db::ids( $ids ) . ') ORDER BY id, meta_id' ) as $row ) {
			$meta[ (int) $row->id ][ (string) $row->meta_key ][ (int) $row->meta_id ] = (string) $row->meta_value;
			if ( '' === (string) $row->meta_value ) {
				$this->blanks[ (int) $row->id ][ (string) $row->meta_key ][ (int) $row->meta_id ] = null === $row->meta_value;
			}
		}
		return $meta;
	}

	/**
	 * Says, by field, which of a loaded item's empty rows are NULL. The first empty row is 0.
	 *
	 * @return array<string, int[]>
	 */
	public function nulls( int $id ): array {
		$nulls = array();
		foreach ( $this->blanks[ $id ] ?? array() as $key => $rows ) {
			$nulls[ "meta:$key" ] = array_keys( array_filter( array_values( $rows ) ) );
		}
		return array_filter( $nulls );
	}

	/**
	 * Makes the empty rows of some fields NULL or empty text. WordPress reads both as nothing, so no action fires.
	 *
	 * @param array<string, int[]> $wanted As nulls() gives it. A field that is not named stays as it is.
	 */
	public function set_nulls( int $id, array $wanted ): void {
		$this->blanks = array();
		$this->load( array( $id ) );
		foreach ( $this->blanks[ $id ] ?? array() as $key => $rows ) {
			foreach ( isset( $wanted[ "meta:$key" ] ) ? array_keys( $rows ) : array() as $place => $meta_id ) {
				$is_null = in_array( $place, $wanted[ "meta:$key" ], true );
				if ( $is_null !== $rows[ $meta_id ] ) {
					Db::run( "UPDATE $this->table SET meta_value = " . ( $is_null ? 'NULL' : "''" ) . ' WHERE meta_id = %d', $meta_id );
				}
			}
		}
		wp_cache_delete( $id, "{$this->kind}_meta" );
	}

	/**
	 * Turns one item's meta into fields, without what is site-local.
	 *
	 * @param array<int|string, array<int, string>> $meta     As load() gives it.
	 * @param callable(string): bool                $is_local The test for site-local keys.
	 * @return array<string, string[]>
	 */
	public static function fields( array $meta, callable $is_local ): array {
		$fields = array();
		foreach ( $meta as $key => $rows ) {
			if ( '' !== $key && ! $is_local( (string) $key ) ) {
				$fields[ "meta:$key" ] = array_values( $rows );
			}
		}
		return $fields;
	}

	/**
	 * Takes the meta fields out of a write, and stores them.
	 */
	public function write( Writing $write ): void {
		$wanted = array();
		foreach ( $write->fields as $field => $rows ) {
			if ( 0 === strpos( $field, 'meta:' ) ) {
				$wanted[ substr( $field, 5 ) ] = $rows;
				unset( $write->fields[ $field ] );
			}
		}
		$this->replace( $write->id, $wanted );
	}

	/**
	 * Makes keys hold exactly the given rows, in order.
	 *
	 * @param array<int|string, string[]> $wanted Rows by key.
	 */
	public function replace( int $id, array $wanted ): void {
		if ( ! $wanted ) {
			return;
		}
		$held  = $this->load( array( $id ) )[ $id ] ?? array();
		$fresh = array();
		foreach ( $wanted as $key => $rows ) {
			foreach ( $held[ $key ] ?? array() as $meta_id => $stored ) {
				$row = array_shift( $rows );
				if ( null === $row ) {
					$this->change( 'delete', $id, $meta_id, (string) $key, $stored );
				} elseif ( $row !== $stored ) {
					$this->change( 'update', $id, $meta_id, (string) $key, $row );
				}
			}
			foreach ( $rows as $row ) {
				$fresh[] = array( (string) $key, $row );
			}
		}
		$this->add( $id, $fresh );
	}

	/**
	 * Keeps others from changing the meta of items until the transaction ends.
	 *
	 * @param int[] $ids Local IDs.
	 */
	public function lock( array $ids ): void {
		Db::run( "SELECT meta_id FROM $this->table WHERE {$this->kind}_id IN (" . Db::ids( $ids ) . ') FOR UPDATE' );
	}

	/**
	 * Updates or deletes one row.
	 *
	 * @param string $verb "update" or "delete".
	 */
	private function change( string $verb, int $id, int $meta_id, string $key, string $row ): void {
		global $wpdb;
		$which = 'delete' === $verb ? array( $meta_id ) : $meta_id;
		$value = Serialized::for_hooks( $row );
		do_action( "{$verb}_{$this->kind}_meta", $which, $id, $key, $value );
		if ( 'delete' === $verb ) {
			Db::run( "DELETE FROM $this->table WHERE meta_id = %d", $meta_id );
		} else {
			Db::checked( $wpdb->update( $this->table, array( 'meta_value' => $row ), compact( 'meta_id' ) ) );
		}
		wp_cache_delete( $id, "{$this->kind}_meta" );
		do_action( "{$verb}d_{$this->kind}_meta", $which, $id, $key, $value );
	}

	/**
	 * Adds rows, many to a statement.
	 *
	 * @param array<string[]> $rows Pairs of key and bytes.
	 */
	private function add( int $id, array $rows ): void {
		$group = array();
		$bytes = 0;
		foreach ( $rows as $row ) {
			$bytes += strlen( $row[1] ) + 64;
			if ( $group && $bytes > self::STATEMENT_BYTES ) {
				$this->insert( $id, $group );
				$group = array();
				$bytes = strlen( $row[1] );
			}
			$group[] = $row;
		}
		if ( $group ) {
			$this->insert( $id, $group );
		}
	}

	/**
	 * Adds rows in one statement.
	 *
	 * @param array<string[]> $rows Pairs of key and bytes.
	 */
	private function insert( int $id, array $rows ): void {
		global $wpdb;
		$values = array_map( array( Serialized::class, 'for_hooks' ), array_column( $rows, 1 ) );
		foreach ( $rows as $index => $row ) {
			do_action( "add_{$this->kind}_meta", $id, $row[0], $values[ $index ] );
		}
		$columns = array( "{$this->kind}_id", 'meta_key', 'meta_value' );
		if ( 1 === count( $rows ) ) {
			Db::checked( $wpdb->insert( $this->table, array_combine( $columns, array( $id, $rows[0][0], $rows[0][1] ) ) ) );
			$meta_ids = array( (int) $wpdb->insert_id );
		} else {
			$tuples = array_map( static fn( array $row ): string => "($id, " . Db::texts( $row ) . ')', $rows );
			Db::run( "INSERT INTO $this->table (" . implode( ', ', $columns ) . ') VALUES ' . implode( ',', $tuples ) );
			$meta_ids = Db::numbers( "SELECT meta_id FROM $this->table WHERE {$this->kind}_id = %d AND meta_id >= %d ORDER BY meta_id", $id, $wpdb->insert_id );
		}
		wp_cache_delete( $id, "{$this->kind}_meta" );
		foreach ( $rows as $index => $row ) {
			do_action( "added_{$this->kind}_meta", $meta_ids[ $index ], $id, $row[0], $values[ $index ] );
		}
	}
}
