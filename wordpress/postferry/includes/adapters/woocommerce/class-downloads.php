<?php
/**
 * Files that a shop sells.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Reading;
use Postferry\Storage\Db;

/**
 * Keeps paid files from travelling merely because they were uploaded to a product.
 */
final class Downloads {
	/**
	 * Leaves a product only the attachments that are known to be free.
	 *
	 * WordPress inserts an attachment's row before it names the file, so one without a file may yet turn out to be paid.
	 */
	public static function withhold( Reading $item ): void {
		global $wpdb;
		$attached = $item->fields['attached'] ?? array();
		if ( ! $attached ) {
			return;
		}
		// The product's pictures travel in any case. Leaving them out spares most products the search.
		$free  = array_intersect( $attached, wp_parse_id_list( $item->first( 'meta:_thumbnail_id' ) . ',' . $item->first( 'meta:_product_image_gallery' ) ) );
		$files = Db::rows( "SELECT post_id, meta_value FROM $wpdb->postmeta WHERE meta_key = '_wp_attached_file' AND meta_value <> '' AND post_id IN (" . Db::ids( array_diff( $attached, $free ) ) . ')' );
		$paths = array_filter( array_column( $files, 'meta_value', 'post_id' ), static fn( string $path ): bool => false === strpos( $path, 'woocommerce_uploads/' ) );
		$free  = array_merge( $free, array_keys( array_diff( $paths, self::sold( $paths ) ) ) );

		unset( $item->fields['attached'] );
		$item->attach( array_intersect( $attached, $free ) );
	}

	/**
	 * Has a product read again once one of its attachments has a file, or another one.
	 *
	 * @param mixed $meta_id       The row.
	 * @param mixed $attachment_id The post's ID.
	 * @param mixed $key           The meta key.
	 */
	public static function file_named( $meta_id, $attachment_id = 0, $key = '' ): void {
		$parent = '_wp_attached_file' === $key ? (int) wp_get_post_parent_id( (int) $attachment_id ) : 0;
		if ( $parent && in_array( get_post_type( $parent ), array( 'product', 'product_variation' ), true ) ) {
			postferry_mark_changed( $parent );
		}
	}

	/**
	 * Returns the paths that any product or variation sells, in any size or format.
	 *
	 * @param string[] $paths Values of "_wp_attached_file".
	 * @return string[]
	 */
	private static function sold( array $paths ): array {
		global $wpdb;
		if ( ! $paths ) {
			return array();
		}
		$stems    = array_map( static fn( string $path ): string => '/' . preg_replace( '/(?:-scaled)?\.\w+$/', '.', ltrim( $path, '/' ) ), $paths );
		// An address may have any other character percent-encoded.
		$patterns = array_map( static fn( string $stem ): string => '%' . preg_replace( '~[^A-Za-z0-9/.-]+~', '%', $stem ) . '%', array_values( $stems ) );
		$matches  = implode( ' OR ', array_fill( 0, count( $patterns ), 'meta_value LIKE %s' ) );
		$lists    = implode( "\n", array_column( Db::rows( "SELECT meta_value FROM $wpdb->postmeta WHERE meta_key = '_downloadable_files' AND ($matches)", ...$patterns ), 'meta_value' ) );
		$lists   .= rawurldecode( $lists );
		return array_intersect_key( $paths, array_filter( $stems, static fn( string $stem ): bool => false !== strpos( $lists, $stem ) ) );
	}
}
