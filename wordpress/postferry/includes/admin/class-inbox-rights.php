<?php
/**
 * Who may do what in the inbox.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Support\Type_Rights;

/**
 * Lists the types of item for which the current user could do by hand what the inbox does for them.
 * The hub writes as the sync user, so it holds each decision to these lists.
 */
final class Inbox_Rights {
	/**
	 * An offer is somebody else's post, and may be a private one.
	 */
	private const TO_EDIT = array( 'create_posts', 'edit_others_posts', 'read_private_posts' );

	/**
	 * An update may change, publish or trash a post in any state.
	 */
	private const TO_PUBLISH = array( 'publish_posts', 'edit_published_posts', 'edit_private_posts', 'delete_others_posts' );

	/**
	 * Lists the types whose entries the user may see, and whose offers they may decline or take as drafts.
	 *
	 * @return string[]
	 */
	public static function editable(): array {
		return self::types_with( self::TO_EDIT );
	}

	/**
	 * Lists the types whose offers the user may publish, and whose updates they may decide.
	 *
	 * @return string[]
	 */
	public static function publishable(): array {
		return self::types_with( array_merge( self::TO_EDIT, self::TO_PUBLISH ) );
	}

	/**
	 * Lists types by the hub's names for them.
	 *
	 * @param string[] $needs The keys of a post type's capabilities.
	 * @return string[]
	 */
	private static function types_with( array $needs ): array {
		$types = array();
		foreach ( get_post_types( array(), 'objects' ) as $type ) {
			// A type with capabilities of its own may define only some of them.
			$lacks = static fn( string $need ): bool => ! Type_Rights::allow( $type, $type->cap->$need ?? $type->cap->edit_others_posts );
			if ( ! array_filter( $needs, $lacks ) ) {
				$types[] = $type->name;
			}
		}
		if ( in_array( 'attachment', $types, true ) ) {
			$types[] = 'file:';
		}
		foreach ( $types ? get_taxonomies( array(), 'objects' ) : array() as $taxonomy ) {
			if ( Type_Rights::allow( $taxonomy, $taxonomy->cap->edit_terms ) ) {
				$types[] = "term:$taxonomy->name";
			}
		}
		return $types;
	}
}
