<?php
/**
 * The site's record of its actions.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Pairing\Settings;
use Postferry\Services;
use Postferry\Storage\Clock;
use Postferry\Storage\Db;
use Postferry\Storage\Schema;

/**
 * Mirrors the hub's actions for this site, and is their outbox: a row that the
 * site changes gets a higher version, and is "unsent" until the hub acknowledges that.
 */
final class Table {
	// The statuses, as Action Scheduler spells them.
	public const PENDING   = 'pending';
	public const RUNNING   = 'in-progress';
	public const COMPLETE  = 'complete';
	public const FAILED    = 'failed';
	public const CANCELLED = 'canceled';

	public const IS_OPEN = "status IN ('pending', 'in-progress')";

	/**
	 * The group of the plugin's own actions.
	 */
	private const GROUP = 'postferry';

	/**
	 * Returns the table's name, once it exists.
	 */
	public static function name(): string {
		Schema::ensure();
		return Schema::table( 'actions' );
	}

	/**
	 * Returns the row with the hub's ID of an action.
	 */
	public static function get( string $uid ): ?\stdClass {
		return Db::rows( 'SELECT * FROM ' . self::name() . ' WHERE uid = %s', $uid )[0] ?? null;
	}

	/**
	 * Stores an action that the site has made, in place of any with its uid. Returns the ID of a new row.
	 *
	 * @param array<string, int|string> $columns Its columns.
	 */
	public static function put( array $columns ): int {
		global $wpdb;
		$set = self::assignments(
			$columns + array(
				'status'   => self::PENDING,
				'delivery' => 0,
			)
		);
		Db::run( 'INSERT INTO ' . self::name() . " SET $set, " . self::as_unsent() . " ON DUPLICATE KEY UPDATE $set, " . self::as_unsent() );
		$action_id = (int) $wpdb->insert_id;
		self::announce();
		return $action_id;
	}

	/**
	 * Keeps one of the plugin's own actions at a time, or with 0 cancels it.
	 *
	 * @param array<string, int|string> $columns Its hook, arguments and whatever else differs from the defaults.
	 */
	public static function keep( string $uid, int $time, array $columns ): void {
		$row     = self::get( $uid );
		$is_open = $row && in_array( $row->status, array( self::PENDING, self::RUNNING ), true );
		if ( $time && ( ! $is_open || (int) $row->start !== $time ) ) {
			self::put(
				$columns + array(
					'uid'        => $uid,
					'group_name' => self::GROUP,
					'start'      => $time,
					'due'        => $time,
				)
			);
		} elseif ( ! $time && $row && self::PENDING === $row->status ) {
			self::cancel( "action_id = $row->action_id" );
		}
	}

	/**
	 * Cancels the open actions that a condition selects, and counts them. One that is running only stops recurring.
	 */
	public static function cancel( string $condition_sql ): int {
		$count = Db::run( 'UPDATE ' . self::name() . " SET status = 'canceled', " . self::as_unsent() . " WHERE $condition_sql AND " . self::IS_OPEN . " AND (status = 'pending' OR every > 0 OR cron <> '')" );
		if ( $count ) {
			self::announce();
		}
		return $count;
	}

	/**
	 * Changes a row without telling the hub, and tells whether it did.
	 *
	 * @param array<string, int|string> $columns       The new values.
	 * @param string                    $condition_sql What else must hold.
	 */
	public static function update( \stdClass $row, array $columns, string $condition_sql = 'TRUE' ): bool {
		$set = self::assignments( $columns + array( 'modified' => time() ) );
		return Db::run( 'UPDATE ' . self::name() . " SET $set WHERE action_id = $row->action_id AND $condition_sql" ) > 0;
	}

	/**
	 * Counts what the hub has yet to acknowledge, and the single actions that are due and have not been tried.
	 */
	public static function backlog(): int {
		$table = self::name();
		$sql   = "SELECT (SELECT COUNT(*) FROM $table WHERE unsent = 1) + (SELECT COUNT(*) FROM $table
			WHERE unsent = 0 AND every = 0 AND cron = '' AND (status = 'in-progress' OR status = 'pending' AND due <= %d AND delivery = 0))";
		return Db::numbers( $sql, time() )[0];
	}

	/**
	 * Encodes arguments as they are stored and compared.
	 *
	 * @param array<mixed> $args The arguments.
	 * @return string Their JSON, or "" if they have none.
	 */
	public static function encode( array $args ): string {
		return (string) json_encode( $args, JSON_PRESERVE_ZERO_FRACTION, 32 ); // phpcs:ignore WordPress.WP.AlternativeFunctions -- wp_json_encode() would alter bytes that are not UTF-8.
	}

	/**
	 * Formats columns for SET.
	 *
	 * @param array<string, int|string> $columns Values by name.
	 */
	public static function assignments( array $columns ): string {
		return implode( ', ', array_map( static fn( string $name, $value ): string => "$name = " . Db::texts( array( $value ) ), array_keys( $columns ), $columns ) );
	}

	/**
	 * Returns the assignments that put a row in the outbox.
	 */
	private static function as_unsent(): string {
		return sprintf( 'unsent = 1, version = GREATEST(version + 1, %d), modified = %d', Clock::now(), time() );
	}

	/**
	 * Asks the hub, after the response, to collect.
	 */
	private static function announce(): void {
		if ( Settings::is_paired() ) {
			Services::recorder()->request_collection();
		}
	}
}
