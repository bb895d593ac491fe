<?php
/**
 * What the site knows of its hub.
 *
 * @package Postferry
 */

namespace Postferry\Pairing;

use Postferry\Support\Request_Cache;

/**
 * Reads and stores the pairing and the enable switch. Reading costs no query.
 */
final class Settings {
	private const PAIRING   = 'postferry_pairing';
	private const ENABLED   = 'postferry_enabled';
	private const CANONICAL = 'postferry_canonical';
	private const CHOICES   = 'postferry_choices';

	/**
	 * Returns the pairing. Its "site" is empty while there is none.
	 *
	 * @return array{site: string, url: string, hub: string, secret: string, send_types: string[], targets: array[], user: int, last_site: string, addresses: string[], former: string[], local_edits?: array[]}
	 */
	public static function pairing(): array {
		return (array) self::option( self::PAIRING, array() ) + array(
			'site'       => '',
			'url'        => '',
			'hub'        => '',
			'secret'     => '',
			'send_types' => array(),
			'targets'    => array(),
			'user'       => 0,
			'last_site'  => '',
			'addresses'  => array(),
			'former'     => array(),
		);
	}

	/**
	 * Stores a pairing, and binds it to the site's present address.
	 *
	 * @param array<string, mixed> $pairing As pairing() returns it.
	 */
	public static function pair( array $pairing ): void {
		// Encoded, so that a search and replace on a copied database does not update them.
		$pairing['addresses'] = array_map( 'bin2hex', array( self::address( get_option( 'home' ) ), self::address( wp_load_alloptions()['home'] ?? '' ) ) );
		update_option( self::PAIRING, $pairing, true );
	}

	/**
	 * Tells whether a hub has paired this site.
	 */
	public static function is_paired(): bool {
		return '' !== self::pairing()['site'];
	}

	/**
	 * Tells whether the site may hold links, which outlast a pairing.
	 */
	public static function was_paired(): bool {
		return '' !== self::pairing()['last_site'];
	}

	/**
	 * Lists the websites that routes take a post type to.
	 *
	 * @return array<array{site: string, url: string, groups: string[]}>
	 */
	public static function websites( string $post_type ): array {
		$websites = array();
		foreach ( self::pairing()['targets'] as $target ) {
			if ( in_array( $post_type, (array) $target['types'], true ) ) {
				$websites[ $target['site'] ] = array(
					'site'   => $target['site'],
					'url'    => $target['url'],
					'groups' => $target['groups'] ?? array(),
				);
			}
		}
		return array_values( $websites );
	}

	/**
	 * Says what becomes of edits to copies, by post type and then by the site that sends them.
	 *
	 * @return array<string, array<string, string>>
	 */
	public static function local_edits(): array {
		return self::pairing()['local_edits'] ?? array();
	}

	/**
	 * Tells whether the enable switch is on.
	 */
	public static function is_enabled(): bool {
		return 'no' !== self::option( self::ENABLED, 'yes' );
	}

	/**
	 * Sets the enable switch.
	 */
	public static function set_enabled( bool $enabled ): void {
		update_option( self::ENABLED, $enabled ? 'yes' : 'no', true );
	}

	/**
	 * Tells whether any copy has ever been given its original's URL as canonical.
	 */
	public static function has_canonicals(): bool {
		return 'yes' === self::option( self::CANONICAL, 'no' );
	}

	/**
	 * Records that page views have to look for a canonical URL from now on.
	 */
	public static function expect_canonicals(): void {
		if ( ! self::has_canonicals() ) {
			update_option( self::CANONICAL, 'yes', true );
		}
	}

	/**
	 * Tells whether any post may have had its targets chosen.
	 */
	public static function may_have_choices(): bool {
		return Request_Cache::get( self::CHOICES . '_expected' ) || 'no' !== self::option( self::CHOICES, 'yes' );
	}

	/**
	 * Records whether the editor has to look for a post's targets.
	 */
	public static function expect_choices( bool $expected ): void {
		// If another request has just stored the same, WordPress keeps the old value for the rest of this one.
		Request_Cache::set( self::CHOICES . '_expected', $expected );
		update_option( self::CHOICES, $expected ? 'yes' : 'no', true );
	}

	/**
	 * Explains why the site is silent at this address, or returns "" if it is where it was paired.
	 */
	public static function moved(): string {
		$pairing = self::pairing();
		$here    = self::address( get_option( 'home' ) );
		if ( '' === $pairing['site'] || '' === $here || ! $pairing['addresses'] ) {
			return '';
		}
		list( $served, $stored ) = array_map( 'hex2bin', $pairing['addresses'] );
		// A WP_HOME that is built from the request is missing on the command line.
		if ( $here === $served || ( 'cli' === PHP_SAPI && $here === $stored ) ) {
			return '';
		}
		return sprintf(
			/* translators: 1: the site's name in the hub, 2: its former address, 3: its present address. */
			__( 'This site was paired as "%1$s" at %2$s but now runs at %3$s, so it may be a copy and sends nothing.', 'postferry' ),
			$pairing['site'],
			$served,
			$here
		);
	}

	/**
	 * Lists the home addresses that the site has moved away from, which older posts may still link to.
	 *
	 * @return string[]
	 */
	public static function former_homes(): array {
		$former = array_diff( array_map( 'hex2bin', self::pairing()['former'] ), array( self::address( get_option( 'home' ) ) ) );
		return array_values( array_map( static fn( string $address ): string => "http://$address", $former ) );
	}

	/**
	 * Reduces a home URL to what tells sites apart: the scheme does not.
	 */
	private static function address( string $url ): string {
		$parts = wp_parse_url( strtolower( $url ) );
		if ( empty( $parts['host'] ) ) {
			return '';
		}
		$port = in_array( $parts['port'] ?? 80, array( 80, 443 ), true ) ? '' : ':' . $parts['port'];
		return $parts['host'] . $port . rtrim( $parts['path'] ?? '', '/' );
	}

	/**
	 * Reads an autoloaded option without the query that get_option() spends on a missing one.
	 *
	 * @param mixed $fallback The value of a missing option.
	 * @return mixed
	 */
	private static function option( string $name, $fallback ) {
		$stored = wp_load_alloptions()[ $name ] ?? null;
		if ( ! is_string( $stored ) || has_filter( "pre_option_$name" ) || has_filter( "option_$name" ) ) {
			return null === $stored ? $fallback : get_option( $name, $fallback );
		}
		// A save asks for the pairing at every hook, and decoding it takes longer with each target.
		$cached = Request_Cache::get( $name );
		if ( ( $cached['stored'] ?? null ) !== $stored ) {
			$cached = compact( 'stored' ) + array( 'value' => get_option( $name, $fallback ) );
			Request_Cache::set( $name, $cached );
		}
		return $cached['value'];
	}
}
