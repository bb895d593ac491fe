<?php
/**
 * Another site's keys on a copy.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Changes\Fingerprints;
use Postferry\Identity\Links;
use Postferry\Items\Meta;
use Postferry\Items\Site_Local;
use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Support\Best_Effort;

/**
 * Looks after keys that arrived before a rule kept them home. They may hold the source's IDs, and a
 * plugin that tidies up after a deleted post would then delete this site's own items.
 */
final class Stray_Meta {
	/**
	 * Takes them from a post that is about to be deleted, if they still hold what the hub wrote.
	 *
	 * @param mixed $post_id The post's ID.
	 */
	public static function drop( $post_id ): void {
		if ( Settings::was_paired() && ! Site_Local::is_post_type( (string) get_post_type( (int) $post_id ) ) ) {
			Best_Effort::run( static fn() => self::drop_from( (int) $post_id ) );
		}
	}

	/**
	 * Deletes the rows, without the hooks that the same plugin may listen to.
	 */
	private static function drop_from( int $id ): void {
		global $wpdb;
		$link = Links::get( 'post', $id );
		$keys = $link ? array_filter( preg_filter( '/^meta:/', '', array_keys( $link->written ) ), Site_Local::meta_test() ) : array();
		$held = $keys ? ( new Meta( 'post' ) )->load( array( $id ) )[ $id ] ?? array() : array();
		foreach ( array_intersect_key( $held, array_flip( $keys ) ) as $key => $rows ) {
			if ( ! $link->edited( "meta:$key" ) && Fingerprints::is_unchanged( $link, "meta:$key", array_values( $rows ) ) ) {
				Db::run( "DELETE FROM $wpdb->postmeta WHERE meta_id IN (" . Db::ids( array_keys( $rows ) ) . ')' );
				wp_cache_delete( $id, 'post_meta' );
			}
		}
	}
}
