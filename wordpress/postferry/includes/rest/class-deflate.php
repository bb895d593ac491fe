<?php
/**
 * Compressed requests and replies.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Failure;

/**
 * Compresses inside the JSON, which survives whatever other plugins print around it. See docs/internals/protocol.md.
 */
final class Deflate {
	/**
	 * The size of reply below which compressing saves too little.
	 */
	private const MIN_BYTES = 4 * KB_IN_BYTES;

	/**
	 * Larger bodies travel as they are, since compressing takes memory for further copies.
	 */
	private const MAX_BYTES = 12 * MB_IN_BYTES;

	/**
	 * Tells whether the hub takes a compressed reply, and this site can make one.
	 */
	public static function is_agreed(): bool {
		return isset( $_SERVER['HTTP_X_POSTFERRY_DEFLATE'] ) && function_exists( 'gzdeflate' ) && function_exists( 'gzinflate' );
	}

	/**
	 * Returns how large a request may be once it is inflated, which is no more than PHP would take plainly.
	 */
	public static function limit(): int {
		$limit = wp_convert_hr_to_bytes( (string) ini_get( 'post_max_size' ) );
		return $limit > 0 ? min( $limit, self::MAX_BYTES ) : self::MAX_BYTES;
	}

	/**
	 * Returns the request that a body holds.
	 *
	 * @param array<string, mixed> $body The body, compressed or not.
	 * @return array<string, mixed>
	 * @throws Failure If it is damaged or too large.
	 */
	public static function unpack( array $body ): array {
		if ( ! isset( $body['deflated'] ) || ! self::is_agreed() ) {
			return $body;
		}
		$packed = is_string( $body['deflated'] ) ? base64_decode( $body['deflated'], true ) : false;
		// It warns as well as returning false, and may overshoot its limit.
		$text    = $packed ? @gzinflate( $packed, self::limit() ) : false; // phpcs:ignore WordPress.PHP.NoSilencedErrors -- The failure is reported below.
		$request = false !== $text && strlen( $text ) <= self::limit() ? json_decode( $text, true ) : null;
		if ( ! is_array( $request ) ) {
			throw new Failure( 'bad_deflate', 'A compressed request is damaged, or holds more than ' . size_format( self::limit() ) . '.', '', false );
		}
		return $request;
	}

	/**
	 * Returns a reply's data compressed, as a JSON string, or "" if that is not worth it.
	 */
	public static function pack( string $json ): string {
		$size = strlen( $json );
		// The lowest level is much faster than the usual one, and its output little larger.
		$packed = $size > self::MIN_BYTES && $size <= self::MAX_BYTES ? gzdeflate( $json, 1 ) : false;
		return false !== $packed && strlen( $packed ) * 4 < $size * 3 ? '"' . base64_encode( $packed ) . '"' : '';
	}
}
