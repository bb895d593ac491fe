<?php
/**
 * The envelope around every reply.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Failure;
use Postferry\Support\Hub_Request;

/**
 * Wraps data and errors as the protocol asks.
 */
final class Reply {
	private const JSON = JSON_UNESCAPED_UNICODE | JSON_UNESCAPED_SLASHES | JSON_INVALID_UTF8_SUBSTITUTE;

	/**
	 * Wraps a route's data.
	 *
	 * @param array<string, mixed>|object $data The data.
	 */
	public static function data( $data ): \WP_REST_Response {
		return self::wrap( 'data', (object) $data, 200 );
	}

	/**
	 * Wraps a failure.
	 */
	public static function error( Failure $failure ): \WP_REST_Response {
		return self::wrap( 'error', $failure->to_array(), $failure->status );
	}

	/**
	 * Prints the reply to one of the hub's requests, also when WordPress refused it before any route ran.
	 *
	 * @param mixed $served Whether other code has printed a reply.
	 * @return mixed
	 */
	public static function serve( $served, \WP_HTTP_Response $response, \WP_REST_Request $request ) {
		if ( $served || 'POST' !== $request->get_method() || ! Hub_Request::matches( $request->get_route() ) ) {
			return $served;
		}
		$body = (array) $response->get_data();
		if ( ! isset( $body['postferry'] ) ) {
			$response = self::error( Auth::explain( (string) ( $body['code'] ?? '' ), (string) ( $body['message'] ?? '' ), $response->get_status() ) );
		}
		// WordPress still has headers to send.
		ob_start();
		self::send( $response );
		return true;
	}

	/**
	 * Prints a wrapped reply.
	 */
	public static function send( \WP_HTTP_Response $response ): void {
		if ( ! headers_sent() ) {
			status_header( $response->get_status() );
			header( 'Content-Type: application/json; charset=UTF-8' );
			header( 'Cache-Control: no-store' );
		}
		$body = array( 'postferry' => \Postferry\PROTOCOL ) + $response->get_data();
		if ( ! isset( $body['data'] ) || ! Deflate::is_agreed() ) {
			echo wp_json_encode( $body, self::JSON );
			return;
		}
		$data   = (string) wp_json_encode( $body['data'], self::JSON );
		$packed = Deflate::pack( $data );
		unset( $body['data'] );
		// In pieces, since a copy of the data may take megabytes.
		// nosemgrep: unescaped-output -- Each piece is JSON.
		echo substr( (string) wp_json_encode( $body, self::JSON ), 0, -1 ), $packed ? ',"deflated":' : ',"data":', $packed ?: $data, '}'; // phpcs:ignore WordPress.Security.EscapeOutput -- It is JSON.
	}

	/**
	 * Makes a response of the envelope with one member.
	 *
	 * @param array<string, mixed>|object $value The member's value.
	 */
	private static function wrap( string $member, $value, int $status ): \WP_REST_Response {
		$body = array(
			'postferry' => \Postferry\PROTOCOL,
			$member     => $value,
		);
		// The hub must tell this from the reply of an older version, which takes a form for an empty request.
		if ( Form::was_sent() ) {
			$body['form'] = true;
		}
		if ( Deflate::is_agreed() ) {
			$body['inflates'] = Deflate::limit();
		}
		return new \WP_REST_Response( $body, $status );
	}
}
