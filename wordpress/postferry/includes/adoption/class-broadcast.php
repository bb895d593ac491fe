<?php
/**
 * The links that the plugin Broadcast keeps in a table of the network.
 *
 * @package Postferry
 */

namespace Postferry\Adoption;

use Postferry\Media\File_Set;
use Postferry\Media\Stored;
use Postferry\Storage\Db;
use Postferry\Support\Request_Cache;
use Postferry\Writing;

/**
 * Finds Broadcast's copies. The plugin need not be active. No user can write to its table, so its word is taken.
 */
final class Broadcast {
	public const NAME = 'Broadcast';

	/**
	 * Finds the child of a post. Unlinking takes the parent out of the child's row, so both rows must agree.
	 */
	public static function copy( Original $original ): ?Claim {
		$blog  = self::blog_of( $original );
		$child = $blog ? (int) ( self::row( $blog, $original->id )['linked_children'][ get_current_blog_id() ] ?? 0 ) : 0;
		if ( ! $child ) {
			return null;
		}
		return new Claim( $child, self::NAME, array( $blog, $original->id ) !== self::parent_of( $child ) );
	}

	/**
	 * Finds an attachment's copies. Broadcast keeps no link for them: they hang on a child, with a like slug and the same bytes.
	 *
	 * @return Claim[]
	 */
	public static function attachments( Original $original, Writing $write ): array {
		global $wpdb;
		$blog = self::blog_of( $original );
		if ( ! $blog || '' === $write->first( 'file' ) || '' === $write->first( 'slug' ) ) {
			return array();
		}
		$set    = File_Set::parse( $write->first( 'file' ) );
		$rows   = Db::rows(
			"SELECT ID, post_parent FROM $wpdb->posts WHERE post_type = 'attachment' AND post_parent > 0 AND post_name LIKE %s
			ORDER BY post_name = %s DESC, post_name LIKE %s DESC, ID LIMIT 100",
			$wpdb->esc_like( (string) preg_replace( '/-\d+\z/', '', $write->first( 'slug' ) ) ) . '%',
			$write->first( 'slug' ),
			$wpdb->esc_like( $write->first( 'slug' ) ) . '-%'
		);
		$claims = array();
		foreach ( $rows as $row ) {
			if ( self::parent_of( (int) $row->post_parent )[0] === $blog && $set->has_main_of( Stored::of( 'post', (int) $row->ID ) ) ) {
				$claims[] = new Claim( (int) $row->ID, self::NAME );
			}
		}
		return $claims;
	}

	/**
	 * Tells whether Broadcast has linked any post of the original's site.
	 */
	public static function has_served( Original $original ): bool {
		$blog = self::blog_of( $original );
		return $blog && Db::numbers( 'SELECT post_id FROM ' . Db::name( self::table() ) . ' WHERE blog_id = %d LIMIT 1', $blog );
	}

	/**
	 * Returns the parent of a child, as the protocol's Original.
	 *
	 * @return array{site: string, id: int}|null
	 */
	public static function original_of( int $id ): ?array {
		list( $blog, $post ) = self::was_used() ? self::parent_of( $id ) : array( 0, 0 );
		if ( ! $post || ! get_site( $blog ) ) {
			return null;
		}
		return array(
			'site' => get_home_url( $blog ),
			'id'   => $post,
		);
	}

	/**
	 * Tells whether the network has the table.
	 */
	private static function was_used(): bool {
		global $wpdb;
		if ( null === Request_Cache::get( 'broadcast' ) ) {
			Request_Cache::set( 'broadcast', is_multisite() && Db::rows( 'SHOW TABLES LIKE %s', $wpdb->esc_like( self::table() ) ) );
		}
		return Request_Cache::get( 'broadcast' );
	}

	/**
	 * Returns the ID in this network of the original's site, or 0.
	 */
	private static function blog_of( Original $original ): int {
		if ( ! self::was_used() ) {
			return 0;
		}
		$address = (array) wp_parse_url( $original->site );
		$host    = $address['host'] ?? '';
		$sites   = get_sites(
			array(
				'domain__in' => array( $host, "$host:" . ( $address['port'] ?? '' ) ),
				'path'       => trailingslashit( $address['path'] ?? '' ),
				'fields'     => 'ids',
			)
		);
		return (int) current( $sites );
	}

	/**
	 * Returns the site and the post that a post of this site is the child of, or zeros.
	 *
	 * @return array{int, int}
	 */
	private static function parent_of( int $id ): array {
		$parent = (array) ( self::row( get_current_blog_id(), $id )['linked_parent'] ?? array() );
		return array( (int) ( $parent['blog_id'] ?? 0 ), (int) ( $parent['post_id'] ?? 0 ) );
	}

	/**
	 * Returns what the table holds for a post. A damaged row holds nothing.
	 *
	 * @return array<string, mixed>
	 */
	private static function row( int $blog, int $id ): array {
		$rows = Db::rows( 'SELECT data FROM ' . Db::name( self::table() ) . ' WHERE blog_id = %d AND post_id = %d LIMIT 1', $blog, $id );
		// phpcs:ignore WordPress.PHP -- This is Broadcast's format, and no object is made from it.
		$data = @unserialize( (string) base64_decode( $rows[0]->data ?? '', true ), array( 'allowed_classes' => false ) );
		return is_array( $data ) ? array_filter( $data, 'is_array' ) : array();
	}

	/**
	 * Names the table.
	 */
	private static function table(): string {
		global $wpdb;
		return $wpdb->base_prefix . '_3wp_broadcast_broadcastdata';
	}
}
