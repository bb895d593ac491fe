<?php
/**
 * The post list on the screen.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * Says what the current post list shows.
 */
final class Listed_Posts {
	/**
	 * Returns the list's post type. Quick Edit's request has no screen, and names the type itself.
	 */
	public static function type(): string {
		return wp_doing_ajax() ? sanitize_key( (string) filter_input( INPUT_POST, 'post_type' ) ) : (string) get_current_screen()->post_type;
	}

	/**
	 * Returns a row's ID with those of the rows that follow, so that one query can serve them all.
	 *
	 * @return int[]
	 */
	public static function ids_from( int $id ): array {
		$ids = array_map( 'intval', array_column( (array) ( $GLOBALS['wp_query']->posts ?? array() ), 'ID' ) );
		return array_merge( array( $id ), array_slice( $ids, (int) array_search( $id, $ids, true ), Post_States::MAX_POSTS ) );
	}
}
