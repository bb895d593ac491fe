<?php
/**
 * The items behind the addresses of pages.
 *
 * @package Postferry
 */

namespace Postferry\Kinds;

use Postferry\Identity\Address_Book;
use Postferry\Storage\Db;

/**
 * Finds the post or term whose address a URL is. A URL that says more, such as a feed's, is nobody's.
 */
final class Permalinks {
	/**
	 * Finds the items that URLs point at.
	 *
	 * @param string[] $urls Any URLs.
	 * @return array<string, array{kind: string, id: int, variant: string}>
	 */
	public static function describe( array $urls ): array {
		$found = array();
		foreach ( $urls as $url ) {
			$path = Address_Book::path( $url );
			$item = '' === $path ? null : self::by_id( $path ) ?? self::by_address( $url );
			if ( $item ) {
				$found[ $url ] = array_combine( array( 'kind', 'id', 'variant' ), $item );
			}
		}
		return $found;
	}

	/**
	 * Reads a link such as "?p=7", which also leads to drafts.
	 *
	 * @return array{string, int, string}|null
	 */
	private static function by_id( string $rest ): ?array {
		if ( ! preg_match( '/^\?(?:post_type=[\w-]+&)?(p|page_id|attachment_id|cat)=(\d{1,18})\z/', $rest, $match ) ) {
			return null;
		}
		// With plain permalinks this is the item's usual address, and so becomes the usual one elsewhere.
		$variant = get_option( 'permalink_structure' ) ? '@query' : '@page';
		if ( 'cat' === $match[1] ) {
			return get_term( (int) $match[2], 'category' ) instanceof \WP_Term ? array( 'term', (int) $match[2], $variant ) : null;
		}
		return array( 'post', (int) $match[2], $variant );
	}

	/**
	 * Finds the item that a visitor reaches, or else a hidden one. WordPress redirects past a draft that has taken a slug.
	 *
	 * @return array{string, int, string}|null
	 */
	private static function by_address( string $url ): ?array {
		$holder = self::by_slug( $url );
		if ( $holder && self::is_public( $holder[0], $holder[1] ) ) {
			return $holder;
		}
		$former = self::former_holders( $url );
		$public = array_filter( $former, static fn( array $item ): bool => self::is_public( $item[0], $item[1] ) );
		return array_values( $public )[0] ?? $holder ?? $former[0] ?? null;
	}

	/**
	 * Tells whether a visitor may see an item, and so learn its address.
	 */
	public static function is_public( string $kind, int $id ): bool {
		return 'post' === $kind ? is_post_publicly_viewable( $id ) : is_term_publicly_viewable( $id );
	}

	/**
	 * Tries the items whose slug ends the URL, and then WordPress's rewrite rules.
	 *
	 * @return array{string, int, string}|null
	 */
	private static function by_slug( string $url ): ?array {
		global $wpdb;
		$plain = Address_Book::plain( $url );
		$last  = (string) preg_replace( '#^.*[/=]#s', '', $plain );
		$slugs = Db::texts( array( strtolower( rawurlencode( $last ) ), sanitize_title( pathinfo( $last, PATHINFO_FILENAME ) ) ) );
		foreach ( Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_name IN ($slugs) AND post_name <> '' ORDER BY post_status = 'publish' DESC, ID LIMIT 100" ) as $id ) {
			if ( self::is_permalink( $id, $plain ) ) {
				return array( 'post', $id, '@page' );
			}
		}
		foreach ( Db::numbers( "SELECT term_id FROM $wpdb->terms WHERE slug IN ($slugs, " . Db::texts( array( 'post-format-' . sanitize_key( $last ) ) ) . ') LIMIT 100' ) as $id ) {
			$variant = array_search( $plain, array_map( array( Address_Book::class, 'plain' ), Kinds::handler( 'term' )->urls( $id ) ), true );
			if ( $variant ) {
				return array( 'term', $id, $variant );
			}
		}
		$id = url_to_postid( $url );
		return $id && self::is_permalink( $id, $plain ) ? array( 'post', $id, '@page' ) : null;
	}

	/**
	 * Lists the item that the address last led to, and then the posts whose former slugs WordPress redirects from.
	 *
	 * @return array<array{string, int, string}>
	 */
	private static function former_holders( string $url ): array {
		global $wpdb;
		$link    = Address_Book::item_at( $url );
		$holders = $link ? array( array( $link->kind, $link->id, '@page' ) ) : array();
		if ( $link && self::is_public( $link->kind, $link->id ) ) {
			return $holders;
		}
		$plain = Address_Book::plain( $url );
		$slug  = sanitize_title( pathinfo( $plain, PATHINFO_FILENAME ) );
		foreach ( Db::numbers( "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = '_wp_old_slug' AND meta_value = %s LIMIT 100", $slug ) as $id ) {
			if ( self::is_permalink( $id, $plain, $slug ) ) {
				$holders[] = array( 'post', $id, '@page' );
			}
		}
		return $holders;
	}

	/**
	 * Tells whether an address is a post's, or will be once it is published.
	 *
	 * @param string $former_slug A slug to try in place of the post's own.
	 */
	private static function is_permalink( int $id, string $plain, string $former_slug = '' ): bool {
		$post = get_post( $id );
		if ( ! $post || ! post_type_exists( $post->post_type ) ) {
			return false;
		}
		if ( '' !== $former_slug || in_array( $post->post_status, array( 'draft', 'pending', 'future' ), true ) ) {
			$post              = clone $post;
			$post->post_name   = '' === $former_slug ? $post->post_name : $former_slug;
			$post->post_status = 'publish';
			$post->filter      = 'sample';
		}
		return Address_Book::plain( (string) get_permalink( $post ) ) === $plain;
	}
}
