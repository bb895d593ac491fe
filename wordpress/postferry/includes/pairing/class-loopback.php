<?php
/**
 * Lets WordPress's authorization screen return to a hub or CLI on the person's own computer.
 *
 * @package Postferry
 */

namespace Postferry\Pairing;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

/**
 * WordPress 7.1 returns to http://127.0.0.1 by itself, since that never leaves the computer. Older versions insist on HTTPS.
 */
final class Loopback {

	/**
	 * Names Postferry to the authorization screen. The hub has the same value.
	 */
	public const APP_ID = '6f0b3c1e-52a7-4d0c-9a43-7c1d5e8b2f64';

	/**
	 * Takes back WordPress's objection to plain HTTP, if Postferry asks and no other host is named.
	 *
	 * @param \WP_Error            $error   What WordPress objects to.
	 * @param array<string, mixed> $request The screen's parameters.
	 */
	public static function allow( \WP_Error $error, array $request ): void {
		if ( self::APP_ID !== ( $request['app_id'] ?? '' ) ) {
			return;
		}
		foreach ( array( 'success_url', 'reject_url' ) as $name ) {
			$url = $request[ $name ] ?? '';
			if ( ! is_string( $url ) || ! preg_match( '~^http://127\.0\.0\.1(:\d+)?/~', $url ) ) {
				return;
			}
		}
		$error->remove( 'invalid_redirect_scheme' );
	}

	/**
	 * Says so in the REST index, which the hub reads before anybody has logged in.
	 */
	public static function announce( \WP_REST_Response $index ): \WP_REST_Response {
		if ( isset( $index->data['authentication']['application-passwords'] ) ) {
			$index->data['authentication']['application-passwords']['postferry_loopback'] = true;
		}
		return $index;
	}
}
