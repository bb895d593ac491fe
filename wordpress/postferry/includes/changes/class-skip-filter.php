<?php
/**
 * The filters that keep a post from being sent.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;

/**
 * Asks the site's own code whether a post is to be skipped.
 */
final class Skip_Filter {
	private const FILTER        = 'postferry_skip_sync';
	private const FORMER_FILTER = 'codicts-voxel-crossposter::skip_sync';

	/**
	 * Tells whether any code is listening.
	 */
	public static function is_hooked(): bool {
		return has_filter( self::FILTER ) || has_filter( self::FORMER_FILTER );
	}

	/**
	 * Runs the filters for an item. One that is no post, or no longer exists, keeps the answer that it had.
	 */
	public static function for_link( Link $link ): bool {
		return 'post' !== $link->kind || $link->deleted ? $link->skip : self::for_post( $link->id );
	}

	/**
	 * Runs the filters for a post.
	 */
	public static function for_post( int $post_id ): bool {
		$post = self::is_hooked() ? get_post( $post_id ) : null;
		if ( ! $post ) {
			return false;
		}
		$skip = false;
		if ( has_filter( self::FORMER_FILTER ) ) {
			$voxel_get  = array( 'Voxel\Post', 'get' );
			$voxel_post = is_callable( $voxel_get ) ? call_user_func( $voxel_get, $post_id ) : null;
			$skip       = apply_filters( self::FORMER_FILTER, $skip, $voxel_post ?: $post );
		}

		/**
		 * Filters whether a post's change is kept from other sites.
		 *
		 * @param bool     $skip Whether to skip it.
		 * @param \WP_Post $post The post.
		 */
		return (bool) apply_filters( self::FILTER, (bool) $skip, $post );
	}
}
