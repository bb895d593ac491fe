<?php
/**
 * Voxel's post relations.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

use Postferry\Adapters\Bundled;
use Postferry\Adapters\Related_Items;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Reads and writes one relation field, row by row.
 *
 * One row shows in a field on each end. Voxel's update() replaces all of a field's rows, so
 * whichever end arrived last would undo the other's order, and drop relations made on this site.
 */
final class Relations {
	public const FIELD = 'voxel:relation:';

	private string $table;
	private string $key;

	/**
	 * The columns that hold the field's post and the related ones.
	 */
	private string $own;
	private string $other;

	/**
	 * Whether this end decides the order. Where both ends have a field, the parent does.
	 */
	private bool $orders = true;

	/**
	 * Prepares a field.
	 *
	 * @param array<string, mixed> $field Its definition.
	 */
	private function __construct( array $field ) {
		global $wpdb;
		$this->table = "{$wpdb->prefix}voxel_relations";
		$this->key   = self::key( $field );
		$this->own   = self::is_child( $field ) ? 'child_id' : 'parent_id';
		$this->other = self::is_child( $field ) ? 'parent_id' : 'child_id';
		foreach ( self::is_child( $field ) ? (array) ( $field['post_types'] ?? array() ) : array() as $type ) {
			foreach ( Definitions::of( (string) $type, 'post-relation' ) as $opposite ) {
				$this->orders = $this->orders && ( self::is_child( $opposite ) || self::key( $opposite ) !== $this->key );
			}
		}
	}

	/**
	 * Adds a field for each relation that has posts.
	 */
	public static function read( Reading $item ): void {
		foreach ( Definitions::of( $item->type, 'post-relation' ) as $key => $field ) {
			$ids = ( new self( $field ) )->related( $item->id );
			if ( $ids ) {
				$item->set( self::FIELD . $key, $ids );
				$item->hint(
					array(
						'field' => self::FIELD . $key,
						'to'    => 'post',
					)
				);
			}
		}
	}

	/**
	 * Takes the relations that this site has a field for.
	 */
	public static function prepare( Writing $write ): void {
		foreach ( preg_grep( '/^' . self::FIELD . '/', array_keys( $write->fields ) ) as $name ) {
			$key = substr( $name, strlen( self::FIELD ) );
			if ( isset( Definitions::of( $write->type, 'post-relation' )[ $key ] ) ) {
				$write->take( $name );
			} else {
				$write->refuse( $name, "The Voxel relation \"$key\" was skipped, because the type \"$write->type\" has no such relation on this site." );
			}
		}
	}

	/**
	 * Stores them.
	 */
	public static function store( Writing $write ): void {
		foreach ( Definitions::of( $write->type, 'post-relation' ) as $key => $field ) {
			$rows = $write->take( self::FIELD . $key );
			if ( null !== $rows ) {
				( new self( $field ) )->replace( $write, array_values( array_filter( Bundled::ids( $rows ), 'get_post' ) ) );
			}
		}
	}

	/**
	 * Lists the related posts.
	 *
	 * @return int[]
	 */
	private function related( int $id ): array {
		global $wpdb;
		$order = $this->orders ? 'r.`order`, p.ID' : 'p.ID';
		$sql   = "SELECT p.ID FROM $this->table r JOIN $wpdb->posts p ON p.ID = r.$this->other WHERE r.$this->own = %d AND r.relation_key = %s ORDER BY $order";
		return array_values( array_unique( Db::numbers( $sql, $id, $this->key ) ) );
	}

	/**
	 * Relates a post to the wanted ones, and then to those that only this site knows.
	 *
	 * @param int[] $wanted Post IDs.
	 */
	private function replace( Writing $write, array $wanted ): void {
		$held    = $this->related( $write->id );
		$dropped = Related_Items::shared( $write, array_diff( $held, $wanted ) );
		$touched = array_diff( array_merge( $dropped, array_diff( $wanted, $held ) ), array( $write->id ) );
		$work    = function () use ( $write, $wanted, $held, $dropped ): void {
			$where = "$this->own = %d AND relation_key = %s AND $this->other";
			Db::run( "DELETE FROM $this->table WHERE $where IN (" . Db::ids( $dropped ) . ')', $write->id, $this->key );
			foreach ( array_merge( $wanted, array_diff( $held, $wanted, $dropped ) ) as $position => $id ) {
				if ( ! in_array( $id, $held, true ) ) {
					$order = $this->orders ? $position : Db::numbers( "SELECT MAX(`order`) + 1 FROM $this->table WHERE parent_id = %d AND relation_key = %s", $id, $this->key )[0];
					Db::run( "INSERT INTO $this->table ($this->own, relation_key, $this->other, `order`) VALUES (%d, %s, %d, %d)", $write->id, $this->key, $id, $order );
				} elseif ( $this->orders ) {
					Db::run( "UPDATE $this->table SET `order` = %d WHERE $where = %d", $position, $write->id, $this->key, $id );
				}
			}
		};
		Related_Items::change( 'post', $touched, $work );
		foreach ( $touched as $id ) {
			clean_post_cache( $id );
			Index::update( $write, $id );
		}
	}

	/**
	 * Returns the key of a field's rows.
	 *
	 * @param array<string, mixed> $field Its definition.
	 */
	private static function key( array $field ): string {
		return (string) ( ! empty( $field['use_custom_key'] ) && ! empty( $field['custom_key'] ) ? $field['custom_key'] : $field['key'] );
	}

	/**
	 * Tells whether a field's post is the child in its rows.
	 *
	 * @param array<string, mixed> $field Its definition.
	 */
	private static function is_child( array $field ): bool {
		return 0 === strpos( (string) ( $field['relation_type'] ?? '' ), 'belongs_to' );
	}
}
