<?php
/**
 * The slugs of copies.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Gives a copy its original's slug wherever that is free.
 *
 * A post that waits for its parent stands at the top level for a while. If its slug is needed
 * there, it is parked under another, and still reads as having its own.
 */
final class Slugs {
	/**
	 * Holds the parked name and the real slug, with a space between.
	 */
	public const PARKED = '_postferry_parked_slug';

	/**
	 * Returns the slug that a post has when it is neither trashed nor parked.
	 *
	 * @param array<int|string, string[]> $meta The post's meta.
	 */
	public static function real( string $name, bool $trashed, array $meta ): string {
		if ( $trashed && preg_match( '/^(.*)__trashed(?:-\d+)?\z/s', $name, $match ) ) {
			$desired = array_reverse( $meta['_wp_desired_post_slug'] ?? array() )[0] ?? '';
			return '' === $desired ? $match[1] : $desired;
		}
		$parked = explode( ' ', (string) current( $meta[ self::PARKED ] ?? array() ), 2 );
		return isset( $parked[1] ) && $parked[0] === $name ? $parked[1] : $name;
	}

	/**
	 * Returns a slug as it is if it is safe in a URL and in markup, else as WordPress would make it.
	 */
	public static function clean( string $slug ): string {
		return preg_match( '/^[\w%.~\x80-\xff-]{0,200}\z/', $slug ) && '' !== trim( $slug, '.' ) ? $slug : sanitize_title( $slug );
	}

	/**
	 * Returns the name to store for a post that is not in the trash.
	 */
	public static function settle( Writing $write, string $slug, string $status, int $parent_id ): string {
		$name = self::free( $slug, $write->id, $status, $write->type, $parent_id );
		if ( $name !== $slug && 0 === $parent_id && ! $write->awaits_parent && self::park_holders( $slug, $write->id ) ) {
			$name = self::free( $slug, $write->id, $status, $write->type, $parent_id );
		}
		return $name;
	}

	/**
	 * Tells whether a type's slugs need only be unique under one parent, or may clash with such a type's.
	 */
	public static function depends_on_parent( string $type ): bool {
		return 'attachment' === $type || is_post_type_hierarchical( $type );
	}

	/**
	 * Lists the other synced posts that have a slug, which a later write may free.
	 *
	 * @return int[]
	 */
	public static function synced_holders( string $slug, int $except ): array {
		global $wpdb;
		$links = Links::of( 'post', Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_name = %s AND ID <> %d", $slug, $except ) );
		return array_keys( array_filter( $links, static fn( Link $link ): bool => ! $link->is_blank() ) );
	}

	/**
	 * Gives a slug that a post has let go of to the copy that is parked for want of it, and so on with the name that this frees.
	 */
	public static function release( string $slug ): void {
		global $wpdb;
		$waiting = Db::rows(
			"SELECT ID, post_name, post_status, post_type, post_parent FROM $wpdb->posts JOIN $wpdb->postmeta ON post_id = ID
			WHERE meta_key = %s AND meta_value = CONCAT(post_name, ' ', %s) ORDER BY ID",
			self::PARKED,
			$slug
		);
		foreach ( $waiting as $post ) {
			if ( self::free( $slug, (int) $post->ID, $post->post_status, $post->post_type, (int) $post->post_parent ) === $slug ) {
				Db::run( "UPDATE $wpdb->posts SET post_name = %s WHERE ID = %d", $slug, $post->ID );
				delete_post_meta( $post->ID, self::PARKED );
				clean_post_cache( $post->ID );
				self::release( $post->post_name );
			}
		}
	}

	/**
	 * Returns the slug, or the nearest one that is free.
	 */
	private static function free( string $slug, int $id, string $status, string $type, int $parent_id ): string {
		global $wpdb;
		$name = '' === $slug ? '' : wp_unique_post_slug( $slug, $id, $status, $type, $parent_id );
		if ( $name === $slug || 'attachment' !== $type ) {
			return $name;
		}
		// WordPress lets a post take an attachment's slug, but not the reverse. The order of arrival must not matter.
		$holders = Db::rows( "SELECT post_type, post_parent FROM $wpdb->posts WHERE post_name = %s AND ID <> %d", $slug, $id );
		foreach ( $holders as $holder ) {
			if ( 'attachment' === $holder->post_type || ( is_post_type_hierarchical( $holder->post_type ) && (int) $holder->post_parent === $parent_id ) ) {
				return $name;
			}
		}
		return $holders ? $slug : $name;
	}

	/**
	 * Parks the posts that hold a top-level slug only until their parent comes, and tells whether there were any.
	 */
	private static function park_holders( string $slug, int $except ): bool {
		global $wpdb;
		$parked = false;
		foreach ( Links::of( 'post', Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_name = %s AND post_parent = 0 AND ID <> %d", $slug, $except ) ) as $id => $link ) {
			if ( ! $link->awaits_parent || ! self::depends_on_parent( $link->type ) ) {
				continue;
			}
			$real = self::real( $slug, false, (array) get_post_meta( $id ) );
			$name = wp_unique_post_slug( _truncate_post_slug( $slug, 180 ) . "-$id", $id, 'publish', $link->type, 0 );
			Db::run( "UPDATE $wpdb->posts SET post_name = %s WHERE ID = %d", $name, $id );
			update_post_meta( $id, self::PARKED, "$name $real" );
			clean_post_cache( $id );
			$parked = true;
		}
		return $parked;
	}
}
