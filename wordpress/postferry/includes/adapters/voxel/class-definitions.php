<?php
/**
 * Voxel's post types and fields.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

use Postferry\Support\Request_Cache;

/**
 * Reads the definitions from the option that Voxel keeps them in.
 */
final class Definitions {
	/**
	 * The field types whose value is not in meta.
	 */
	private const ELSEWHERE = '/^(?:title|description|taxonomy|post-relation|profile-.*)$/';

	private const PLAIN_TEXT = array( 'text', 'texteditor', 'phone', 'email', 'url', 'number', 'color', 'select' );

	/**
	 * Returns the fields that have a value, by post type and key.
	 *
	 * @return array<string, array<string, array<string, mixed>>>
	 */
	public static function all(): array {
		$option = get_option( 'voxel:post_types', '' );
		$parsed = Request_Cache::get( 'voxel_definitions' );
		if ( ( $parsed[0] ?? null ) !== $option ) {
			$types  = array_filter( (array) ( is_string( $option ) ? json_decode( $option, true ) : $option ), 'is_array' );
			$parsed = array( $option, array_map( array( self::class, 'children' ), $types ) );
			Request_Cache::set( 'voxel_definitions', $parsed );
		}
		return $parsed[1] ?? array();
	}

	/**
	 * Tells whether Voxel manages a post type.
	 */
	public static function manages( string $type ): bool {
		return isset( self::all()[ $type ] );
	}

	/**
	 * Returns a post type's fields by key: all, or those of some field types.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	public static function of( string $type, string ...$field_types ): array {
		return array_filter( self::all()[ $type ] ?? array(), static fn( array $field ): bool => ! $field_types || in_array( $field['type'], $field_types, true ) );
	}

	/**
	 * Returns the fields of a post type's or a repeater's definition, by key.
	 *
	 * @param array<string, mixed> $owner The definition.
	 * @return array<string, array<string, mixed>>
	 */
	public static function children( array $owner ): array {
		$fields = array();
		foreach ( (array) ( $owner['fields'] ?? array() ) as $field ) {
			if ( is_string( $field['key'] ?? null ) && is_string( $field['type'] ?? null ) && 0 !== strpos( $field['type'], 'ui-' ) ) {
				$fields[ $field['key'] ] = $field;
			}
		}
		return $fields;
	}

	/**
	 * Returns the type of each field. A repeater's fields follow it, as "team.photo".
	 *
	 * @param array<string, array<string, mixed>> $fields Definitions.
	 * @return array<string, string>
	 */
	public static function outline( array $fields, string $prefix = '' ): array {
		$outline = array();
		foreach ( $fields as $key => $field ) {
			$outline[ $prefix . $key ] = $field['type'];
			if ( 'repeater' === $field['type'] ) {
				$outline += self::outline( self::children( $field ), "$prefix$key." );
			}
		}
		return $outline;
	}

	/**
	 * Tells whether a field type keeps its value in meta, under the field's key.
	 */
	public static function is_meta( string $field_type ): bool {
		return ! preg_match( self::ELSEWHERE, $field_type );
	}

	/**
	 * Tells whether two field types store their values alike.
	 */
	public static function are_alike( string $one, string $other ): bool {
		$both = array_map( static fn( string $type ): string => Field_Types::is_crossposter( $type ) ? 'switcher' : $type, array( $one, $other ) );
		return $both[0] === $both[1] || ! array_diff( $both, self::PLAIN_TEXT ) || ! array_diff( $both, array( 'image', 'file' ) );
	}
}
