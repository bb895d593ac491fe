<?php
/**
 * The items behind the addresses of pages.
 *
 * @package Postferry
 */

namespace Postferry\Kinds;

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
		$home  = self::plain( (string) get_option( 'home' ) );
		$found = array();
		foreach ( $urls as $url ) {
			$plain = self::plain( $url );
			$rest  = 0 === strpos( $plain, $home ) ? (string) substr( $plain, strlen( $home ) ) : '';
			$item  = preg_match( '#^[/?].#', $rest ) ? self::by_id( $rest ) ?? self::by_slug( $url, $plain ) : null;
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
	 * Tries the items whose slug ends the URL, and then WordPress's rewrite rules.
	 *
	 * @return array{string, int, string}|null
	 */
	private static function by_slug( string $url, string $plain ): ?array {
		global $wpdb;
		$last  = (string) preg_replace( '#^.*[/=]#s', '', $plain );
		$slugs = Db::texts( array( strtolower( rawurlencode( $last ) ), sanitize_title( pathinfo( $last, PATHINFO_FILENAME ) ) ) );
		foreach ( Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_name IN ($slugs) AND post_name <> '' ORDER BY post_status = 'publish' DESC, ID LIMIT 100" ) as $id ) {
			if ( self::is_permalink( $id, $plain ) ) {
				return array( 'post', $id, '@page' );
			}
		}
		foreach ( Db::numbers( "SELECT term_id FROM $wpdb->terms WHERE slug IN ($slugs, " . Db::texts( array( 'post-format-' . sanitize_key( $last ) ) ) . ') LIMIT 100' ) as $id ) {
			$variant = array_search( $plain, array_map( array( self::class, 'plain' ), Kinds::handler( 'term' )->urls( $id ) ), true );
			if ( $variant ) {
				return array( 'term', $id, $variant );
			}
		}
		$id = url_to_postid( $url );
		return $id && self::is_permalink( $id, $plain ) ? array( 'post', $id, '@page' ) : null;
	}

	/**
	 * Tells whether an address is a post's, or will be once it is published.
	 */
	private static function is_permalink( int $id, string $plain ): bool {
		$post = get_post( $id );
		if ( ! $post || ! post_type_exists( $post->post_type ) ) {
			return false;
		}
		if ( in_array( $post->post_status, array( 'draft', 'pending', 'future' ), true ) ) {
			$post              = clone $post;
			$post->post_status = 'publish';
			$post->filter      = 'sample';
		}
		return self::plain( (string) get_permalink( $post ) ) === $plain;
	}

	/**
	 * Reduces a URL to what decides the page: not its scheme, "www.", case, encoding or last slash.
	 */
	private static function plain( string $url ): string {
		$url = strtolower( rawurldecode( str_replace( array( '&#038;', '&amp;' ), '&', $url ) ) );
		return (string) preg_replace( array( '#^(?:https?:)?//(?:www\.)?#', '#/(?:index\.php)?(?=\?|\z)#' ), '', $url );
	}
}
