<?php
/**
 * The address of the routes that the hub calls.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Tells the hub's requests from all others.
 */
final class Hub_Request {
	public const NAMESPACE = 'postferry/v1';

	/**
	 * Tells whether a route is one of the hub's. WordPress matches routes in any case.
	 */
	public static function matches( string $route ): bool {
		return 0 === stripos( $route, '/' . self::NAMESPACE . '/' );
	}

	/**
	 * Tells whether the hub is waiting for this request, and not a person.
	 */
	public static function is_current(): bool {
		$route = $GLOBALS['wp']->query_vars['rest_route'] ?? '';
		return is_string( $route ) && self::matches( $route );
	}

	/**
	 * Returns the headers with which the hub passed this site's web server, for a request that the site makes to itself.
	 *
	 * @return array<string, string> None for an address on another host than the hub has called.
	 */
	public static function access_headers( string $url ): array {
		$address = (array) wp_parse_url( $url );
		$host    = ( $address['host'] ?? '' ) . ( isset( $address['port'] ) ? ":{$address['port']}" : '' );
		if ( ! self::is_current() || 0 !== strcasecmp( $host, sanitize_text_field( wp_unslash( $_SERVER['HTTP_HOST'] ?? '' ) ) ) ) {
			return array();
		}
		$lent = json_decode( (string) base64_decode( sanitize_text_field( wp_unslash( $_SERVER['HTTP_X_POSTFERRY_ACCESS'] ?? '' ) ), true ), true );
		return array_map( static fn( $values ): string => implode( ', ', (array) $values ), (array) $lent );
	}
}
