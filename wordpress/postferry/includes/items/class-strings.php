<?php
/**
 * The strings inside a stored value.
 *
 * @package Postferry
 */

namespace Postferry\Items;

/**
 * Changes text inside serialized data without unserializing it, so that every other byte stays.
 */
final class Strings {
	/**
	 * Passes each string of a serialized row through a callback, or the whole row if it is not serialized.
	 *
	 * @param callable(string, string): string $change Gets the text, and the string just before it, which for a value is its key.
	 */
	public static function map( string $row, callable $change, string $key = '' ): string {
		if ( ! is_serialized( $row ) ) {
			return $change( $row, $key );
		}
		$result = '';
		$at     = 0;
		$before = $key;
		while ( preg_match( '/(?<![^;{}])s:(\d+):"/', $row, $head, PREG_OFFSET_CAPTURE, $at ) ) {
			$start = $head[0][1] + strlen( $head[0][0] );
			$end   = $start + (int) $head[1][0];
			if ( '";' !== substr( $row, $end, 2 ) ) {
				return $row;
			}
			// Keys and values alternate, so a string that directly follows a key is its value.
			$is_value = $head[0][1] === $at && '' !== $before;
			$text     = substr( $row, $start, $end - $start );
			$changed  = self::map( $text, $change, $is_value ? $before : '' );
			$is_entry = ! $is_value && self::follows_index( substr( $row, $at, $head[0][1] - $at ), '' !== $before );
			$result  .= substr( $row, $at, $head[0][1] - $at ) . 's:' . strlen( $changed ) . ':"' . $changed . '";';
			$at       = $end + 2;
			$before   = $is_value || $is_entry ? '' : $text;
		}
		return $result . substr( $row, $at );
	}

	/**
	 * Tells whether the tokens between two strings end with an integer key.
	 *
	 * @param bool $after_key Whether the first of the two strings was a key.
	 */
	private static function follows_index( string $between, bool $after_key ): bool {
		$brace = max( (int) strrpos( " $between", '{' ), (int) strrpos( " $between", '}' ) );
		return 1 === ( substr_count( substr( $between, $brace ), ';' ) + (int) ( $after_key && 0 === $brace ) ) % 2;
	}
}
