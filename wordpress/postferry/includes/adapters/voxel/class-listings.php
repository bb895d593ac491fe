<?php
/**
 * The fields of Voxel's posts.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

use Postferry\Adapters\Bundled;
use Postferry\Items\Meta;
use Postferry\Reading;
use Postferry\Writing;

/**
 * Handles the fields that Voxel keeps in meta.
 */
final class Listings {
	/**
	 * Goes with each value and gives its field type, so that a target can tell Voxel's meta from any other.
	 */
	private const TYPE = 'voxel:type:';

	/**
	 * The keys that were skipped, for later writes that bring a value without its type.
	 */
	private const SKIPPED = '_postferry_voxel_skipped';

	private const EXPIRY     = 'voxel:expiry';
	private const EXPIRY_KEY = 'voxel:expiry_date';

	/**
	 * Declares types and references, and puts the expiry date in UTC.
	 */
	public static function read( Reading $item ): void {
		foreach ( Definitions::of( $item->type ) as $key => $field ) {
			// WordPress's own featured image needs no field on the target.
			if ( '_thumbnail_id' !== $key && Definitions::is_meta( $field['type'] ) && ! empty( $item->fields[ "meta:$key" ] ) ) {
				$item->set( self::TYPE . $key, array( $field['type'] ) );
				self::hint( $item, "meta:$key", '', $field );
			}
		}
		$expiry = $item->first( 'meta:' . self::EXPIRY_KEY );
		$item->remove( 'meta:' . self::EXPIRY_KEY );
		if ( '' !== $expiry ) {
			$item->set( self::EXPIRY, array( self::is_time( $expiry ) ? get_gmt_from_date( $expiry ) : $expiry ) );
		}
	}

	/**
	 * Skips the values for which this site has no field.
	 */
	public static function prepare( Writing $write ): void {
		$fields = Definitions::of( $write->type );
		foreach ( self::sent_types( $write ) as $key => $type ) {
			unset( $write->fields[ self::TYPE . $key ] );
			if ( ! isset( $write->sent[ "meta:$key" ] ) || '' === $type ) {
				continue;
			}
			if ( ! $write->sent[ "meta:$key" ] && ! Definitions::are_alike( $type, $fields[ $key ]['type'] ?? '' ) ) {
				unset( $write->fields[ "meta:$key" ], $write->sent[ "meta:$key" ] );
			} elseif ( ! isset( $fields[ $key ] ) ) {
				$write->refuse( "meta:$key", "The Voxel field \"$key\" was skipped, because the type \"$write->type\" has no such field on this site." );
			} elseif ( ! Definitions::are_alike( $type, $fields[ $key ]['type'] ) ) {
				$write->refuse( "meta:$key", "The Voxel field \"$key\" was skipped, because its type is $type on the source and {$fields[ $key ]['type']} on this site." );
			} else {
				self::check_value( $write, $fields[ $key ] );
			}
		}
		$write->take( self::EXPIRY );
	}

	/**
	 * Stores the expiry date in this site's time, and notes what was skipped.
	 */
	public static function store( Writing $write ): void {
		$fields  = Definitions::of( $write->type );
		$skipped = array();
		foreach ( array_filter( self::sent_types( $write ) ) as $key => $type ) {
			if ( ! Definitions::are_alike( $type, $fields[ $key ]['type'] ?? '' ) ) {
				$skipped[ $key ] = $type;
			}
		}
		$rows = array();
		if ( self::skipped( $write->id ) !== $skipped ) {
			$rows[ self::SKIPPED ] = $skipped ? array( (string) wp_json_encode( $skipped ) ) : array();
		}
		$expiry = $write->take( self::EXPIRY );
		if ( null !== $expiry ) {
			$rows[ self::EXPIRY_KEY ] = array_map( static fn( string $time ): string => self::is_time( $time ) ? get_date_from_gmt( $time ) : $time, $expiry );
		}
		( new Meta( 'post' ) )->replace( $write->id, $rows );
	}

