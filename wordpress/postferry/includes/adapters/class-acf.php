<?php
/**
 * Advanced Custom Fields and Secure Custom Fields.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Reading;
use Postferry\Writing;

/**
 * Declares the IDs in fields and blocks. Every value, however deeply nested, has a companion that names its field.
 */
final class ACF extends Bundled {
	private const TARGETS = array(
		'image'        => 'attachment',
		'file'         => 'attachment',
		'gallery'      => 'attachment',
		'icon_picker'  => 'attachment',
		'relationship' => 'post',
		'post_object'  => 'post',
		'page_link'    => 'post',
		'taxonomy'     => 'term',
		'nav_menu'     => 'term',
		'user'         => 'user',
	);

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'acf';
	}

	/**
	 * Reports the version.
	 *
	 * @return array<string, string>
	 */
	public function report(): array {
		return array(
			'title'   => 'ACF or Secure Custom Fields',
			'version' => defined( 'ACF_VERSION' ) ? (string) ACF_VERSION : '',
		);
	}

	/**
	 * Lists the editor's bookkeeping.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array( '_acf_changed' );
	}

	/**
	 * Declares the references.
	 */
	public function read( Reading $item ): void {
		foreach ( self::keys( $item->fields ) as $name => $key ) {
			$type = self::type( $key );
			if ( '' === $type && preg_match( '/^(?:[1-9]\d*|a:\d+:\{i:0;(?:i:|s:\d+:")\d.*)\z/s', $item->first( "meta:$name" ) ) ) {
				$item->warn( "The ACF field \"$name\" has no definition on the source, so any ID in it is copied as it is." );
			} elseif ( 'nav_menu' === $type ) {
				// Classic menus do not travel, so the field names one by its slug.
				$menu = wp_get_nav_menu_object( (int) $item->first( "meta:$name" ) );
				$item->set( "meta:$name", array( $menu ? $menu->slug : '' ) );
				continue;
			}
			self::hint( $item, $type, array( 'field' => "meta:$name" ), '' );
		}
		foreach ( $item->fields as $rows ) {
			foreach ( $rows as $row ) {
				if ( false !== strpos( $row, '<!-- wp:' ) && false !== strpos( $row, '"field_' ) ) {
					self::read_blocks( $item, parse_blocks( $row ) );
				}
			}
		}
		$item->hints = array_values( array_unique( $item->hints, SORT_REGULAR ) );
	}

	/**
	 * Warns of values whose field this site lacks. They are stored, and work once the group is imported.
	 */
	public function prepare( Writing $write ): void {
		$unknown = array_keys( array_filter( self::keys( $write->sent ), static fn( string $key ): bool => '' === self::type( $key ) ) );
		if ( $unknown ) {
			$write->warn( 'These ACF fields have no definition with the same key on this site: ' . implode( ', ', array_slice( $unknown, 0, 10 ) ) . '. Export their field group from the source, and import it here.' );
		}
		foreach ( self::menu_fields( $write ) as $name ) {
			$write->take( "meta:$name" );
		}
	}

	/**
	 * Points menu fields at this site's menus.
	 */
	public function store( Writing $write ): void {
		foreach ( self::menu_fields( $write ) as $name ) {
			$slug = $write->taken[ "meta:$name" ][0] ?? null;
			if ( null === $slug ) {
				continue;
			}
			$menu = '' === $slug ? false : get_term_by( 'slug', $slug, 'nav_menu' );
			if ( ! $menu && '' !== $slug ) {
				$write->warn( "The ACF field \"$name\" names the menu \"$slug\", which this site lacks." );
			}
			update_metadata( $write->kind, $write->id, wp_slash( $name ), $menu ? $menu->term_id : '' );
		}
	}

	/**
	 * Returns the names of the menu fields that a write gives a value.
	 *
	 * @return string[]
	 */
	private static function menu_fields( Writing $write ): array {
		$keys    = self::keys( array_filter( $write->sent ) + ( $write->before->fields ?? array() ) );
		$is_menu = static fn( string $key, $name ): bool => ! empty( $write->sent[ "meta:$name" ] ) && 'nav_menu' === self::type( $key );
		return array_map( 'strval', array_keys( array_filter( $keys, $is_menu, ARRAY_FILTER_USE_BOTH ) ) );
	}

	/**
	 * Returns the field key of each value in meta.
	 *
	 * @param array<string, string[]> $fields An item's fields.
	 * @return array<string, string>
	 */
	private static function keys( array $fields ): array {
		$keys = array();
		foreach ( $fields as $field => $rows ) {
			if ( 0 === strpos( $field, 'meta:_' ) && 0 === strpos( $rows[0] ?? '', 'field_' ) && isset( $fields[ 'meta:' . substr( $field, 6 ) ] ) ) {
				$keys[ substr( $field, 6 ) ] = $rows[0];
			}
		}
		return $keys;
	}

	/**
	 * Returns the type of the field with a key, or "". A clone may put its own key before the original's.
	 */
	private static function type( string $key ): string {
		$field = acf_get_field( $key );
		$next  = strpos( $key, '_field_' );
		return $field || false === $next ? (string) ( $field['type'] ?? '' ) : self::type( substr( $key, $next + 1 ) );
	}

	/**
	 * Declares the references in blocks.
	 *
	 * @param array<array<string, mixed>> $blocks Parsed blocks.
	 */
	private static function read_blocks( Reading $item, array $blocks ): void {
		foreach ( $blocks as $block ) {
			$data = $block['attrs']['data'] ?? null;
			foreach ( is_array( $data ) ? $data : array() as $name => $key ) {
				if ( 0 === strpos( (string) $name, '_' ) && is_string( $key ) && 0 === strpos( $key, 'field_' ) ) {
					$name = str_replace( '.', '\.', substr( $name, 1 ) );
					$hint = array(
						'block' => $block['blockName'],
						'when'  => array( "data._$name" => $key ),
					);
					self::hint( $item, self::type( $key ), $hint, "data.$name" );
				}
			}
			self::read_keyed( $item, (string) $block['blockName'], $data );
			self::read_blocks( $item, $block['innerBlocks'] );
		}
	}

	/**
	 * Declares the references in a block that ACF has not flattened, whose values stand under their field keys.
	 *
	 * @param mixed $data The block's data, or a part of it.
	 */
	private static function read_keyed( Reading $item, string $block, $data ): void {
		foreach ( is_array( $data ) ? $data : array() as $key => $value ) {
			$type = preg_match( '/^field_[\w-]+\z/', (string) $key ) ? self::type( (string) $key ) : '';
			if ( 'icon_picker' === $type ) {
				self::hint( $item, $type, compact( 'block' ) + array( 'at' => "data.**.$key" ), '' );
			} else {
				self::hint( $item, $type, compact( 'block' ), "data.**.$key" );
			}
			self::read_keyed( $item, $block, $value );
		}
	}

	/**
	 * Declares a value of a field type, if that holds IDs.
	 *
	 * @param array<string, mixed> $hint Where to start.
	 * @param string               $path Leads from there to the value.
	 */
	private static function hint( Reading $item, string $type, array $hint, string $path ): void {
		if ( ! isset( self::TARGETS[ $type ] ) ) {
			return;
		}
		if ( 'icon_picker' === $type ) {
			$hint['when'][ ltrim( "$path.type", '.' ) ] = 'media_library';
			$path = ltrim( "$path.value", '.' );
		}
		$item->hint( $hint + compact( 'path' ) + array( 'to' => self::TARGETS[ $type ] ) );
	}
}
