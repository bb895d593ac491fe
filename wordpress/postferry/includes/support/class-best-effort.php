<?php
/**
 * Work that may fail quietly.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Keeps a failure of Postferry's from breaking the save, or other code, that it runs inside.
 */
final class Best_Effort {
	/**
	 * Runs work, and logs what it throws.
	 */
	public static function run( callable $work ): void {
		try {
			$work();
		} catch ( \Throwable $thrown ) {
			error_log( 'Postferry could not record a change: ' . $thrown->getMessage() );
		}
	}
}
