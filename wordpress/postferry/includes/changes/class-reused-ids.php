<?php
/**
 * IDs that come to hold another post.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Site_Local;
use Postferry\Kinds\Kinds;
use Postferry\Posts\Reader;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Storage\Outbox;

/**
 * Notices when a post's row was replaced behind WordPress's back, as by pushing a staging site's tables.
 *
 * The row then gets an identity of its own. The former one is dropped without a deletion, so that its copies stay.
 */
final class Reused_Ids {
	/**
	 * Gives new identities to the posts that are not the ones which their links describe.
	 *
	 * @param array<int, Link>    $links    Links of posts, by local ID.
	 * @param array<int, Reading> $readings Those of the posts that exist, read after their links.
	 * @return array<int, Link> The links afterwards. An ID that now holds no item, such as a revision's, has none.
	 */
	public static function separate( array $links, array $readings ): array {
		foreach ( $links as $id => $link ) {
			$reading = $readings[ $id ] ?? null;
			if ( ! self::is_comparable( $link ) || ! ( $reading ? self::is_another( $link, $reading ) : self::is_taken_by_non_item( $link ) ) ) {
				continue;
			}
			Links::forget( $link );
			unset( $links[ $id ] );
			if ( $reading ) {
				Links::ensure( 'post', array( $id => $reading->type ) );
				$links[ $id ] = Links::update( 'post', $id, static fn( Link $new ) => $new->reuses_id = true );
			}
		}
		return array_filter( $links );
	}

	/**
	 * Does the same for callers that have only the posts' slugs. A post is read only if its slug has changed.
	 *
	 * @param array<string|int, Link>         $links Links of any kind, under any keys.
	 * @param array<int, array{slug: string}> $names The items that exist, by local ID.
	 * @return array<int, Link> The links that replace dropped ones, by local ID.
	 */
	public static function separate_by_slug( array $links, array $names ): array {
		$suspects = array();
		foreach ( $links as $link ) {
			if ( self::is_comparable( $link ) && isset( $names[ $link->id ] ) && ! self::had( $link, 'slug', $names[ $link->id ]['slug'] ) ) {
				$suspects[ $link->id ] = $link;
			}
		}
		$failures = array();
		$readings = Kinds::read( 'post', array_keys( $suspects ), $failures );
		$after    = self::separate( array_intersect_key( $suspects, $readings ), $readings );
		return array_filter( $after, static fn( Link $link ): bool => $link->link_id !== $suspects[ $link->id ]->link_id );
	}

	/**
	 * Returns the fingerprint of a post's guid, without the site's own address, which may change.
	 */
	public static function guid_of( int $id ): string {
		list( $guid, $home ) = preg_replace( '#^https?:#', '', array( get_post( $id )->guid ?? '', (string) get_option( 'home' ) ) );
		return Fingerprints::of( array( str_replace( $home, '', $guid ) ) );
	}

	/**
	 * Returns one fingerprint of a post's title and date, by which a save shows which post it began with.
	 */
	public static function dated_title_of( \WP_Post $post ): string {
		$date = Reader::date( $post->post_status, $post->post_date_gmt, $post->post_date );
		return Fingerprints::of( array( Fingerprints::of( array( $post->post_title ) ), Fingerprints::of( array( $date ) ) ) );
	}

	/**
	 * Tells whether a link describes a post that should exist.
	 */
	private static function is_comparable( Link $link ): bool {
		return 'post' === $link->kind && ! $link->deleted && isset( $link->fingerprints['title'] );
	}

	/**
	 * Tells whether a post has nothing in common with its link, and no edit explains that.
	 */
	private static function is_another( Link $link, Reading $post ): bool {
		$shares = static fn( string $field ): bool => '' !== $post->first( $field ) && self::had( $link, $field, $post->first( $field ) );
		// Two posts may well have one title, so it counts only with the date.
		$has_same_date = self::had( $link, 'date', $post->first( 'date' ) );
		if ( $shares( 'slug' ) || $shares( 'content' ) || ( $has_same_date && $shares( 'title' ) ) ) {
			return false;
		}
		// A search and replace can change all the text, but leaves these.
		$has_same_origin = $link->type === $post->type && $has_same_date && in_array( $link->guid, array( '', self::guid_of( $post->id ) ), true );
		return ! $has_same_origin && ! self::was_edited( $link, $post->id );
	}

	/**
	 * Tells whether the post is known to have had the link's title: with its date when a save began, or with its content in a revision.
	 */
	private static function was_edited( Link $link, int $id ): bool {
		global $wpdb;
		if ( self::was_saved( $link ) ) {
			return true;
		}
		// Another request may have scanned the edit, and the hub taken it, since the link was loaded.
		if ( ( Links::get( 'post', $id )->version ?? $link->version ) > $link->version ) {
			return true;
		}
		foreach ( Db::rows( "SELECT ID, post_title FROM $wpdb->posts WHERE post_parent = %d AND post_type = 'revision' ORDER BY ID DESC", $id ) as $revision ) {
			if ( ! self::had( $link, 'title', $revision->post_title ) ) {
				continue;
			}
			$content = Db::rows( "SELECT post_content FROM $wpdb->posts WHERE ID = %d", $revision->ID )[0]->post_content ?? '';
			// With no content, the title is a sign only if the post has since been given another.
			$is_telling = '' !== $content || ( '' !== $revision->post_title && get_post_field( 'post_title', $id, 'raw' ) !== $revision->post_title );
			if ( $is_telling && self::had( $link, 'content', $content ) ) {
				return true;
			}
		}
		return false;
	}

	/**
	 * Tells whether a save that the hub has yet to read began with the link's title and date.
	 */
	private static function was_saved( Link $link ): bool {
		$dated_title = Fingerprints::of( array( $link->fingerprints['title'], $link->fingerprints['date'] ?? '' ) );
		return in_array( $dated_title, Outbox::entries( 'post', array( $link->id ) )[ $link->id ]['titles'] ?? array(), true );
	}

	/**
	 * Tells whether the ID holds a row that is no item and that the post has not turned into, such as another post's revision.
	 */
	private static function is_taken_by_non_item( Link $link ): bool {
		global $wpdb;
		$row = Db::rows( "SELECT post_type, post_status, post_title, post_name FROM $wpdb->posts WHERE ID = %d", $link->id )[0] ?? null;
		if ( ! $row || ( 'auto-draft' !== $row->post_status && ! Site_Local::is_post_type( $row->post_type ) ) ) {
			return false;
		}
		// WordPress names its own revisions after their post. One that was only given the type keeps its slug.
		if ( 'revision' === $row->post_type && preg_match( '/^\d+-(?:revision|autosave)/', $row->post_name ) ) {
			return true;
		}
		return ! self::had( $link, 'title', $row->post_title ) && ! self::was_saved( $link );
	}

	/**
	 * Tells whether a field had a value when the item was last scanned or written.
	 */
	private static function had( Link $link, string $field, string $value ): bool {
		return ( $link->fingerprints[ $field ] ?? '' ) === Fingerprints::of( array( $value ) );
	}
}
