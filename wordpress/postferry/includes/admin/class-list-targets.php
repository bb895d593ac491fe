<?php
/**
 * Choosing websites from a post list.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;

/**
 * Serves the choice of websites in Quick Edit, and the bulk action that changes it for many posts.
 */
final class List_Targets {
	/**
	 * Hooks into the list of a type that this site sends.
	 */
	public static function extend( string $type ): void {
		add_filter( "bulk_actions-edit-$type", static fn( array $actions ): array => $actions + array( 'postferry_targets' => __( 'Choose websites…', 'postferry' ) ) );
		add_action( 'quick_edit_custom_box', array( self::class, 'render_box' ) );
		add_action( 'admin_enqueue_scripts', static fn() => Assets::enqueue( 'list-targets' ) );
	}

	/**
	 * Prints the part of Quick Edit that the script fills.
	 */
	public static function render_box( string $column ): void {
		if ( Post_List::COLUMN === $column ) {
			echo '<div class="postferry-quick-edit"></div>';
		}
	}

	/**
	 * Returns a post's choice, and the nonce with which a form can change it.
	 *
	 * @param array{post: int} $args The post, which the user may edit.
	 * @return array{sites: string[]|null, nonce: string}
	 */
	public static function choice( array $args ): array {
		return array(
			'sites' => postferry_get_targets( $args['post'] ),
			'nonce' => wp_create_nonce( Panel_Fields::NONCE . $args['post'] ),
		);
	}

	/**
	 * Tells whether the user may edit any of a request's posts.
	 */
	public static function may_change( \WP_REST_Request $request ): bool {
		return (bool) array_filter( $request['posts'], static fn( int $id ): bool => $id > 0 && current_user_can( 'edit_post', $id ) );
	}

	/**
	 * Changes the choice of the posts that the user may edit, and counts them.
	 *
	 * @param array{posts: int[], sites?: string[]|null, mode: string} $args The posts, the websites or null for all, and what to do with those.
	 * @return array{changed: int}
	 */
	public static function change( array $args ): array {
		$changed = 0;
		foreach ( $args['posts'] as $id ) {
			$all = $id > 0 && current_user_can( 'edit_post', $id ) ? array_column( Settings::websites( (string) get_post_type( $id ) ), 'site' ) : array();
			if ( $all ) {
				$sites    = self::combine( $args['mode'], postferry_get_targets( $id ) ?? $all, array_intersect( $args['sites'] ?? $all, $all ) );
				$changed += (int) postferry_set_targets( $id, array_diff( $all, $sites ) ? $sites : null );
			}
		}
		return array( 'changed' => $changed );
	}

	/**
	 * Returns what a post's websites become.
	 *
	 * @param string[] $present Those that it has.
	 * @param string[] $ticked  Those that were ticked.
	 * @return string[]
	 */
	private static function combine( string $mode, array $present, array $ticked ): array {
		if ( 'remove' === $mode ) {
			return array_diff( $present, $ticked );
		}
		return 'add' === $mode ? array_merge( $present, $ticked ) : $ticked;
	}
}
