<?php
/**
 * What the website form offers.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Kinds\Kinds;

/**
 * Lists this site's post types, statuses, roles and taxonomies, with their labels.
 */
final class Route_Choices {
	/**
	 * Returns every list.
	 *
	 * @return array<string, object>
	 */
	public static function all(): array {
		$statuses = get_post_stati( array( 'internal' => false ), 'objects' );
		return array(
			'postTypes'  => (object) wp_list_pluck( self::post_types(), 'label' ),
			'statuses'   => (object) array_map( static fn( object $status ): string => (string) $status->label, $statuses ),
			'roles'      => (object) array_map( 'translate_user_role', wp_roles()->get_names() ),
			'taxonomies' => (object) array_map(
				static fn( \WP_Taxonomy $taxonomy ): array => array(
					'label' => $taxonomy->label,
					'types' => array_values( (array) $taxonomy->object_type ),
				),
				get_taxonomies( array( 'show_ui' => true ), 'objects' )
			),
		);
	}

	/**
	 * Returns the types that a person writes posts in. Companions need no route.
	 *
	 * @return array<string, \WP_Post_Type>
	 */
	private static function post_types(): array {
		$visible = get_post_types(
			array(
				'public'  => true,
				'show_ui' => true,
			),
			'objects',
			'or'
		);
		return array_filter(
			$visible,
			static fn( \WP_Post_Type $type ): bool => ! Kinds::is_companion( $type->name ) && ( $type->public || ! $type->_builtin )
		);
	}
}
