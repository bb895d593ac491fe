<?php
/**
 * Keeping the table and the hub in step.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Failure;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Takes the hub's states of actions, and offers the site's changes.
 */
final class Mirror {
	/**
	 * The table's statuses, by the hub's names.
	 */
	public const STATUSES = array(
		'pending'   => Table::PENDING,
		'running'   => Table::RUNNING,
		'complete'  => Table::COMPLETE,
		'failed'    => Table::FAILED,
		'cancelled' => Table::CANCELLED,
	);

	/**
	 * After so many seconds without a delivery, the hub may have lost an action.
	 */
	private const OVERDUE = 20;

	/**
	 * Answers the route "actions/exchange".
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array{states: array[], announces: bool}
	 */
	public static function exchange( array $body ): array {
		self::authorize();
		foreach ( Wire::entries( $body, 'states', 'array' ) as $state ) {
			self::take( $state );
		}
		$limit   = max( 0, min( Wire::get( $body, 'limit', 0 ), 500 ) );
		$select  = 'SELECT * FROM ' . Table::name();
		$overdue = array();
		if ( Wire::get( $body, 'overdue', false ) ) {
			Post_Timers::catch_up();
			Overdue_Expiries::plan();
			$overdue = Db::rows( "$select WHERE unsent = 0 AND " . Table::IS_OPEN . ' AND due < %d ORDER BY due LIMIT %d', time() - self::OVERDUE, intdiv( $limit, 4 ) );
		}
		$unsent = Db::rows( "$select WHERE unsent = 1 ORDER BY due LIMIT %d", $limit );
		return array(
			'states'    => self::offer( array_merge( $unsent, $overdue ) ),
			'announces' => Wire::get( $body, 'check', false ) && Reachability::is_proven( $unsent ),
		);
	}

	/**
	 * Answers the route "actions/allowed".
	 *
	 * @param array<string, mixed> $body The request.
	 * @throws Failure If the hub may not fire the hook.
	 */
	public static function check_hook( array $body ): object {
		self::authorize();
		$hook = Wire::get( $body, 'hook', '' );
		if ( ! self::allows( $hook ) ) {
			throw new Failure( 'hook_not_allowed', "The site does not allow the hook \"$hook\".", 'Add it to the filter postferry_allowed_hooks on that site.' );
		}
		return (object) array();
	}

	/**
	 * Tells whether the hub may fire a hook that the site has not scheduled.
	 */
	public static function allows( string $hook ): bool {
		/**
		 * Filters the hooks that the hub's operator may schedule on this site, with any arguments.
		 *
		 * @param string[] $hooks Their exact names.
		 */
		return in_array( $hook, (array) apply_filters( 'postferry_allowed_hooks', array() ), true );
	}

	/**
	 * Keeps other users' Application Passwords from reading or firing actions.
	 *
	 * @throws Failure Unless the user paired the site or manages it.
	 */
	public static function authorize(): void {
		if ( get_current_user_id() !== Settings::pairing()['user'] && ! current_user_can( 'manage_options' ) ) {
			throw Permission::denied( 'run timed actions' );
		}
	}

	/**
	 * Returns an action's row, which it makes for one that the operator has added and the site allows.
	 *
	 * @param array<string, mixed> $state The action as the hub has it.
	 */
	public static function row( array $state ): ?\stdClass {
		$uid = Wire::get( $state, 'id', '' );
		if ( ! preg_match( '/^[\w-]{1,64}\z/', $uid ) ) {
			return null;
		}
		$row = Table::get( $uid );
		if ( $row || ! self::allows( Wire::get( $state, 'hook', '' ) ) ) {
			return $row;
		}
		$columns = array(
			'uid'        => $uid,
			'hook'       => $state['hook'],
			'args'       => Table::encode( Wire::get( $state, 'args', array() ) ),
			'group_name' => Wire::get( $state, 'group', '' ),
			'priority'   => Wire::get( $state, 'priority', 10 ),
			'start'      => Wire::get( $state, 'at', 0 ),
			'due'        => Wire::get( $state, 'at', 0 ),
			'every'      => Wire::get( $state, 'every', 0 ),
			'cron'       => Wire::get( $state, 'cron', '' ),
			'zone'       => Wire::get( $state, 'zone', '' ),
			'version'    => Wire::get( $state, 'version', 0 ),
			'by_hub'     => 1,
			'modified'   => time(),
		);
		Db::run( 'INSERT IGNORE INTO ' . Table::name() . ' SET ' . Table::assignments( $columns ) );
		return Table::get( $uid );
	}

	/**
	 * Takes an action's status and time, unless the site has changed it since. What it does is never taken.
	 *
	 * @param array<string, mixed> $state The action as the hub has it.
	 */
	private static function take( array $state ): void {
		$row     = self::row( $state );
		$status  = self::STATUSES[ Wire::get( $state, 'status', '' ) ] ?? Table::PENDING;
		$columns = array(
			'version' => Wire::get( $state, 'version', 0 ),
			'unsent'  => 0,
		);
		if ( ! $row ) {
			return;
		}
		// Only the request that runs an action knows when that begins and ends.
		$stays = Table::CANCELLED === $row->status || Table::RUNNING === $status || ( Table::RUNNING === $row->status && Table::PENDING === $status );
		if ( ! $stays ) {
			$columns['status'] = $status;
			$columns['due']    = Wire::get( $state, 'at', 0 );
		}
		Table::update( $row, $columns, "version <= {$columns['version']}" );
	}

	/**
	 * Turns rows into states.
	 *
	 * @param \stdClass[] $rows The rows.
	 * @return array<array<string, mixed>>
	 */
	private static function offer( array $rows ): array {
		$post_ids = array_map( array( Post_Timers::class, 'post_of' ), $rows );
		$links    = array_filter( $post_ids ) ? Links::of( 'post', array_filter( $post_ids ) ) : array();
		$state    = static fn( \stdClass $row, int $post_id ): array => array(
			'id'       => $row->uid,
			'hook'     => $row->hook,
			'args'     => json_decode( $row->args ) ?? array(),
			'group'    => $row->group_name,
			'priority' => (int) $row->priority,
			'at'       => (int) ( $row->delivery ? $row->due : $row->start ),
			'every'    => (int) $row->every,
			'cron'     => $row->cron,
			'zone'     => $row->zone,
			'status'   => array_search( $row->status, self::STATUSES, true ),
			'version'  => (int) $row->version,
			'gid'      => $links[ $post_id ]->gid ?? '',
		);
		return array_map( $state, $rows, $post_ids );
	}
}
