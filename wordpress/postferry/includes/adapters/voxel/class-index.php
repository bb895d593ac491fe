<?php
/**
 * Voxel's search index.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Reindexes posts and checks the result, because Voxel hides a failure.
 */
final class Index {
	/**
	 * Indexes a post or takes it out, as its status asks.
	 */
	public static function update( Writing $write, int $id ): void {
		$type = (string) get_post_type( $id );
		$post = Definitions::manages( $type ) ? \Voxel\Post::force_get( $id ) : null;
		if ( ! $post ) {
			return;
		}
		$has_table = self::exists( $type );
		if ( ! $post->should_index() ) {
			if ( $has_table ) {
				$post->unindex();
			}
			return;
		}
		if ( $has_table ) {
			$post->index();
		}
		if ( $id === $write->id && ( ! $has_table || 0 === self::count( "voxel_index_$type", $id ) ) ) {
			$write->warn( "Voxel did not index the post, so its search will not find it. Rebuild the index of \"$type\" in Voxel." );
		}
	}

	/**
	 * Tells whether a post type has its index table.
	 */
	public static function exists( string $type ): bool {
		$post_type = \Voxel\Post_Type::get( $type );
		return $post_type && $post_type->get_index_table()->exists();
	}

	/**
	 * Counts a post's rows in one of Voxel's tables, or returns null if the table is not as expected.
	 */
	public static function count( string $table, int $id ): ?int {
		global $wpdb;
		$table      = Db::name( $wpdb->prefix . $table );
		$suppressed = $wpdb->suppress_errors();
		$count      = $wpdb->get_var( "SELECT COUNT(*) FROM $table WHERE post_id = $id" );
		$wpdb->suppress_errors( $suppressed );
		return null === $count ? null : (int) $count;
	}
}
