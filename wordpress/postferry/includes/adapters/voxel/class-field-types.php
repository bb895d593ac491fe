<?php
/**
 * The field types that Postferry adds to Voxel.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

/**
 * Keeps the "Crossposter" fields of a site working once the plugin Voxel Crossposter is gone.
 */
final class Field_Types {
	/**
	 * Adds the type in the filter "voxel/field-types", unless that plugin still does.
	 *
	 * That plugin does not publish its type's key. So the type also answers to any key in the site's definitions that holds its name.
	 *
	 * @param mixed $types Classes by the key of their type.
	 * @return mixed
	 */
	public static function register( $types ) {
		if ( ! is_array( $types ) || ! class_exists( 'Voxel\Post_Types\Fields\Base_Post_Field' ) ) {
			return $types;
		}
		$in_use = array_merge( array(), ...array_map( static fn( array $fields ): array => array_column( $fields, 'type' ), array_values( Definitions::all() ) ) );
		$keys   = array_filter( array_merge( $in_use, array_keys( $types ) ), array( self::class, 'is_crossposter' ) );
		return $types + array_fill_keys( $keys ?: array( 'crossposter' ), Crossposter_Field::class );
	}

	/**
	 * Tells whether a type's key is that of the switcher.
	 */
	public static function is_crossposter( string $type ): bool {
		return false !== stripos( $type, 'crossposter' );
	}
}
