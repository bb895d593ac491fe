<?php
/**
 * Pods.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Fields;

use Postferry\Adapters\Tables\Catalog;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Maps files and relationships. Pods keeps them in meta, but reads them from a table, which is filled after each write.
 */
final class Pods extends Field_Registry {
	private const TARGETS = array(
		'post_type' => 'post',
		'media'     => 'attachment',
		'taxonomy'  => 'term',
		'user'      => 'user',
	);

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'pods';
	}

	/**
	 * Reports the plugin's name.
	 *
	 * @return array<string, string>
	 */
	public function report(): array {
		return array( 'title' => 'Pods' );
	}

	/**
	 * Also warns of what Pods keeps in tables alone.
	 */
	public function before_sending( Reading $item ): void {
		parent::before_sending( $item );
		$pod = self::pod( $item->kind, $item->type );
		if ( $pod && 'table' === $pod['storage'] ) {
			$item->warn( "The fields of the pod \"{$pod['name']}\" are stored in a table, and do not travel. Only its files and relationships do." );
		}
		foreach ( $pod ? $pod['fields'] : array() as $field ) {
			if ( 'pick' === $field['type'] && in_array( $field['pick_object'], array( 'pod', 'comment', 'nav_menu', 'table' ), true ) && isset( $item->fields[ "meta:{$field['name']}" ] ) ) {
				$item->fail( "meta:{$field['name']}", "The Pods field \"{$field['name']}\" relates to items that do not travel, and was left out." );
				$item->remove( "meta:_pods_{$field['name']}" );
			}
		}
	}

	/**
	 * Stores no meta for a field whose related items have yet to arrive, as Pods would not.
	 */
	public function prepare( Writing $write ): void {
		$pod = self::pod( $write->kind, $write->type );
		foreach ( $pod ? $pod['fields'] : array() as $field ) {
			$rows = $write->sent[ "meta:{$field['name']}" ] ?? array();
			if ( $rows && ! self::ids( $rows ) && '' !== self::target( $field ) ) {
				$write->put( "meta:{$field['name']}", array() );
				$write->put( "meta:_pods_{$field['name']}", array() );
			}
		}
	}

	/**
	 * Stores the relationships that the write has changed in the table as well.
	 */
	public function written( Writing $write ): void {
		$pod = self::pod( $write->kind, $write->type );
		foreach ( $pod ? $pod['fields'] : array() as $field ) {
			$rows = $write->sent[ "meta:{$field['name']}" ] ?? null;
			if ( null === $rows || '' === self::target( $field ) ) {
				continue;
			}
			$held = array_map( 'intval', (array) pods_api()->lookup_related_items( $field['id'], $pod['id'], $write->id, $field, $pod ) );
			if ( self::ids( $rows ) !== array_values( $held ) ) {
				self::remove_others( $write->id, self::ids( $rows ), (int) $field['id'] );
				pods_api()->save_relationships( $write->id, self::ids( $rows ), $pod, $field );
			}
		}
	}

	/**
	 * Lists the places of a type's fields.
	 *
	 * @return iterable<array{string[], string}>
	 */
	protected function places( string $kind, string $type ): iterable {
		$pod = self::pod( $kind, $type );
		foreach ( $pod ? $pod['fields'] : array() as $field ) {
			$to = self::target( $field );
			if ( '' !== $to ) {
				yield array( array( $field['name'] ), $to );
				yield array( array( "_pods_{$field['name']}" ), $to );
			} elseif ( in_array( $field['type'], array( 'number', 'currency' ), true ) ) {
				yield array( array( $field['name'] ), 'none' );
			}
		}
	}

	/**
	 * Deletes the relationships that a field no longer has. Pods' function only adds and reorders.
	 *
	 * @param int[] $kept The related items that remain.
	 */
	private static function remove_others( int $id, array $kept, int $field_id ): void {
		$table = Catalog::find( 'podsrel' );
		if ( '' !== $table ) {
			Db::run( 'DELETE FROM ' . Db::name( $table ) . ' WHERE field_id = %d AND item_id = %d AND related_item_id NOT IN (' . Db::ids( array_merge( array( 0 ), $kept ) ) . ')', $field_id, $id );
		}
	}

	/**
	 * Returns the pod that extends a post type or taxonomy, or null.
	 */
	private static function pod( string $kind, string $type ): ?\ArrayAccess {
		$name = 'attachment' === $type ? 'media' : preg_replace( '/^term:/', '', $type );
		$pod  = 'file' === $kind ? null : pods_api()->load_pod( compact( 'name' ), false );
		return $pod instanceof \ArrayAccess && ( 'taxonomy' === $pod['type'] ) === ( 'term' === $kind ) ? $pod : null;
	}

	/**
	 * Returns what the IDs in a field point at, or "".
	 */
	private static function target( \ArrayAccess $field ): string {
		if ( 'file' === $field['type'] ) {
			return 'attachment';
		}
		return 'pick' === $field['type'] ? self::TARGETS[ (string) $field['pick_object'] ] ?? '' : '';
	}
}
