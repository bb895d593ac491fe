<?php
/**
 * Who may read a post.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

/**
 * Judges a post for a user other than the current one, such as the author of a post that refers to it.
 */
final class Visibility {
	/**
	 * The types whose posts are only as public as their parents.
	 */
	private const PARTS = array( 'attachment', 'product_variation' );

	/**
	 * Tells whether a post's status or password keeps a user from reading it.
	 */
	public static function is_hidden_from( int $id, int $user ): bool {
		$post = get_post( $id );
		if ( ! $post || (int) $post->post_author === $user ) {
			return false;
		}
		$is_part = in_array( $post->post_type, self::PARTS, true );
		$parent  = $is_part && $post->post_parent ? get_post( $post->post_parent ) : null;
		return self::is_closed_to( $post, $post->post_status, $user ) || ( $parent && self::is_closed_to( $parent, self::status_out_of_trash( $parent ), $user ) );
	}

	/**
	 * Judges one post, without its parent.
	 */
	private static function is_closed_to( \WP_Post $post, string $status, int $user ): bool {
		$is_public = 'inherit' === $status || ! empty( get_post_status_object( $status )->public );
		if ( ( $is_public && '' === $post->post_password ) || (int) $post->post_author === $user || user_can( $user, 'manage_options' ) ) {
			return false;
		}
		return ! post_type_exists( $post->post_type ) || ! user_can( $user, '' === $post->post_password ? 'read_post' : 'edit_post', $post->ID );
	}

	/**
	 * Returns the status that a post's attachments have. WordPress keeps them public when a published post is trashed.
	 */
	private static function status_out_of_trash( \WP_Post $post ): string {
		return 'trash' === $post->post_status ? (string) get_post_meta( $post->ID, '_wp_trash_meta_status', true ) : $post->post_status;
	}
}
