<?php
/**
 * The protocol's values.
 *
 * @package Postferry
 */

namespace Postferry\Support;

use Postferry\Failure;

/**
 * Checks what requests hold, and encodes bytes that JSON cannot.
 */
final class Wire {
	/**
	 * Encodes any bytes.
	 *
	 * @return string|array{base64: string}
	 */
	public static function encode( string $bytes ) {
		return 1 === preg_match( '//u', $bytes ) ? $bytes : array( 'base64' => base64_encode( $bytes ) );
	}

	/**
	 * Encodes every row of some fields.
	 *
	 * @param array<string, string[]> $fields Rows by field.
	 * @return array<string, array<string|array{base64: string}>>
	 */
	public static function encode_fields( array $fields ): array {
		foreach ( $fields as $field => $rows ) {
			// Nearly all are UTF-8, and finding that out in place saves a call for each row.
			foreach ( $rows as $position => $row ) {
				if ( 1 !== preg_match( '//u', $row ) ) {
					$fields[ $field ][ $position ] = self::encode( $row );
				}
			}
		}
		return $fields;
	}

	/**
	 * Decodes what encode() makes.
	 *
	 * @param mixed $text A value from a request.
	 * @throws Failure If it is anything else.
	 */
	public static function decode( $text ): string {
		$bytes = is_array( $text ) && is_string( $text['base64'] ?? null ) ? base64_decode( $text['base64'], true ) : $text;
		if ( ! is_string( $bytes ) ) {
			throw new Failure( 'bad_request', 'A row is neither a string nor {"base64": "..."}.' );
		}
		return $bytes;
	}

	/**
	 * Returns a member that must have the type of its default.
	 *
	 * @param mixed $from     A JSON object.
	 * @param mixed $fallback What a missing member stands for.
	 * @return mixed
	 * @throws Failure If the member has another type.
	 */
	public static function get( $from, string $name, $fallback ) {
		if ( ! is_array( $from ) ) {
			throw new Failure( 'bad_request', "An object with the member \"$name\" was expected." );
		}
		$value = $from[ $name ] ?? $fallback;
		if ( gettype( $value ) !== gettype( $fallback ) ) {
			throw new Failure( 'bad_request', "The member \"$name\" must be of type " . gettype( $fallback ) . '.' );
		}
		return $value;
	}

	/**
	 * Returns a member that must be a list or map of one type.
	 *
	 * @param mixed  $from A JSON object.
	 * @param string $type "integer", "string" or "array".
	 * @return mixed[]
	 * @throws Failure If an entry has another type.
	 */
	public static function entries( $from, string $name, string $type ): array {
		$entries = self::get( $from, $name, array() );
		foreach ( $entries as $entry ) {
			if ( gettype( $entry ) !== $type ) {
				throw new Failure( 'bad_request', "Each entry of \"$name\" must be of type $type." );
			}
		}
		return $entries;
	}

	/**
	 * Returns a member that must be an identity.
	 *
	 * @param mixed $from A JSON object.
	 * @throws Failure If it is not.
	 */
	public static function gid( $from, string $name ): string {
		$gid = self::get( $from, $name, '' );
		if ( ! preg_match( '/^[0-9a-z][0-9a-z_.:-]{0,63}\z/', $gid ) ) {
			throw new Failure( 'bad_request', "The member \"$name\" is not an identity." );
		}
		return $gid;
	}
}
