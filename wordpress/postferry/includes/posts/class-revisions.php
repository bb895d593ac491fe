<?php
/**
 * Revisions of what a write overwrites.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Items\Meta;
use Postferry\Support\Scoped_Hooks;
use Postferry\Support\Wire;
use Postferry\Writing;

/**
 * Saves a revision whether or not the post's type keeps any.
 */
final class Revisions {
	/**
	 * Holds, as JSON on the revision, the overwritten fields that are neither text nor meta.
	 */
	private const OTHER_FIELDS = '_postferry_overwritten';

	/**
	 * Saves the post as it is, with the meta and other fields about to be overwritten, and tells whether it could.
	 *
	 * @param string[] $fields The fields about to be overwritten.
	 */
	public static function keep( Writing $write, array $fields ): bool {
		$post  = get_post( $write->id );
		$text  = wp_slash( wp_array_slice_assoc( $post->to_array(), array( 'post_title', 'post_content', 'post_excerpt' ) ) );
		$hooks = new Scoped_Hooks();
		$hooks->add( 'wp_insert_post_data', static fn( array $data ): array => 'revision' === $data['post_type'] ? $text + $data : $data, PHP_INT_MAX );
		try {
			$revision = _wp_put_post_revision( $post );
		} finally {
			$hooks->remove();
		}
		if ( is_wp_error( $revision ) || ! $revision ) {
			return false;
		}

		$meta  = array();
		$other = array();
		foreach ( array_diff( $fields, array( 'title', 'content', 'excerpt' ) ) as $field ) {
			$rows = $write->before->fields[ $field ] ?? array();
			if ( 0 === strpos( $field, 'meta:' ) ) {
				$meta[ substr( $field, 5 ) ] = $rows;
			} else {
				$other[ $field ] = array_map( array( Wire::class, 'encode' ), $rows );
			}
		}
		if ( $other ) {
			$meta[ self::OTHER_FIELDS ] = array( (string) wp_json_encode( $other ) );
		}
		( new Meta( 'post' ) )->replace( $revision, $meta );
		// A low limit on revisions would otherwise have the save that follows prune this one.
		$id = $write->id;
		add_filter( 'wp_revisions_to_keep', static fn( $limit, \WP_Post $of ) => $of->ID === $id && $limit > 0 ? max( 2, $limit ) : $limit, PHP_INT_MAX, 2 );
		return true;
	}
}
