<?php
/**
 * What other plugins store during the hub's writes.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

/**
 * Notices when another plugin changes the database, other than by adding meta to a post.
 *
 * Such code often looks a row up and then makes or changes it, which two transactions at once would get wrong.
 */
final class Foreign_Writes {
	public bool $were_seen = false;

	/**
	 * Looks at a statement, on the filter "query".
	 *
	 * @param mixed $sql The statement.
	 * @return mixed The same.
	 */
	public function inspect( $sql ) {
		global $wpdb;
		$is_harmless = $this->were_seen || ! is_string( $sql ) || 0 === strpos( $sql, "INSERT INTO `$wpdb->postmeta` " ) || preg_match( '/^[\s(]*(?:SELECT|SHOW)\b/i', $sql );
		if ( ! $is_harmless && self::has_foreign_caller() ) {
			$this->were_seen = true;
		}
		return $sql;
	}

	/**
	 * Tells whether any code that has run since the request reached Postferry is neither WordPress nor Postferry.
	 */
	private static function has_foreign_caller(): bool {
		$own        = dirname( \Postferry\PLUGIN_FILE ) . DIRECTORY_SEPARATOR;
		$core       = realpath( ABSPATH . WPINC ) . DIRECTORY_SEPARATOR;
		$is_reached = false;
		$is_foreign = false;
		// phpcs:ignore WordPress.PHP.DevelopmentFunctions.error_log_debug_backtrace -- Nothing else says who runs a statement.
		foreach ( array_reverse( array_column( debug_backtrace( DEBUG_BACKTRACE_IGNORE_ARGS ), 'file' ) ) as $file ) {
			$is_own     = 0 === strpos( $file, $own );
			$is_reached = $is_reached || $is_own;
			$is_foreign = $is_foreign || ( $is_reached && ! $is_own && 0 !== strpos( $file, $core ) );
		}
		return $is_foreign;
	}
}
