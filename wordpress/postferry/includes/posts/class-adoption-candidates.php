<?php
/**
 * Existing posts that may be the one being written.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Items\Batch_Search;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Finds the posts that are like a write, the best first.
 */
final class Adoption_Candidates {
	private const SHARED_IDENTIFIER = 'codicts-voxel-crossposter_unique_identifier';

	/**
	 * Finds posts with the same shared identifier, and then those with the same slug and date.
	 *
	 * @return int[]
	 */
	public static function of( Writing $write, bool $match_slug, Batch_Search $batch ): array {
		$slug = Slugs::clean( $write->first( 'slug' ) );
		$date = '' === $write->first( 'date' ) ? Reader::NO_DATE : $write->first( 'date' );
		return array_merge( self::by_identifier( $write, $batch ), '' === $slug ? self::drafts( $write, $date, $batch ) : self::by_slug( $write, $slug, $date, $match_slug ) );
	}

	/**
	 * Finds posts with the write's shared identifier.
	 *
	 * @return int[]
	 */
	private static function by_identifier( Writing $write, Batch_Search $batch ): array {
		global $wpdb;
		$identifiers = static fn( array $writes ): array => Db::storable( array_diff( array_map( static fn( Writing $one ): string => $one->first( 'meta:' . self::SHARED_IDENTIFIER ), $writes ), array( '' ) ) );
		$own         = $identifiers( array( $write ) );
		if ( ! $own ) {
			return array();
		}
		$marked = "meta_key = '" . self::SHARED_IDENTIFIER . "'";
		$likely = $batch->condition( 'identifier', static fn( array $writes ): string => "SELECT post_id FROM $wpdb->postmeta WHERE $marked AND meta_value IN (" . Db::texts( $identifiers( $writes ) ) . ')' );
		// Only the first comparison can use an index, and only the second is exact.
		return Db::numbers(
			"SELECT ID FROM $wpdb->posts JOIN $wpdb->postmeta ON post_id = ID WHERE $likely AND $marked AND meta_value = %s AND BINARY meta_value = %s
			AND post_type = %s AND post_status <> 'auto-draft' ORDER BY post_status = 'trash', ID LIMIT 20",
			$own[0],
			$own[0],
			$write->type
		);
	}

	/**
	 * Finds posts with a slug and a date, or with the slug alone if the route says so.
	 *
	 * @return int[]
	 */
	private static function by_slug( Writing $write, string $slug, string $date, bool $match_slug ): array {
		global $wpdb;
		$trashed = 'trashed' === $write->first( 'life' );
		// By slug alone, a trashed post would take a live one with it.
		$any_date = $match_slug && ! $trashed;
		return Db::numbers(
			"SELECT ID FROM $wpdb->posts WHERE post_name IN (%s, %s) AND post_type = %s AND post_status NOT IN ('auto-draft', %s) AND (%d OR post_date_gmt = %s)
			ORDER BY post_parent = %d DESC, post_date_gmt = %s DESC, ID LIMIT 20",
			$slug,
			$trashed ? "{$slug}__trashed" : $slug,
			$write->type,
			$trashed ? '' : 'trash',
			(int) $any_date,
			$date,
			(int) $write->first( 'parent' ),
			$date
		);
	}

	/**
	 * Finds drafts that are the same in all but their ID. Having no slug, they cannot be matched by one.
	 *
	 * @return int[]
	 */
	private static function drafts( Writing $write, string $date, Batch_Search $batch ): array {
		global $wpdb;
		if ( '' === $write->first( 'title' ) . $write->first( 'content' ) || '' === $write->first( 'modified' ) ) {
			return array();
		}
		$trashed = 'trashed' === $write->first( 'life' );
		$likely  = $batch->condition( 'draft', static fn( array $writes ): string => "SELECT ID FROM $wpdb->posts WHERE (post_name = '' OR post_name LIKE '\\_\\_trashed%') AND " . self::has_text( $writes ) );
		return Db::numbers(
			"SELECT ID FROM $wpdb->posts WHERE $likely AND post_name LIKE %s AND post_type = %s AND post_status = %s AND post_date_gmt = %s AND " . self::has_text( array( $write ) ) . ' ORDER BY ID LIMIT 20',
			$trashed ? $wpdb->esc_like( '__trashed' ) . '%' : '',
			$write->type,
			$trashed ? 'trash' : $write->first( 'status' ),
			$date
		);
	}

	/**
	 * Returns the condition that a post has the title, content and modification time of a write.
	 *
	 * @param Writing[] $writes Any of these.
	 */
	private static function has_text( array $writes ): string {
		$times  = preg_grep( '/^[\d: -]{19}\z/', array_map( static fn( Writing $write ): string => $write->first( 'modified' ), $writes ) );
		$hashes = array_map( static fn( Writing $write ): string => md5( $write->first( 'title' ) . $write->first( 'content' ) ), $writes );
		return '(post_modified_gmt IN (' . Db::texts( $times ) . ') OR post_modified IN (' . Db::texts( array_map( 'get_date_from_gmt', $times ) ) . '))
			AND MD5(CONCAT(post_title, post_content)) IN (' . Db::texts( $hashes ) . ')';
	}
}
