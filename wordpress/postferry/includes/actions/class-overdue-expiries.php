<?php
/**
 * Expiring posts without the hub.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Storage\Db;
use Postferry\Storage\Locks;
use Postferry\Support\Best_Effort;
use Postferry\Support\Budget;

/**
 * Carries out, before a page is shown, the expiries that the hub has not fired on time.
 *
 * An autoloaded option holds the time of the next one, so that a page view makes no query to find that none is due.
 */
final class Overdue_Expiries {
	private const OPTION = 'postferry_next_expiry';

	/**
	 * How long one visitor is kept waiting. The next goes on with the rest.
	 */
	private const MAX_SECONDS = 3;

	private const IS_PENDING = "hook IN ('postferry_expire_post', 'postferry_expire_terms') AND status = 'pending' AND by_hub = 0";

	/**
	 * Brings the option up to date with the timers.
	 *
	 * @param int $not_before The earliest time for the next try.
	 */
	public static function plan( int $not_before = 1 ): void {
		$due  = Db::numbers( 'SELECT MIN(due) FROM ' . Table::name() . ' WHERE ' . self::IS_PENDING )[0];
		$next = $due ? max( $due, $not_before ) : 0;
		if ( (int) ( wp_load_alloptions()[ self::OPTION ] ?? 0 ) !== $next ) {
			update_option( self::OPTION, $next, true );
		}
	}

	/**
	 * Runs what is due, if anything is.
	 */
	public static function run(): void {
		$next = (int) ( wp_load_alloptions()[ self::OPTION ] ?? 0 );
		if ( $next > 0 && $next <= time() ) {
			Best_Effort::run( static fn() => Locks::during( 'overdue', self::MAX_SECONDS, static fn() => self::expire_due() ) );
		}
	}

	/**
	 * Runs the timers that are due. Each one that works cancels itself, which the hub learns when it is back.
	 */
	private static function expire_due(): void {
		$retry = time() + MINUTE_IN_SECONDS;
		// Should another plugin's hook end PHP, that must not happen to every visitor.
		update_option( self::OPTION, $retry, true );
		$budget = new Budget( self::MAX_SECONDS );
		$user   = get_current_user_id();
		// The change is not this visitor's.
		wp_set_current_user( 0 );
		$rows    = Db::rows( 'SELECT * FROM ' . Table::name() . ' WHERE ' . self::IS_PENDING . ' AND due <= %d ORDER BY due LIMIT 200', time() );
		$expired = 0;
		foreach ( $rows as $row ) {
			if ( $budget->is_spent() ) {
				break;
			}
			Best_Effort::run(
				static function () use ( $row, &$expired ): void {
					$expired += (int) ( '' === Post_Timers::run( $row ) );
				}
			);
		}
		wp_set_current_user( $user );
		self::plan( $rows && ! $expired ? $retry : 1 );
	}
}
