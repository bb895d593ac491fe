<?php
/**
 * Exact meta rows.
 *
 * @package Postferry
 */

namespace Postferry;

/**
 * Reads and writes the meta of posts or terms as bytes, and fires WordPress's actions for each row.
 */
final class Meta {
	/**
	 * "post" or "term".
	 */
	private string $kind;
	private string $table;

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
		foreach ( Db::rows( "SELECT {$this->kind}_id AS id, meta_id, meta_key, meta_value FROM $this->table WHERE {$this->kind}_id IN (" . Db::ids( $ids ) . ') ORDER BY meta_id' ) as $row ) {
			$meta[ (int) $row->id ][ (string) $row->meta_key ][ (int) $row->meta_id ] = (string) $row->meta_value;
		}
		return $meta;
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
		$which = 'delete' === $verb ? array( $meta_id ) : $meta_id;
		$value = Serialized::for_hooks( $row );
		do_action( "{$verb}_{$this->kind}_meta", $which, $id, $key, $value );
		if ( 'delete' === $verb ) {
			Db::run( "DELETE FROM $this->table WHERE meta_id = %d", $meta_id );
		} else {
			Db::run( "UPDATE $this->table SET meta_value = %s WHERE meta_id = %d", $row, $meta_id );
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
		global $wpdb;
		while ( $rows ) {
			$added  = array();
			$values = array();
			for ( $bytes = 0; $rows && $bytes < 256 * KB_IN_BYTES; $bytes += strlen( $row ) + 64 ) {
				list( $key, $row ) = array_shift( $rows );
				$value             = Serialized::for_hooks( $row );
				$added[]           = array( $key, $value );
				$values[]          = '(' . Db::texts( array( $id, $key, $row ) ) . ')';
				do_action( "add_{$this->kind}_meta", $id, $key, $value );
			}
			Db::run( "INSERT INTO $this->table ({$this->kind}_id, meta_key, meta_value) VALUES " . implode( ',', $values ) );
			$meta_ids = Db::numbers( "SELECT meta_id FROM $this->table WHERE {$this->kind}_id = %d AND meta_id >= %d ORDER BY meta_id", $id, $wpdb->insert_id );
			wp_cache_delete( $id, "{$this->kind}_meta" );
			foreach ( $added as $index => list( $key, $value ) ) {
				do_action( "added_{$this->kind}_meta", $meta_ids[ $index ], $id, $key, $value );
			}
		}
	}
}
