<?php
/**
 * Finding actions.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Failure;
use Postferry\Storage\Db;

/**
 * Answers a query in Action Scheduler's terms, from the site's own table.
 */
final class Search {
	private const ORDERS = array(
		'date'      => 'due',
		'modified'  => 'modified',
		'hook'      => 'hook',
		'group'     => 'group_name',
		'priority'  => 'priority',
		'action_id' => 'action_id',
		'none'      => 'action_id',
	);

	/**
	 * The query.
	 *
	 * @var array<string, mixed>
	 */
	private array $query;

	/**
	 * Prepares a query.
	 *
	 * @param array<string, mixed> $query Its arguments.
	 */
	public function __construct( array $query ) {
		$this->query = $query;
	}

	/**
	 * Selects by what an action does.
	 *
	 * @param mixed $hook  A hook, or empty for any.
	 * @param mixed $args  Arguments, or null for any.
	 * @param mixed $group A group, or empty for any.
	 */
	public static function for_call( $hook, $args, $group ): self {
		return new self( compact( 'hook', 'args', 'group' ) );
	}

	/**
	 * Returns one page of actions by ID, or of their IDs.
	 *
	 * @return array<int, Action|array|int>
	 */
	public function page( string $format ): array {
		$order = self::ORDERS[ $this->query['orderby'] ?? 'date' ] ?? 'due';
		$way   = 'DESC' === strtoupper( (string) ( $this->query['order'] ?? '' ) ) ? 'DESC' : 'ASC';
		$size  = (int) ( $this->query['per_page'] ?? 5 );
		$limit = $size > 0 ? sprintf( 'LIMIT %d, %d', max( 0, (int) ( $this->query['offset'] ?? 0 ) ), $size ) : '';
		$rows  = array_column( $this->rows( "ORDER BY $order $way, action_id $way $limit" ), null, 'action_id' );
		if ( in_array( $format, array( 'ids', 'int' ), true ) ) {
			return array_keys( $rows );
		}
		return array_map( static fn( \stdClass $row ) => ARRAY_A === $format ? get_object_vars( new Action( $row ) ) : new Action( $row ), $rows );
	}

	/**
	 * Returns the next time, true for now, or false for never.
	 *
	 * @return int|bool
	 */
	public function next() {
		$row = $this->rows( 'AND ' . Table::IS_OPEN . " ORDER BY status = 'pending', due LIMIT 1" )[0] ?? null;
		if ( ! $row ) {
			return false;
		}
		return Table::RUNNING === $row->status || $row->is_async ? true : (int) $row->due;
	}

	/**
	 * Cancels the pending action that is due first, and returns its ID.
	 */
	public function cancel_next(): ?int {
		$row = $this->rows( "AND status = 'pending' ORDER BY due, action_id LIMIT 1" )[0] ?? null;
		return $row && self::cancel( "action_id = $row->action_id" ) ? (int) $row->action_id : null;
	}

	/**
	 * Cancels all that match.
	 */
	public function cancel_all(): void {
		// No hook, group or arguments at all is more likely a slip than a wish to stop every plugin's work.
		if ( array_filter( $this->query ) ) {
			self::cancel( $this->condition() );
		}
	}

	/**
	 * Cancels actions. WordPress logs an error of the database, which must not end the caller's request.
	 */
	private static function cancel( string $condition ): bool {
		try {
			return Table::cancel( $condition ) > 0;
		} catch ( Failure $ignored ) {
			return false;
		}
	}

	/**
	 * Runs the query. After an error of the database, which WordPress logs, there are no rows.
	 *
	 * @param string $rest_sql What follows its condition.
	 * @return \stdClass[]
	 */
	private function rows( string $rest_sql ): array {
		try {
			return Db::rows( 'SELECT * FROM ' . Table::name() . " WHERE {$this->condition()} $rest_sql" );
		} catch ( Failure $ignored ) {
			return array();
		}
	}

	/**
	 * Returns the query as SQL.
	 */
	private function condition(): string {
		global $wpdb;
		$query = $this->query;
		$all   = array( 'TRUE' );
		foreach ( array( 'hook', 'group' ) as $key ) {
			if ( is_scalar( $query[ $key ] ?? null ) && '' !== (string) $query[ $key ] ) {
				$all[] = self::ORDERS[ $key ] . ' = ' . Db::texts( array( $query[ $key ] ) );
			}
		}
		if ( is_array( $query['args'] ?? null ) ) {
			$all[] = 'args = BINARY ' . Db::texts( array( Table::encode( $query['args'] ) ) );
		}
		if ( ! empty( $query['status'] ) ) {
			$all[] = '(' . implode( ' OR ', array_map( array( self::class, 'has_status' ), (array) $query['status'] ) ) . ')';
		}
		foreach ( array( 'date', 'modified' ) as $key ) {
			if ( isset( $query[ $key ] ) ) {
				$all[] = self::compare( self::ORDERS[ $key ], (string) ( $query[ "{$key}_compare" ] ?? '' ), $query[ $key ] );
			}
		}
		if ( isset( $query['claimed'] ) ) {
			$all[] = $query['claimed'] ? "status = 'in-progress'" : "status <> 'in-progress'";
		}
		if ( ! empty( $query['search'] ) ) {
			$all[] = 'CONCAT(hook, args) LIKE ' . Db::texts( array( '%' . $wpdb->esc_like( (string) $query['search'] ) . '%' ) );
		}
		return implode( ' AND ', $all );
	}

	/**
	 * Returns the condition for a status, in the hub's spelling or Action Scheduler's.
	 */
	private static function has_status( string $status ): string {
		if ( 'past-due' === strtr( $status, '_', '-' ) ) {
			return "status = 'pending' AND due < " . time();
		}
		return 'status = ' . Db::texts( array( Mirror::STATUSES[ $status ] ?? $status ) );
	}

	/**
	 * Returns the condition for a time. One that cannot be read matches nothing.
	 *
	 * @param mixed $time A date, a Unix time, or text in UTC.
	 */
	private static function compare( string $column, string $operator, $time ): string {
		if ( ! is_numeric( $time ) ) {
			$date = is_string( $time ) ? date_create( $time, new \DateTimeZone( 'UTC' ) ) : $time;
			if ( ! $date instanceof \DateTimeInterface ) {
				return 'FALSE';
			}
			$time = $date->getTimestamp();
		}
		return sprintf( '%s %s %d', $column, in_array( $operator, array( '!=', '>', '>=', '<', '=' ), true ) ? $operator : '<=', $time );
	}
}
