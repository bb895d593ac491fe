<?php
/**
 * Where links have led.
 *
 * @package Postferry
 */

namespace Postferry\Identity;

use Postferry\Storage\Db;
use Postferry\Storage\Schema;

/**
 * Remembers the item behind each address that a synced post links to, so that the link outlives a rename.
 */
final class Address_Book {
	/**
	 * Reduces a URL to what decides the page: not its scheme, "www.", case, encoding or last slash.
	 */
	public static function plain( string $url ): string {
		$url = strtolower( rawurldecode( str_replace( array( '&#038;', '&amp;' ), '&', $url ) ) );
		return (string) preg_replace( array( '#^(?:https?:)?//(?:www\.)?#', '#/(?:index\.php)?(?=\?|\z)#' ), '', $url );
	}

	/**
	 * Returns what follows the home address in a plain URL, or "" for the home page and for other sites.
	 */
	public static function path( string $url ): string {
		$home  = self::plain( (string) get_option( 'home' ) );
		$plain = self::plain( $url );
		$path  = 0 === strpos( $plain, $home ) ? (string) substr( $plain, strlen( $home ) ) : '';
		return preg_match( '#^[/?].#', $path ) ? $path : '';
	}

	/**
	 * Notes which items some addresses lead to now.
	 *
	 * @param array<string, string> $gids Identities by URL.
	 */
	public static function remember( array $gids ): void {
		$rows = array();
		foreach ( array_diff_assoc( $gids, self::find( array_keys( $gids ) ) ) as $url => $gid ) {
			if ( '' !== self::key( $url ) ) {
				$rows[] = '(' . Db::texts( array( self::key( $url ), $gid ) ) . ')';
			}
		}
		if ( $rows ) {
			Db::run( 'REPLACE INTO ' . Schema::table( 'addresses' ) . ' (address, gid) VALUES ' . implode( ',', $rows ) );
		}
	}

	/**
	 * Returns the identities that addresses last led to, by URL.
	 *
	 * @param string[] $urls Any URLs.
	 * @return array<string, string>
	 */
	public static function find( array $urls ): array {
		$keys = array_filter( array_combine( $urls, array_map( array( self::class, 'key' ), $urls ) ) );
		if ( ! $keys ) {
			return array();
		}
		$gids = array_column( Db::rows( 'SELECT address, gid FROM ' . Schema::table( 'addresses' ) . ' WHERE address IN (' . Db::texts( $keys ) . ')' ), 'gid', 'address' );
		return array_filter( array_map( static fn( string $key ): string => $gids[ $key ] ?? '', $keys ) );
	}

	/**
	 * Returns the link of the item that an address last led to, if that still exists.
	 */
	public static function item_at( string $url ): ?Link {
		$gid  = self::find( array( $url ) )[ $url ] ?? '';
		$link = '' === $gid ? null : Links::by_gid( array( $gid ) )[ $gid ] ?? null;
		return $link && ! $link->deleted ? $link : null;
	}

	/**
	 * Returns an address's key, or "" for one that needs none: a link by ID never changes.
	 */
	private static function key( string $url ): string {
		$path = self::path( $url );
		return '' === $path || preg_match( '/[?&](?:p|page_id|attachment_id|cat)=\d+\z/', $path ) ? '' : md5( $path );
	}
}
