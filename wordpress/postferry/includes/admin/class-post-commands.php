<?php
/**
 * What an editor can do to one post from the panel.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Changes\Catch_Up;
use Postferry\Changes\Skip_Filter;
use Postferry\Identity\Links;
use Postferry\Services;

/**
 * Handles the panel's buttons. The routes have checked that the user may edit the post.
 */
final class Post_Commands {
	/**
	 * Sends a post without saving it.
	 *
	 * @param array{post: int} $args The post.
	 * @return object|\WP_Error
	 */
	public static function send( array $args ) {
		if ( ! self::send_now( $args['post'] ) ) {
			return new \WP_Error( 'postferry_skipped', __( 'Code on this site keeps this post from being sent (the postferry_skip_sync filter).', 'postferry' ), array( 'status' => 409 ) );
		}
		return new \stdClass();
	}

	/**
	 * Queues a post, and tells whether it did. A button must not overrule the skip filter, as the action alone would.
	 */
	public static function send_now( int $post_id ): bool {
		if ( Skip_Filter::for_post( $post_id ) ) {
			return false;
		}
		do_action( 'postferry_force_sync', $post_id );
		return true;
	}

	/**
	 * Has the hub try a post's failed copies again.
	 *
	 * @param array{post: int} $args The post.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function retry( array $args ) {
		$link = Links::get( 'post', $args['post'] );
		return $link ? Hub_Calls::act( 'retry', array( 'gid' => $link->gid ) ) : array( 'retried' => 0 );
	}

	/**
	 * Unlinks a copy, or relinks it and asks the hub for what it missed. "behind" is set if the hub could not be asked.
	 *
	 * @param array{post: int, linked: bool} $args The copy, and what it is to be.
	 * @return array{unlinked: bool, behind?: bool}|\WP_Error
	 */
	public static function set_linked( array $args ) {
		if ( ! postferry_get_origin( $args['post'] ) ) {
			return new \WP_Error( 'postferry_not_a_copy', __( 'This post is not a copy.', 'postferry' ), array( 'status' => 400 ) );
		}
		if ( ! $args['linked'] && ! Copy_Commands::may_unlink( $args['post'] ) ) {
			return new \WP_Error( 'postferry_locked', __( 'Only an administrator can unlink a read-only copy.', 'postferry' ), array( 'status' => 403 ) );
		}
		if ( ! $args['linked'] ) {
			return array( 'unlinked' => postferry_unlink( $args['post'] ) );
		}
		return array(
			'unlinked' => ! Services::post_controls()->set_unlinked( $args['post'], false ),
			'behind'   => ! Catch_Up::request( $args['post'] ),
		);
	}

	/**
	 * Stores the websites chosen for a post.
	 *
	 * @param array{post: int, sites?: string[]|null} $args The post and the choice.
	 */
	public static function set_targets( array $args ): object {
		postferry_set_targets( $args['post'], $args['sites'] ?? null );
		return new \stdClass();
	}
}
