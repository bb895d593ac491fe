<?php
/**
 * Fields as the columns of a post.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Writing;

/**
 * Works out a post's row, apart from its ID and name.
 */
final class Columns {
	/**
	 * The columns that have no field, or need more than a copy of it.
	 */
	private const OTHERS = array( 'to_ping', 'pinged', 'post_date', 'post_date_gmt', 'post_modified', 'post_modified_gmt' );

	/**
	 * Takes the row's fields out of a write. What is not written keeps its value, or gets WordPress's default in a new post.
	 *
	 * @return array<string, int|string>
	 */
	public static function of( Writing $write, ?\WP_Post $post, string $status ): array {
		$columns = array(
			'post_type'   => $write->type,
			'post_status' => $status,
		);
		foreach ( $post ? array_merge( array_values( Reader::COLUMNS ), self::OTHERS ) : array() as $column ) {
			$columns[ $column ] = $post->$column;
		}
		foreach ( array_intersect_key( Reader::COLUMNS + array( 'guid' => 'guid' ), $write->fields ) as $field => $column ) {
			$value              = $write->fields[ $field ][0] ?? '';
			$columns[ $column ] = in_array( $field, array( 'author', 'parent', 'order' ), true ) ? (int) $value : $value;
		}

		if ( '' !== ( $write->fields['modified'][0] ?? '' ) ) {
			$columns = Dates::columns( 'modified', $write->fields['modified'] ) + $columns;
		}
		if ( '' !== ( $write->fields['date'][0] ?? '' ) ) {
			$columns = Dates::columns( 'date', $write->fields['date'] ) + $columns;
		} elseif ( '' === $write->first( 'date' ) && in_array( $status, array( 'publish', 'future', 'private', 'inherit' ), true ) ) {
			$columns['post_date']     = current_time( 'mysql' );
			$columns['post_date_gmt'] = current_time( 'mysql', true );
		} elseif ( isset( $write->sent['date'] ) && '' === $write->first( 'date' ) ) {
			$columns = Dates::columns( 'date', $write->sent['date'], $columns['post_modified'] ?? current_time( 'mysql' ) ) + $columns;
		}

		$write->fields = array_diff_key( $write->fields, Reader::COLUMNS, array_flip( array( 'guid', 'type', 'life', 'status', 'slug', 'date', 'modified' ) ) );
		return $columns;
	}
}
