<?php
/**
 * The hub's words in the user's language.
 *
 * @package Postferry
 */

namespace Postferry\Pairing;

/**
 * Translates the texts of an answer by the codes that the hub sends with it. What has no code stays in English.
 */
final class Reasons {
	/**
	 * The members that hold the hub's own words. A post's title may read the same, and is not touched.
	 */
	private const WORDED = array( 'message', 'reason', 'remedy', 'warnings', 'limits' );

	/**
	 * Returns an answer with its texts translated, and without its member "phrases".
	 *
	 * @param array<string, mixed> $answer What the hub answered.
	 * @return array<string, mixed>
	 */
	public static function translate( array $answer ): array {
		$phrases = $answer['phrases'] ?? null;
		if ( ! is_array( $phrases ) ) {
			return $answer;
		}
		unset( $answer['phrases'] );
		$formats = require dirname( \Postferry\PLUGIN_FILE ) . '/languages/reasons.php';
		return self::replace( $answer, false, array_map( static fn( $parts ): ?string => self::join( (array) $parts, $formats ), $phrases ) );
	}

	/**
	 * Puts a text together. It returns null if a newer hub names a code that the plugin lacks.
	 *
	 * @param array[]               $parts   Each has a code and values, or else text.
	 * @param array<string, string> $formats The translation of each code.
	 */
	private static function join( array $parts, array $formats ): ?string {
		$sentences = array();
		foreach ( $parts as $part ) {
			$format = isset( $part['code'] ) ? $formats[ $part['code'] ] ?? null : $part['text'] ?? null;
			if ( null === $format ) {
				return null;
			}
			// Not sprintf(), which throws at a translator's slip.
			$values = array();
			foreach ( $part['values'] ?? array() as $index => $value ) {
				$values[ '%' . ( $index + 1 ) . '$s' ] = $value;
			}
			$sentences[] = strtr( $format, $values );
		}
		return implode( ' ', $sentences );
	}

	/**
	 * Replaces the hub's texts in a part of an answer.
	 *
	 * @param mixed[]                    $members      The part.
	 * @param bool                       $is_worded    Whether it is a list of the hub's texts.
	 * @param array<string, string|null> $translations By English text.
	 * @return mixed[]
	 */
	private static function replace( array $members, bool $is_worded, array $translations ): array {
		foreach ( $members as $key => $member ) {
			$holds_words = is_int( $key ) ? $is_worded : in_array( $key, self::WORDED, true );
			if ( is_array( $member ) ) {
				$members[ $key ] = self::replace( $member, $holds_words, $translations );
			} elseif ( $holds_words && is_string( $member ) ) {
				$members[ $key ] = $translations[ $member ] ?? $member;
			}
		}
		return $members;
	}
}
