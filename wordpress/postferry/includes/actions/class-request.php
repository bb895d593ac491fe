<?php
/**
 * A call that schedules an action.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Failure;
use Postferry\Storage\Db;
use Postferry\Storage\Locks;

/**
 * Checks the arguments of the scheduling functions, and stores the action.
 */
final class Request {
	/**
	 * The end of the year 2199.
	 */
	public const LAST_TIME = 7258118399;

	private const MAX_ARGS     = 8000;
	private const MAX_INTERVAL = 3660 * DAY_IN_SECONDS;

	/**
	 * Adds an action and returns its ID, or 0 if it is refused or not unique.
	 *
	 * @param string               $caller The public function.
	 * @param array<string, mixed> $call   Its arguments by name.
	 */
	public static function schedule( string $caller, array $call ): int {
		try {
			$columns = self::call( $call ) + self::timing( $call ) + array( 'uid' => bin2hex( random_bytes( 8 ) ) );
			return $call['unique'] ? self::put_unique( $columns ) : Table::put( $columns );
		} catch ( Failure $failure ) {
			/**
			 * Fires when an action is not scheduled because something is wrong.
			 *
			 * @param \WP_Error            $error The reason.
			 * @param array<string, mixed> $call  The function's arguments by name.
			 */
			do_action( 'postferry_action_refused', new \WP_Error( $failure->cause, $failure->getMessage() ), $call );
			_doing_it_wrong( esc_html( $caller ), esc_html( $failure->getMessage() ), '' );
			if ( ! WP_DEBUG ) {
				error_log( "$caller(): {$failure->getMessage()}" );
			}
			return 0;
		}
	}

	/**
	 * Returns a Unix time.
	 *
	 * @param mixed $time A number or a date.
	 * @throws Failure If it is neither, or out of range.
	 */
	public static function time( $time ): int {
		$time = $time instanceof \DateTimeInterface ? $time->getTimestamp() : $time;
		if ( ! is_numeric( $time ) || ! ( $time >= 0 && $time <= self::LAST_TIME ) ) {
			throw new Failure( 'invalid', __( 'The time must be a date or a Unix time in seconds, between the years 1970 and 2199.', 'postferry' ) );
		}
		return (int) $time;
	}

	/**
	 * Returns the columns that say what to run.
	 *
	 * @param array<string, mixed> $call The arguments by name.
	 * @return array<string, int|string>
	 * @throws Failure With the reason.
	 */
	private static function call( array $call ): array {
		$is_name = static fn( $name ): bool => is_scalar( $name ) && strlen( (string) $name ) <= 191 && preg_match( '/^\P{Cc}*\z/u', (string) $name );
		if ( ! $is_name( $call['hook'] ) || '' === trim( (string) $call['hook'] ) || ! $is_name( $call['group'] ?? '' ) ) {
			throw new Failure( 'invalid', __( 'An action needs a hook name. That and its group have at most 191 bytes, on one line.', 'postferry' ) );
		}
		$args = is_array( $call['args'] ) ? Table::encode( $call['args'] ) : '';
		if ( '' === $args || strlen( $args ) > self::MAX_ARGS ) {
			throw new Failure( 'invalid', __( 'The arguments must be an array that takes at most 8,000 bytes as JSON.', 'postferry' ) );
		}
		if ( ! is_numeric( $call['priority'] ) || $call['priority'] < 0 || $call['priority'] > 255 ) {
			throw new Failure( 'invalid', __( 'The priority is a number from 0 to 255.', 'postferry' ) );
		}
		return array(
			'hook'       => (string) $call['hook'],
			'args'       => $args,
			'group_name' => (string) $call['group'],
			'priority'   => (int) $call['priority'],
		);
	}

	/**
	 * Returns the columns that say when.
	 *
	 * @param array<string, mixed> $call The arguments by name.
	 * @return array<string, int|string>
	 * @throws Failure With the reason.
	 */
	private static function timing( array $call ): array {
		$is_async = ! array_key_exists( 'timestamp', $call );
		$start    = $is_async ? time() : self::time( $call['timestamp'] );
		$columns  = array( 'is_async' => (int) $is_async );
		if ( array_key_exists( 'interval_in_seconds', $call ) ) {
			$every = $call['interval_in_seconds'];
			if ( ! is_numeric( $every ) || $every < 0 || $every > self::MAX_INTERVAL || floor( (float) $every ) !== (float) $every ) {
				throw new Failure( 'invalid', __( 'The interval is a whole number of seconds, up to ten years.', 'postferry' ) );
			}
			$columns['every'] = (int) $every;
		}
		if ( array_key_exists( 'schedule', $call ) ) {
			$cron    = new Cron( is_string( $call['schedule'] ) ? $call['schedule'] : '' );
			$start   = max( $start, time() );
			$columns = array(
				'cron' => $cron->expression,
				'zone' => $cron->zone,
				'due'  => $cron->first_from( $start ),
			);
		}
		return $columns + array(
			'start' => $start,
			'due'   => $start,
		);
	}

	/**
	 * Stores an action unless one with its hook, arguments and group is open.
	 *
	 * @param array<string, int|string> $columns Its columns.
	 */
	private static function put_unique( array $columns ): int {
		$put = static function () use ( $columns ): int {
			$twin = 'SELECT 1 FROM ' . Table::name() . ' WHERE hook = %s AND group_name = %s AND args = BINARY %s AND ' . Table::IS_OPEN . ' LIMIT 1';
			return Db::rows( $twin, $columns['hook'], $columns['group_name'], $columns['args'] ) ? 0 : Table::put( $columns );
		};
		return (int) Locks::during( "unique {$columns['hook']} {$columns['group_name']} {$columns['args']}", 5, $put );
	}
}
