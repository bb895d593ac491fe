<?php
/**
 * Signed requests to the hub.
 *
 * @package Postferry
 */

namespace Postferry\Pairing;

/**
 * Speaks to the hub that paired this site.
 */
final class Hub {
	/**
	 * The transient that holds the address of the hub that took a test notice, or "" after a test that failed.
	 */
	public const REACHED = 'postferry_reached_hub';

	/**
	 * Tells the hub which items changed. None means "collect my outbox".
	 *
	 * @param array<array{kind: string, id: int}> $items The changed items.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function notice( array $items = array() ) {
		if ( ! Settings::is_enabled() ) {
			return new \WP_Error( 'disabled', __( 'Postferry is switched off on this site.', 'postferry' ) );
		}
		$body   = array(
			'v'     => \Postferry\PROTOCOL,
			'items' => count( $items ) > 1000 ? array() : array_values( $items ),
		);
		$answer = self::post( 'notices', $body, 3 );
		// The hub must not go on counting on notices. Its next visit has them tested again.
		if ( is_wp_error( $answer ) && get_transient( self::REACHED ) ) {
			delete_transient( self::REACHED );
		}
		return $answer;
	}

	/**
	 * Makes a call on behalf of the plugin's screens, and returns the decoded answer.
	 *
	 * @param array<string, mixed> $args The call's arguments.
	 * @return array<string, mixed>|\WP_Error An error's data holds "status" and "remedy" when the hub answered.
	 */
	public static function call( string $call, array $args = array(), float $timeout = 5 ) {
		$body = array(
			'call' => $call,
			'args' => (object) $args,
		);
		return self::post( 'site', $body, $timeout );
	}

	/**
	 * Posts a body, signed as a Standard Webhook.
	 *
	 * @param array<string, mixed> $body What to send.
	 * @return array<string, mixed>|\WP_Error
	 */
	private static function post( string $path, array $body, float $timeout ) {
		$pairing = Settings::pairing();
		if ( '' === $pairing['site'] ) {
			return new \WP_Error( 'not_paired', __( 'No hub has paired this site yet.', 'postferry' ) );
		}
		if ( '' !== Settings::moved() ) {
			return new \WP_Error( 'moved', Settings::moved() );
		}
		$json     = (string) wp_json_encode( $body );
		$id       = 'msg_' . bin2hex( random_bytes( 12 ) );
		$time     = (string) time();
		$key      = (string) base64_decode( preg_replace( '/^whsec_/', '', $pairing['secret'] ), true );
		$response = wp_remote_post(
			untrailingslashit( $pairing['hub'] ) . "/v1/$path/" . rawurlencode( $pairing['site'] ),
			array(
				'timeout'     => $timeout,
				'redirection' => 0,
				'user-agent'  => 'Postferry/' . \Postferry\VERSION,
				'body'        => $json,
				'headers'     => array(
					'Content-Type'      => 'application/json',
					'Postferry-Phrases' => '1',
					'Webhook-Id'        => $id,
					'Webhook-Timestamp' => $time,
					'Webhook-Signature' => 'v1,' . base64_encode( hash_hmac( 'sha256', "$id.$time.$json", $key, true ) ),
				),
			)
		);
		if ( is_wp_error( $response ) ) {
			/* translators: %s: a network error. */
			return new \WP_Error( 'hub_unreachable', sprintf( __( 'The hub did not answer: %s', 'postferry' ), $response->get_error_message() ) );
		}
		return self::decode( (int) wp_remote_retrieve_response_code( $response ), wp_remote_retrieve_body( $response ) );
	}

	/**
	 * Reads the hub's answer.
	 *
	 * @return array<string, mixed>|\WP_Error
	 */
	private static function decode( int $status, string $body ) {
		$answer = json_decode( $body, true );
		$answer = is_array( $answer ) ? Reasons::translate( $answer ) : $answer;
		if ( $status >= 200 && $status < 300 && ( is_array( $answer ) || 200 !== $status ) ) {
			return (array) $answer;
		}
		$error = is_array( $answer ) ? array_filter( (array) ( $answer['error'] ?? $answer ), 'is_string' ) : array();
		return new \WP_Error(
			$error['code'] ?? 'hub_error',
			/* translators: %d: an HTTP status. */
			$error['message'] ?? sprintf( __( 'The hub gave an unexpected answer, with status %d.', 'postferry' ), $status ),
			array(
				'status' => $status,
				'remedy' => $error['remedy'] ?? '',
			)
		);
	}
}
