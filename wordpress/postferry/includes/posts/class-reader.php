<?php
/**
 * Posts as fields.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Items\Meta;
use Postferry\Items\Site_Local;
use Postferry\Reading;
use Postferry\Storage\Db;

/**
 * Reads any number of posts in four queries.
 */
final class Reader {
	/**
	 * The fields that are a column as it stands.
	 */
	public const COLUMNS = array(
		'title'            => 'post_title',
		'content'          => 'post_content',
		'excerpt'          => 'post_excerpt',
		'content_filtered' => 'post_content_filtered',
		'password'         => 'post_password',
		'order'            => 'menu_order',
		'comment_status'   => 'comment_status',
		'ping_status'      => 'ping_status',
		'mime'             => 'post_mime_type',
		'author'           => 'post_author',
		'parent'           => 'post_parent',
	);

	public const NO_DATE = '0000-00-00 00:00:00';

	/**
	 * Reads posts.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array<int, Reading>
	 */
	public static function read( array $ids ): array {
		global $wpdb;
		$list     = Db::ids( $ids );
		$posts    = Db::rows( "SELECT * FROM $wpdb->posts WHERE ID IN ($list) AND post_status <> 'auto-draft' ORDER BY ID" );
		$table    = new Meta( 'post' );
		$meta     = $table->load( $ids );
		$terms    = self::terms( $list );
		$is_local = Site_Local::meta_test();
		$local    = Site_Local::taxonomies();
		$zone     = wp_timezone();

		list( $attached, $stickies ) = self::surroundings( $list );

		$readings = array();
		foreach ( $posts as $post ) {
			if ( Site_Local::is_post_type( $post->post_type ) ) {
				continue;
			}
			$id      = (int) $post->ID;
			$reading = new Reading( 'post', $id, $post->post_type, self::columns( $post, $meta[ $id ] ?? array(), $zone ) + Meta::fields( $meta[ $id ] ?? array(), $is_local ) );

			$reading->nulls = $table->nulls( $id );
			$reading->set( 'sticky', array( (int) in_array( $id, $stickies, true ) ) );
			foreach ( array_diff( get_object_taxonomies( $post->post_type ), $local ) as $taxonomy ) {
				$term_ids = $terms[ $id ][ $taxonomy ] ?? array();
				if ( empty( get_taxonomy( $taxonomy )->sort ) ) {
					sort( $term_ids );
				}
				$reading->set( "tax:$taxonomy", $term_ids );
			}
			$reading->attach( $attached[ $id ] ?? array() );
			$readings[ $id ] = $reading;
		}
		return $readings;
	}

	/**
	 * Returns the fields that come from a post's row.
	 *
	 * @param array<int|string, string[]> $meta The post's meta.
	 * @return array<string, string[]>
	 */
	private static function columns( \stdClass $post, array $meta, \DateTimeZone $zone ): array {
		$trashed = 'trash' === $post->post_status;
		$status  = $post->post_status;
		if ( $trashed ) {
			$status = current( array_diff( $meta['_wp_trash_meta_status'] ?? array(), array( '', 'trash', 'auto-draft' ) ) );
			$status = $status ?: ( 'attachment' === $post->post_type ? 'inherit' : 'draft' );
		}
		$values = array(
			'life'     => $trashed ? 'trashed' : 'live',
			'status'   => $status,
			'slug'     => Slugs::real( $post->post_name, $trashed, $meta ),
			'date'     => self::date( $status, $post->post_date_gmt, $post->post_date ),
			'modified' => self::utc( $post->post_modified_gmt, $post->post_modified ),
		);
		foreach ( self::COLUMNS as $field => $column ) {
			$values[ $field ] = (string) $post->$column;
		}
		$fields = array_map( static fn( string $value ): array => array( $value ), $values );
		foreach ( array( 'date', 'modified' ) as $field ) {
			array_push( $fields[ $field ], ...Dates::local_rows( $post, $field, $values[ $field ], $zone ) );
		}
		return $fields;
	}

	/**
	 * Returns a post's date in UTC, or "" for a draft that has none yet.
	 */
	public static function date( string $status, string $utc, string $local ): string {
		$undated = self::NO_DATE === $utc && ! in_array( $status, array( 'publish', 'future', 'private', 'inherit' ), true );
		return $undated ? '' : self::utc( $utc, $local );
	}

	/**
	 * Returns a time in UTC. Drafts and imported posts may hold only the local one.
	 */
	private static function utc( string $utc, string $local ): string {
		if ( self::NO_DATE !== $utc ) {
			return $utc;
		}
		return self::NO_DATE === $local ? '' : get_gmt_from_date( $local );
	}

	/**
	 * Loads term IDs by post and taxonomy, in their stored order.
	 *
	 * @return array<int, array<string, int[]>>
	 */
	private static function terms( string $ids_sql ): array {
		global $wpdb;
		$terms = array();
		$rows  = Db::rows(
			"SELECT r.object_id, t.taxonomy, t.term_id FROM $wpdb->term_relationships r JOIN $wpdb->term_taxonomy t USING (term_taxonomy_id)
			WHERE r.object_id IN ($ids_sql) ORDER BY r.term_order, t.term_id"
		);
		foreach ( $rows as $row ) {
			$terms[ (int) $row->object_id ][ $row->taxonomy ][] = (int) $row->term_id;
		}
		return $terms;
	}

	/**
	 * Loads the attachments of each post, and the sticky posts. The cached option may be older than the hub's last write.
	 *
	 * @return array{array<int, int[]>, int[]}
	 */
	private static function surroundings( string $ids_sql ): array {
		global $wpdb;
		$attached = array();
		$stickies = array();
		$rows     = Db::rows(
			"SELECT post_parent, ID, NULL AS stickies FROM $wpdb->posts WHERE post_parent IN ($ids_sql) AND post_parent > 0 AND post_type = 'attachment' AND post_status <> 'trash'
			UNION ALL SELECT 0, 0, option_value FROM $wpdb->options WHERE option_name = 'sticky_posts'"
		);
		// Sorting a union that holds a text column would make the database write a temporary file.
		usort( $rows, static fn( \stdClass $a, \stdClass $b ): int => $a->ID <=> $b->ID );
		foreach ( $rows as $row ) {
			if ( null === $row->stickies ) {
				$attached[ (int) $row->post_parent ][] = (int) $row->ID;
			} else {
				$stickies = array_map( 'intval', (array) maybe_unserialize( $row->stickies ) );
			}
		}
		return array( $attached, $stickies );
	}
}
