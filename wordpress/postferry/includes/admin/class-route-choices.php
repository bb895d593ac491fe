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
	private const MAX_TERMS = 100;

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
	 * Returns the slugs and names of a taxonomy's first terms that match a search.
	 *
	 * @param array{taxonomy: string, search: string} $args What to look for.
	 * @return array{options: array<string[]>, more: bool}
	 */
	public static function terms( array $args ): array {
		$terms = get_terms(
			array(
				'taxonomy'               => $args['taxonomy'],
				'search'                 => $args['search'],
				'number'                 => self::MAX_TERMS,
				'hide_empty'             => false,
				'hierarchical'           => false,
				'update_term_meta_cache' => false,
			)
		);
		$terms = is_array( $terms ) ? array_values( $terms ) : array();
		$names = array_count_values( array_column( $terms, 'name' ) );
		$pair  = static fn( \WP_Term $term ): array => array(
			$term->slug,
			wp_specialchars_decode( $term->name, ENT_QUOTES ) . ( $names[ $term->name ] > 1 ? ' (' . urldecode( $term->slug ) . ')' : '' ),
		);
		return array(
			'options' => array_map( $pair, $terms ),
			'more'    => count( $terms ) === self::MAX_TERMS,
		);
	}

	/**
	 * Returns the keys of the custom fields that were stored last. Listing every key would read the whole table.
	 *
	 * @return array{options: array<string[]>}
	 */
	public static function fields(): array {
		global $wpdb;
		$keys  = $wpdb->get_col( "SELECT DISTINCT meta_key FROM (SELECT meta_key FROM $wpdb->postmeta ORDER BY meta_id DESC LIMIT 5000) AS latest ORDER BY meta_key" );
		$named = array(
			array( '_thumbnail_id', __( 'Featured image', 'postferry' ) ),
			array( '_wp_page_template', __( 'Template', 'postferry' ) ),
		);
		$keys  = preg_grep( '/^(_wp_|_edit_|_postferry|_expiry_postferry|(_thumbnail_id|_pingme|_encloseme|)$)/', array_map( 'strval', $keys ), PREG_GREP_INVERT );
		return array( 'options' => array_merge( array_map( static fn( string $key ): array => array( $key, $key ), array_values( $keys ) ), $named ) );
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
