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
	 * Names the capability of the post's type that changing a field takes, beyond editing the post.
	 */
	public static function needed( string $field ): string {
		return self::NEEDS[ $field ] ?? 'edit_posts';
	}
}
