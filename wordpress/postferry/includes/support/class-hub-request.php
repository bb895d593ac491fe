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
}
