<?php
/**
 * Telling page views that a write is not committed yet.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

/**
 * Page caches purge on a save's hooks, which in a transaction come before the commit. A visitor in between would have
 * the old page cached again, so they wait for the commit while this flag is up. That works with any cache.
 *
 * The flag is the time at which it was raised. It is kept in a file and in any persistent object cache, so a page view makes no query for it.
 * The cache reaches other web servers, and the file outlasts a purge that flushes the cache.
 */
final class Write_Flag {
	private const WAIT_SECONDS = 2;

	/**
	 * After this long, a flag is taken to be left over from a process that was killed.
	 */
	private const LIFE_SECONDS = 60;

	/**
	 * What this request has stored, or "".
	 */
	private string $raised = '';

	/**
	 * Raises the flag, unless this request has.
	 */
	public function raise(): void {
		if ( '' !== $this->raised ) {
			return;
		}
		$this->raised = sprintf( '%.6F', microtime( true ) );
		if ( wp_using_ext_object_cache() ) {
			wp_cache_set( 'writing', $this->raised, 'postferry', self::LIFE_SECONDS );
		}
		// A site may keep its uploads elsewhere, or have none yet.
		wp_mkdir_p( dirname( self::path() ) );
		@file_put_contents( self::path(), $this->raised ); // phpcs:ignore WordPress.PHP.NoSilencedErrors, WordPress.WP.AlternativeFunctions -- A folder that is read-only must not fail the write.
	}

	/**
	 * Lowers the flag, unless the next write has raised it meanwhile.
	 */
	public function lower(): void {
		$own          = $this->raised;
		$this->raised = '';
		if ( '' === $own ) {
			return;
		}
		if ( self::in_cache() === $own ) {
			wp_cache_delete( 'writing', 'postferry' );
		}
		if ( self::in_file() === $own ) {
			@unlink( self::path() ); // phpcs:ignore WordPress.PHP.NoSilencedErrors, WordPress.WP.AlternativeFunctions -- The next write may have removed it.
		}
	}

	/**
	 * Holds a page view until the write in progress is committed, and keeps its page out of caches, since another write may follow.
	 */
	public static function await_commit(): void {
		$flag = self::read();
		if ( (float) $flag < time() - self::LIFE_SECONDS ) {
			return;
		}
		if ( ! defined( 'DONOTCACHEPAGE' ) ) {
			define( 'DONOTCACHEPAGE', true ); // phpcs:ignore WordPress.NamingConventions.PrefixAllGlobals -- Cache plugins read it.
		}
		nocache_headers();
		// A save hook may be waiting for this very page.
		if ( 0 === strpos( sanitize_text_field( wp_unslash( $_SERVER['HTTP_USER_AGENT'] ?? '' ) ), 'WordPress/' ) ) {
			return;
		}
		$until = min( (float) $flag, microtime( true ) ) + self::WAIT_SECONDS;
		while ( microtime( true ) < $until && self::read() === $flag ) {
			usleep( 10000 );
		}
	}

	/**
	 * Returns the flag, or "" while it is down.
	 */
	private static function read(): string {
		return self::in_cache() ?: self::in_file();
	}

	/**
	 * Returns what a persistent object cache holds, or "".
	 */
	private static function in_cache(): string {
		return wp_using_ext_object_cache() ? (string) wp_cache_get( 'writing', 'postferry', true ) : '';
	}

	/**
	 * Returns what the file holds, or "".
	 */
	private static function in_file(): string {
		// phpcs:ignore WordPress.PHP.NoSilencedErrors, WordPress.WP.AlternativeFunctions -- It may go at any moment.
		return file_exists( self::path() ) ? (string) @file_get_contents( self::path() ) : '';
	}

	/**
	 * Names the file. It does not follow wp_upload_dir(), which may lead to a remote store.
	 */
	private static function path(): string {
		return WP_CONTENT_DIR . '/uploads/.postferry-writing-' . get_current_blog_id();
	}
}
