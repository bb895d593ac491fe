<?php
/**
 * The limits of one request.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Says when a request should stop, well before PHP or a proxy would end it.
 */
final class Budget {
	private float $deadline;
	private int $memory;

	/**
	 * Starts the clock, and asks for as much memory as wp-admin gets.
	 */
	public function __construct( float $seconds ) {
		wp_raise_memory_limit( 'admin' );
		$time_limit     = (int) ini_get( 'max_execution_time' );
		$memory_limit   = wp_convert_hr_to_bytes( (string) ini_get( 'memory_limit' ) );
		$this->deadline = microtime( true ) + ( $time_limit > 0 ? min( $seconds, $time_limit / 2 ) : $seconds );
		$this->memory   = $memory_limit > 0 ? (int) ( $memory_limit * 0.7 ) : PHP_INT_MAX;
	}

	/**
	 * Tells whether time or memory is running out.
	 */
	public function is_spent(): bool {
		return microtime( true ) > $this->deadline || memory_get_usage() > $this->memory;
	}
}
