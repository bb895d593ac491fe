<?php
/**
 * Work that nobody should wait for.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Runs work last of all, once the client has its whole response.
 */
final class After_Response {
	/**
	 * A plain buffer, which lets go of a large download before it fills the memory.
	 */
	private const BUFFER = array( null, 4 * MB_IN_BYTES );

	/**
	 * The work, which is told whether the response is complete.
	 *
	 * @var array<callable(bool): void>
	 */
	private array $works = array();

	/**
	 * The level of the buffer that holds the output back, or 0.
	 */
	private int $buffer = 0;

	/**
	 * Schedules the work, unless it is scheduled already.
	 *
	 * @param callable(bool): void $work The work.
	 */
	public function run( callable $work ): void {
		$is_first = ! $this->works;
		if ( ! in_array( $work, $this->works, true ) ) {
			$this->works[] = $work;
		}
		if ( ! $is_first ) {
			return;
		}
		if ( 'cli' !== PHP_SAPI && '' === self::finisher() && ! headers_sent() && ! did_action( 'shutdown' ) ) {
			// Such a server ends a response early only if it is told the length, so the output is held back.
			remove_action( 'shutdown', 'wp_ob_end_flush_all', 1 );
			ob_start( ...self::BUFFER );
			$this->buffer = ob_get_level();
		}
		self::last( array( $this, 'finish' ) );
	}

	/**
	 * Runs a function after those that other code has registered for the shutdown.
	 */
	public static function last( callable $callback ): void {
		register_shutdown_function( static fn() => register_shutdown_function( $callback ) );
	}

	/**
	 * Tells whether the server can end any response early, even one whose output has begun.
	 */
	public static function is_certain(): bool {
		return '' !== self::finisher();
	}

	/**
	 * Ends the response and does the work.
	 */
	public function finish(): void {
		ignore_user_abort( true );
		if ( function_exists( 'session_status' ) && PHP_SESSION_ACTIVE === session_status() ) {
			session_write_close();
		}
		$complete    = $this->end_response();
		$works       = $this->works;
		$this->works = array();
		foreach ( $works as $work ) {
			$work( $complete );
		}
	}

	/**
	 * Ends the response, and tells whether the client can know that it has ended.
	 */
	private function end_response(): bool {
		if ( 'cli' === PHP_SAPI ) {
			return true;
		}
		if ( '' !== self::finisher() ) {
			call_user_func( self::finisher() );
			return true;
		}
		while ( ob_get_level() > max( 1, $this->buffer ) ) {
			if ( ! ( ob_get_status()['flags'] & PHP_OUTPUT_HANDLER_REMOVABLE ) || ! ob_end_flush() ) {
				return wp_doing_cron();
			}
		}
		// What another handler, such as one that compresses, will make of its buffer is not known.
		if ( headers_sent() || array_diff( ob_list_handlers(), array( 'default output handler' ) ) ) {
			return wp_doing_cron();
		}
		if ( function_exists( 'apache_setenv' ) ) {
			apache_setenv( 'no-gzip', '1' );
		}
		header( 'Content-Length: ' . array_sum( array_column( ob_get_status( true ), 'buffer_used' ) ) );
		header( 'Connection: close' );
		wp_ob_end_flush_all();
		flush();
		return true;
	}

	/**
	 * Names the server's function for ending a response, or returns "".
	 */
	private static function finisher(): string {
		return (string) current( array_filter( array( 'fastcgi_finish_request', 'litespeed_finish_request' ), 'function_exists' ) );
	}
}