	/**
	 * Has Voxel rebuild its tables of hours and dates, and its search index.
	 */
	public static function written( Writing $write ): void {
		$post = \Voxel\Post::force_get( $write->id );
		if ( ! $post ) {
			return;
		}
		$meta  = new Meta( 'post' );
		$moved = array_filter( Definitions::of( $write->type, 'timezone' ), static fn( array $field ): bool => Bundled::changes( $write, "meta:{$field['key']}" ) );
		foreach ( array_keys( Definitions::of( $write->type, 'work-hours', 'recurring-date' ) ) as $key ) {
			$field = $moved || $write->adopting || Bundled::changes( $write, "meta:$key" ) ? $post->get_field( $key ) : null;
			if ( $field ) {
				$rows  = array_values( $meta->load( array( $write->id ) )[ $write->id ][ $key ] ?? array() );
				$value = json_decode( $rows[0] ?? '', true );
				$field->update( is_array( $value ) ? $value : array() );
				// Voxel has encoded the value afresh.
				$meta->replace( $write->id, array( $key => $rows ) );
			}
		}
		if ( Bundled::changes( $write, 'meta:voxel:verified' ) && method_exists( $post, 'set_verified' ) ) {
			$post->set_verified( (bool) $write->first( 'meta:voxel:verified' ) );
		}
		Index::update( $write, $write->id );
	}

	/**
	 * Declares the IDs in a field's value.
	 *
	 * @param string               $path  Leads from the meta value to the field's.
	 * @param array<string, mixed> $field Its definition.
	 */
	private static function hint( Reading $item, string $name, string $path, array $field ): void {
		$inside = '' === $path ? '' : "$path.";
		$places = array(
			'image'         => array( $path, 'attachment' ),
			'file'          => array( $path, 'attachment' ),
			'post-relation' => array( $path, 'post' ),
			'number'        => array( $path, 'none' ),
			'product'       => array( "$inside**.deliverables.files", 'attachment' ),
		);
		if ( isset( $places[ $field['type'] ] ) ) {
			$item->hint(
				array(
					'field' => $name,
					'path'  => $places[ $field['type'] ][0],
					'to'    => $places[ $field['type'] ][1],
					'list'  => true,
				)
			);
		} elseif ( 'repeater' === $field['type'] ) {
			foreach ( Definitions::children( $field ) as $child ) {
				self::hint( $item, $name, "$inside*." . str_replace( '.', '\.', $child['key'] ), $child );
			}
		}
	}

	/**
	 * Warns of a value that is stored, but that this site's definition does not offer.
	 *
	 * @param array<string, mixed> $field The definition.
	 */
	private static function check_value( Writing $write, array $field ): void {
		$text    = $write->first( "meta:{$field['key']}" );
		$value   = (array) json_decode( $text, true );
		$unknown = array();
		if ( 'select' === $field['type'] || 'multiselect' === $field['type'] ) {
			$unknown = array_diff( 'select' === $field['type'] ? array( $text ) : array_filter( $value, 'is_scalar' ), array_column( (array) ( $field['choices'] ?? array() ), 'value' ) );
		} elseif ( 'repeater' === $field['type'] ) {
			$keys    = array_keys( array_replace( array(), ...array_values( array_filter( $value, 'is_array' ) ) ) );
			$unknown = array_diff( preg_grep( '/:/', $keys, PREG_GREP_INVERT ), array_column( (array) ( $field['fields'] ?? array() ), 'key' ) );
		} elseif ( 'product' === $field['type'] && is_string( $value['product_type'] ?? null ) && ! empty( $field['product-types'] ) ) {
			$unknown = array_diff( array( $value['product_type'] ), (array) $field['product-types'] );
		}
		$unknown = array_diff( $unknown, array( '' ) );
		if ( $unknown ) {
			$write->warn( "The Voxel field \"{$field['key']}\" holds \"" . implode( '", "', $unknown ) . '", which its definition on this site lacks. Voxel may drop that when the post is edited here.' );
		}
	}

	/**
	 * Returns the source's field types by key, with "" for a deleted value that had not been skipped.
	 *
	 * @return array<string, string>
	 */
	private static function sent_types( Writing $write ): array {
		$types = self::skipped( $write->id );
		foreach ( $write->sent as $name => $rows ) {
			if ( 0 === strpos( $name, self::TYPE ) ) {
				$key           = substr( $name, strlen( self::TYPE ) );
				$types[ $key ] = $rows[0] ?? $types[ $key ] ?? '';
			}
		}
		return $types;
	}

	/**
	 * Returns the types of the values that earlier writes skipped.
	 *
	 * @return array<string, string>
	 */
	private static function skipped( int $id ): array {
		return $id ? (array) json_decode( (string) get_post_meta( $id, self::SKIPPED, true ), true ) : array();
	}

	/**
	 * Tells whether an expiry date is a real time. The year 9999 means never.
	 */
	private static function is_time( string $expiry ): bool {
		return preg_match( '/^(?!9999)\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\z/', $expiry ) && false !== strtotime( $expiry );
	}
}
