<?php
/**
 * Redirects from former addresses.
 *
 * @package Postferry
 */

namespace Postferry\Kinds;

use Postferry\Failure;
use Postferry\Identity\Address_Book;
use Postferry\Pairing\Settings;
use Postferry\Storage\Schema;

/**
 * Sends a visitor on from an address that a synced post links to. WordPress does that only for a post's own former slug.
 */
final class Old_Links {
	/**
	 * Redirects a request for a page that was not found, if its item has moved.
	 */
	public static function redirect(): void {
		if ( ! Settings::was_paired() ) {
			return;
		}
		$asked = preg_replace( '#^(\w+://[^/]+).*#s', '$1', (string) get_option( 'home' ) ) . esc_url_raw( wp_unslash( $_SERVER['REQUEST_URI'] ?? '' ) );
		// With plain permalinks the query is the address, as in "?product=rope". Otherwise it only tracks a campaign.
		$asked = '' === Address_Book::path( explode( '?', $asked )[0] ) ? $asked : explode( '?', $asked )[0];
		try {
			Schema::ensure();
			$link = Address_Book::item_at( $asked );
		} catch ( Failure $ignored ) {
			return;
		}
		$url = $link && Permalinks::is_public( $link->kind, $link->id ) ? Kinds::handler( $link->kind )->urls( $link->id )['@page'] ?? '' : '';
		// Not permanent, because another item may take the address.
		if ( '' !== $url && Address_Book::plain( $url ) !== Address_Book::plain( $asked ) && wp_safe_redirect( $url, 302, 'Postferry' ) ) {
			exit;
		}
	}
}
