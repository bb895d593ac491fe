<?php
/**
 * Time, and the identities that are made from it.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

use Postferry\Support\Request_Cache;

/**
 * The site's clock.
 */
final class Clock {
	/**
	 * Returns the Unix time in microseconds.
	 */
	public static function now(): int {
		$time = (array) gettimeofday();
		return $time['sec'] * 1000000 + $time['usec'];
	}

	/**
	 * Returns a UUIDv7 that sorts after every earlier one of this request.
	 */
	public static function new_gid(): string {
		$now = self::now();
		// A tick is a 4096th of a millisecond.
		$tick = max( (int) Request_Cache::get( 'last_gid_tick' ) + 1, ( intdiv( $now, 1000 ) << 12 ) + $now % 1000 * 4 );
		Request_Cache::set( 'last_gid_tick', $tick );

		$random    = random_bytes( 8 );
		$random[0] = chr( ord( $random[0] ) & 0x3f | 0x80 );
		$hex       = sprintf( '%012x7%03x', $tick >> 12, $tick & 0xfff ) . bin2hex( $random );
		return vsprintf( '%s%s-%s-%s-%s-%s%s%s', str_split( $hex, 4 ) );
	}
}
