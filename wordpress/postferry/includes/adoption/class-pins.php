<?php
/**
 * Copies that the hub's operator has named.
 *
 * @package Postferry
 */

namespace Postferry\Adoption;

use Postferry\Storage\Db;
use Postferry\Support\Request_Cache;

/**
 * Keeps the choice of "postferry link" on the post, until a write adopts it.
 */
final class Pins {
	/**
	 * The identity follows, so that the index finds it. The value is the post's ID, which a duplicate cannot inherit.
	 */
	private const PREFIX = '_postferry_copy_of_';

	/**
	 * Names a post as the copy of an identity, in place of any earlier choice for either.
	 */
	public static function put( string $gid, int $id ): void {
		self::remove( $gid );
		foreach ( preg_grep( '/^' . self::PREFIX . '/', array_keys( (array) get_post_meta( $id ) ) ) as $key ) {
			delete_post_meta( $id, $key );
		}
		add_post_meta( $id, self::PREFIX . $gid, $id );
	}

	/**
	 * Forgets the choice for an identity.
	 */
	public static function remove( string $gid ): void {
		delete_post_meta_by_key( self::PREFIX . $gid );
	}

	/**
	 * Returns the post that was named for an identity.
	 */
	public static function copy( string $gid ): ?Claim {
		global $wpdb;
		$key = 'pins_' . get_current_blog_id();
		if ( null === Request_Cache::get( $key ) ) {
			Request_Cache::set( $key, (bool) Db::numbers( "SELECT post_id FROM $wpdb->postmeta WHERE meta_key LIKE %s LIMIT 1", $wpdb->esc_like( self::PREFIX ) . '%' ) );
		}
		$ids = Request_Cache::get( $key ) ? Db::numbers( "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = %s AND meta_value = post_id", self::PREFIX . $gid ) : array();
		return $ids ? new Claim( $ids[0], Claim::BY_HAND ) : null;
	}
}
