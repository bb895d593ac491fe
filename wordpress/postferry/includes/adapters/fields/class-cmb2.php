<?php
/**
 * CMB2, as a plugin or inside a theme.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Fields;

use Postferry\Support\Best_Effort;

/**
 * Reads the library's registry of boxes.
 */
final class CMB2 extends Field_Registry {
	/**
	 * Field types of common add-ons, which store IDs as they are.
	 */
	private const TARGETS = array(
		'custom_attached_posts' => 'post',
		'post_search_text'      => 'post',
		'post_ajax_search'      => 'post',
		'term_ajax_search'      => 'term',
		'user_ajax_search'      => 'user',
	);

	/**
	 * Has no name. Many plugins bundle the library, and a site can show its fields without it.
	 */
	public function name(): string {
		return '';
	}

	/**
	 * Lists the places of a type's fields.
	 *
	 * @return iterable<array{string[], string}>
	 */
	protected function places( string $kind, string $type ): iterable {
		self::register_admin_boxes();
		foreach ( \CMB2_Boxes::get_all() as $box ) {
			$types = (array) $box->prop( 'term' === $kind ? 'taxonomies' : 'object_types' );
			if ( in_array( $type, $types, true ) ) {
				yield from self::within( array(), (array) $box->prop( 'fields' ) );
			}
		}
	}

	/**
	 * Fires the hook on which most boxes are registered, and which CMB2 fires only in wp-admin.
	 */
	private static function register_admin_boxes(): void {
		if ( ! did_action( 'cmb2_admin_init' ) && has_action( 'cmb2_admin_init' ) ) {
			require_once ABSPATH . 'wp-admin/includes/admin.php';
			Best_Effort::run( static fn() => do_action( 'cmb2_admin_init' ) );
		}
	}

	/**
	 * Lists the places of some fields, and of those in their groups.
	 *
	 * @param string[]                    $path   Leads to the fields.
	 * @param array<array<string, mixed>> $fields Their settings.
	 * @return iterable<array{string[], string}>
	 */
	private static function within( array $path, array $fields ): iterable {
		foreach ( $fields as $field ) {
			$type = (string) ( $field['type'] ?? '' );
			$id   = (string) ( $field['id'] ?? '' );
			$each = empty( $field['repeatable'] ) ? array() : array( '*' );
			if ( 'group' === $type ) {
				yield from self::within( array_merge( $path, array( $id, '*' ) ), (array) ( $field['fields'] ?? array() ) );
			} elseif ( 'file' === $type ) {
				yield array( array_merge( $path, array( "{$id}_id" ) ), 'attachment' );
			} elseif ( 'file_list' === $type ) {
				yield array( array_merge( $path, array( $id ), $each, array( '#' ) ), 'attachment' );
			} elseif ( isset( self::TARGETS[ $type ] ) ) {
				yield array( array_merge( $path, array( $id ) ), self::TARGETS[ $type ] );
			}
		}
	}
}
