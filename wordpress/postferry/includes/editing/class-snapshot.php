<?php
/**
 * A post as an editor holds it.
 *
 * @package Postferry
 */

namespace Postferry\Editing;

use Postferry\Changes\Fingerprints;
use Postferry\Items\Site_Local;
use Postferry\Posts\Reader;

/**
 * Takes a post's fields from WordPress's caches, which are what a screen shows, and so costs no query there.
 */
final class Snapshot {
	public const COLUMNS = Reader::COLUMNS + array(
		'status' => 'post_status',
		'slug'   => 'post_name',
		'date'   => 'post_date',
	);

	/**
	 * Returns the rows of each field.
	 *
	 * @return array<string, string[]>
	 */
	public static function of( \WP_Post $post ): array {
		$fields           = array_map( static fn( string $column ): array => array( (string) $post->$column ), self::COLUMNS );
		$fields['sticky'] = is_sticky( $post->ID ) ? array( '1' ) : array();
		foreach ( get_object_taxonomies( $post->post_type ) as $taxonomy ) {
			$terms                     = get_the_terms( $post, $taxonomy );
			$fields[ "tax:$taxonomy" ] = is_array( $terms ) ? array_map( 'strval', array_column( $terms, 'term_id' ) ) : array();
		}
		$is_local = Site_Local::meta_test();
		foreach ( (array) get_post_meta( $post->ID ) as $key => $rows ) {
			if ( ! $is_local( (string) $key ) ) {
				$fields[ "meta:$key" ] = array_map( 'strval', (array) $rows );
			}
		}
		return $fields;
	}

	/**
	 * Returns a fingerprint of a field that survives a trip through a form. It is "" for an empty field.
	 * It is keyed, since the page also gets those of meta that its user may not see.
	 *
	 * @param string[] $rows The field's rows.
	 */
	public static function fingerprint( string $field, array $rows ): string {
		$rows = array_map( static fn( string $row ): string => trim( str_replace( "\r\n", "\n", $row ) ), $rows );
		if ( 'content' === $field ) {
			// The visual editor adds paragraph tags, and takes them out again.
			$rows = array_map( 'wpautop', $rows );
		} elseif ( 0 === strpos( $field, 'tax:' ) ) {
			sort( $rows );
		}
		return '' === implode( '', $rows ) ? '' : substr( wp_hash( Fingerprints::of( $rows ) ), 0, 16 );
	}
}
