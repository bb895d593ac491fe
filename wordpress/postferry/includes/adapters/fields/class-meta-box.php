<?php
/**
 * Meta Box.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Fields;

/**
 * Reads the plugin's registry of fields.
 */
final class Meta_Box extends Field_Registry {
	private const TARGETS = array(
		'single_image'      => 'attachment',
		'image'             => 'attachment',
		'image_advanced'    => 'attachment',
		'image_upload'      => 'attachment',
		'file'              => 'attachment',
		'file_advanced'     => 'attachment',
		'file_upload'       => 'attachment',
		'media'             => 'attachment',
		'video'             => 'attachment',
		'post'              => 'post',
		'taxonomy_advanced' => 'term',
		'user'              => 'user',
		'number'            => 'none',
		'range'             => 'none',
		'slider'            => 'none',
	);

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'meta-box';
	}

	/**
	 * Reports the plugin's name.
	 *
	 * @return array<string, string>
	 */
	public function report(): array {
		return array( 'title' => 'Meta Box' );
	}

	/**
	 * Lists the places of a type's fields.
	 *
	 * @return iterable<array{string[], string, bool}>
	 */
	protected function places( string $kind, string $type ): iterable {
		return self::within( array(), rwmb_get_registry( 'field' )->get_by_object_type( $kind )[ $type ] ?? array() );
	}

	/**
	 * Lists the places of some fields, and of those in their groups.
	 *
	 * @param string[]                    $path   Leads to the fields.
	 * @param array<array<string, mixed>> $fields Their settings.
	 * @return iterable<array{string[], string, bool}>
	 */
	private static function within( array $path, array $fields ): iterable {
		foreach ( $fields as $field ) {
			$type = (string) ( $field['type'] ?? '' );
			$here = array_merge( $path, array( (string) ( $field['id'] ?? '' ) ) );
			// Clones are a list in one row, unless each has a row of its own.
			if ( ! empty( $field['clone'] ) && ( $path || empty( $field['clone_as_multiple'] ) ) ) {
				$here[] = '*';
			}
			if ( 'group' === $type ) {
				yield from self::within( $here, (array) ( $field['fields'] ?? array() ) );
			} elseif ( isset( self::TARGETS[ $type ] ) ) {
				yield array( $here, self::TARGETS[ $type ], 'taxonomy_advanced' === $type );
			}
		}
	}
}
