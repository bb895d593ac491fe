<?php
/**
 * Who may change a field.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * Says what a user needs before the hub changes a field for them. The hub writes as the sync user, so WordPress will not check.
 */
final class Field_Rights {
	private const NEEDS = array(
		'status'   => 'publish_posts',
		'date'     => 'publish_posts',
		'password' => 'publish_posts',
		'life'     => 'delete_posts',
		'author'   => 'edit_others_posts',
		'sticky'   => 'edit_others_posts',
	);

	/**
	 * Tells whether the current user, who may edit a post of some type, may change one of its fields.
	 */
	public static function allow( string $type, string $field ): bool {
		$taxonomy = 0 === strpos( $field, 'tax:' ) ? get_taxonomy( substr( $field, 4 ) ) : null;
		$object   = get_post_type_object( $type );
		$need     = self::NEEDS[ $field ] ?? 'edit_posts';
		return $object && current_user_can( $taxonomy ? $taxonomy->cap->assign_terms : $object->cap->$need );
	}
}
