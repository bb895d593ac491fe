<?php
/**
 * One post's conflicts.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Identity\Links;

/**
 * Lets those who may edit a post see and settle its conflicts, and no others.
 */
final class Post_Conflicts {
	/**
	 * Returns a post's open conflicts.
	 *
	 * @param array{post: int} $args The post.
	 * @return array{conflicts: array[]}|\WP_Error
	 */
	public static function open( array $args, bool $insist ) {
		$link   = Page::has_hub() ? Links::get( 'post', $args['post'] ) : null;
		$answer = $link ? Hub_Calls::read( 'conflicts.post', array( 'gid' => $link->gid ), $insist ) : array();
		// An older hub has only the site's whole list.
		if ( is_wp_error( $answer ) && 'postferry_not_found' === $answer->get_error_code() ) {
			$answer = Hub_Calls::read( 'conflicts', array(), $insist );
		}
		if ( is_wp_error( $answer ) ) {
			return $answer;
		}
		$conflicts = array_filter( (array) ( $answer['conflicts'] ?? array() ), static fn( array $conflict ): bool => ( $conflict['gid'] ?? '' ) === $link->gid );
		return array( 'conflicts' => array_values( $conflicts ) );
	}

	/**
	 * Settles a conflict, if it is one of the post's.
	 *
	 * @param array{post: int, id: string, restore: bool} $args The post, the conflict and the choice.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function settle( array $args ) {
		$open = self::open( $args, true );
		if ( is_wp_error( $open ) ) {
			return $open;
		}
		$conflict = array_column( $open['conflicts'], null, 'id' )[ $args['id'] ] ?? null;
		if ( ! $conflict ) {
			return new \WP_Error( 'postferry_not_found', __( 'This post has no such conflict. Someone may have settled it.', 'postferry' ), array( 'status' => 404 ) );
		}
		// Restoring is done by the hub's user, so it must not let a contributor publish.
		if ( $args['restore'] && ! Field_Rights::allow( (string) get_post_type( $args['post'] ), $conflict['field'] ) ) {
			return new \WP_Error( 'postferry_forbidden', __( 'You may not change this field. Ask an editor to restore it.', 'postferry' ), array( 'status' => 403 ) );
		}
		unset( $args['post'] );
		return Hub_Calls::act( 'conflicts.settle', $args );
	}
}
