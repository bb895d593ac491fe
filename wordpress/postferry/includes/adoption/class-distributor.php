<?php
/**
 * The links that the plugin Distributor leaves in post meta.
 *
 * @package Postferry
 */

namespace Postferry\Adoption;

use Postferry\Media\File_Set;
use Postferry\Media\Paths;
use Postferry\Storage\Db;
use Postferry\Support\Request_Cache;
use Postferry\Writing;

/**
 * Finds Distributor's copies. The plugin need not be active. The original's own list of copies is unreliable, and is not read.
 */
final class Distributor {
	public const NAME      = 'Distributor';
	public const POST_KEY  = 'dt_original_post_id';
	public const MEDIA_KEY = 'dt_original_media_id';

	/**
	 * Tells, by one indexed query in a request, whether the site has any such copy.
	 */
	public static function was_used(): bool {
		global $wpdb;
		$key = 'distributor_' . get_current_blog_id();
		if ( null === Request_Cache::get( $key ) ) {
			Request_Cache::set( $key, (bool) Db::numbers( "SELECT post_id FROM $wpdb->postmeta WHERE meta_key IN (%s, %s) LIMIT 1", self::POST_KEY, self::MEDIA_KEY ) );
		}
		return Request_Cache::get( $key );
	}

	/**
	 * Returns the SQL that selects the posts whose key holds the ID of one of some originals, on whatever site.
	 *
	 * @param Original[] $originals Any number of them.
	 */
	public static function naming( string $key, array $originals ): string {
		global $wpdb;
		$ids = array_map( 'strval', array_column( $originals, 'id' ) );
		return "SELECT post_id FROM $wpdb->postmeta WHERE meta_key IN (" . Db::texts( array( $key ) ) . ') AND meta_value IN (' . Db::texts( $ids ) . ')';
	}

	/**
	 * Picks the copies of a post from some candidates: the linked ones first, and the oldest first.
	 *
	 * @param int[]      $ids       The candidates, ascending.
	 * @param Original[] $originals Where the post lives.
	 * @return Claim[]
	 */
	public static function copies( array $ids, array $originals ): array {
		$linked   = array();
		$unlinked = array();
		$pushes   = array();
		foreach ( $ids as $id ) {
			// A duplicate inherits the meta, and with it the time of the push.
			$push = self::meta( $id, 'dt_syndicate_time' ) . ' ' . get_post_field( 'post_author', $id );
			if ( ! array_filter( $originals, static fn( Original $original ): bool => self::is_copy_of( $id, $original ) ) || isset( $pushes[ $push ] ) || self::meta( $id, '_dp_original' ) ) {
				continue;
			}
			if ( self::meta( $id, 'dt_syndicate_time' ) ) {
				$pushes[ $push ] = true;
			}
			if ( self::meta( $id, 'dt_unlinked' ) ) {
				$unlinked[] = new Claim( $id, self::NAME, true );
			} else {
				$linked[] = new Claim( $id, self::NAME );
			}
		}
		return array_merge( $linked, $unlinked );
	}

	/**
	 * Picks the copies of an attachment. Distributor makes one for each post that uses it, and attaches it to that post.
	 *
	 * @param int[]      $ids       The candidates, ascending.
	 * @param Original[] $originals Where the attachment lives.
	 * @return Claim[]
	 */
	public static function attachments( array $ids, array $originals, Writing $write ): array {
		$claims = array();
		foreach ( $ids as $id ) {
			$parent = (int) wp_get_post_parent_id( $id );
			foreach ( self::meta( $parent, 'dt_unlinked' ) ? array() : $originals as $original ) {
				$url = self::meta( $id, 'dt_original_media_url' );
				// The file's address may be a CDN's. The sites of a network share a host, so alone it needs the file's name too.
				$is_from_site = '' !== self::site_of( $parent ) ? $original->is_on( self::site_of( $parent ) ) : $original->is_near( $url ) && self::has_file( $write, $url );
				if ( $is_from_site && (int) self::meta( $id, self::MEDIA_KEY ) === $original->id ) {
					$claims[] = new Claim( $id, self::NAME );
				}
			}
		}
		return $claims;
	}

	/**
	 * Returns the post that a linked copy was made from, as the protocol's Original.
	 *
	 * @return array{site: string, id: int}|null
	 */
	public static function original_of( int $id ): ?array {
		$post = self::was_used() ? (int) self::meta( $id, self::POST_KEY ) : 0;
		if ( ! $post || self::meta( $id, 'dt_unlinked' ) || self::meta( $id, 'dt_original_post_deleted' ) || self::meta( $id, '_dp_original' ) ) {
			return null;
		}
		return array(
			'site' => esc_url_raw( self::site_of( $id ) ),
			'id'   => $post,
		);
	}

	/**
	 * Tells whether a post's links name an original.
	 */
	private static function is_copy_of( int $id, Original $original ): bool {
		if ( (int) self::meta( $id, self::POST_KEY ) !== $original->id || self::meta( $id, 'dt_original_post_deleted' ) ) {
			return false;
		}
		$url = self::meta( $id, 'dt_original_post_url' );
		if ( $original->is_at( $url ) ) {
			return true;
		}
		// A copy of a copy can name the first site beside the second's ID and address.
		return $original->is_on( self::site_of( $id ) ) && ( '' === $url || self::meta( $id, 'dt_original_blog_id' ) || $original->is_near( $url ) );
	}

	/**
	 * Returns the address of the site that a copy came from, or "".
	 */
	private static function site_of( int $id ): string {
		$blog = (int) self::meta( $id, 'dt_original_blog_id' );
		if ( $blog ) {
			return is_multisite() && get_site( $blog ) ? get_home_url( $blog ) : '';
		}
		return self::meta( $id, 'dt_original_site_url' );
	}

	/**
	 * Tells whether an address ends in the name of the file that is arriving, scaled or not.
	 */
	private static function has_file( Writing $write, string $url ): bool {
		$stem = static fn( string $name ): string => (string) preg_replace( '/(-scaled|-rotated|-e\d{13})*\.\w+\z/', '', $name );
		$row  = $write->first( 'file' );
		return '' !== $row && $stem( File_Set::parse( $row )->main()['name'] ) === $stem( Paths::name( rawurldecode( (string) strtok( $url, '?#' ) ) ) );
	}

	/**
	 * Returns a key's value, or "" if it is not text.
	 */
	private static function meta( int $id, string $key ): string {
		$value = $id ? get_post_meta( $id, $key, true ) : '';
		return is_scalar( $value ) ? (string) $value : '';
	}
}
