<?php
/**
 * The route "actions/run".
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Failure;
use Postferry\Storage\Db;
use Postferry\Storage\Locks;
use Postferry\Support\Budget;
use Postferry\Support\Wire;

/**
 * Runs one delivery of an action, once: its outcome is stored, and a repeat is answered from that.
 */
final class Runner {
	private const MAX_SECONDS = 10;
	private const KEEP_ENDED  = 30 * DAY_IN_SECONDS;

	private \stdClass $row;
	private int $delivery;
	private int $version;

	/**
	 * The time of the next run, and that of the next try should this one fail. Each may be 0.
	 */
	private int $following;
	private int $retry;
	private bool $is_running = false;

	/**
	 * Answers the request.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array{results: array[]}
	 */
	public static function handle( array $body ): array {
		Mirror::authorize();
		ignore_user_abort( true );
		wp_raise_memory_limit( 'cron' );
		$budget  = new Budget( self::MAX_SECONDS );
		$results = array();
		$user    = get_current_user_id();
		foreach ( Wire::entries( $body, 'deliveries', 'array' ) as $json ) {
			$id = Wire::get( $json, 'id', '' );
			// As under WP-Cron, nobody is signed in.
			wp_set_current_user( 0 );
			$answer    = $results && $budget->is_spent() ? array( 'deferred', '' ) : Locks::during( "run $id", 0, static fn(): array => ( new self() )->deliver( $json ) );
			$results[] = array( 'id' => $id ) + array_combine( array( 'outcome', 'message' ), $answer ?? array( 'busy', '' ) );
		}
		wp_set_current_user( $user );
		Db::run( 'DELETE FROM ' . Table::name() . " WHERE status IN ('complete', 'failed', 'canceled') AND due < %1\$d AND modified < %1\$d AND unsent = 0 LIMIT 200", time() - self::KEEP_ENDED );
		return compact( 'results' );
	}

	/**
	 * Stores the failure of a hook that ended PHP.
	 */
	public function rescue(): void {
		if ( $this->is_running ) {
			$error = Failure::fatal_error();
			Db::run( 'ROLLBACK' );
			Db::run( 'SET autocommit = 1' );
			$this->conclude( 'failed', $error ? "PHP ended: {$error['message']}" : 'A callback called exit or wp_die().' );
		}
	}

	/**
	 * Decides what to do with a delivery, while no other request runs its action.
	 *
	 * @param array<string, mixed> $json The delivery.
	 * @return array{string, string} The outcome and its message.
	 */
	private function deliver( array $json ): array {
		$this->delivery  = Wire::get( $json, 'delivery', 0 );
		$this->version   = Wire::get( $json, 'version', 0 );
		$this->following = Wire::get( $json, 'following', 0 );
		$this->retry     = Wire::get( $json, 'retry', 0 );

		$row = Mirror::row( $json );
		if ( ! $row || ( $row->by_hub && ! Mirror::allows( $row->hook ) ) ) {
			if ( $row ) {
				Table::update( $row, array( 'status' => Table::FAILED ) );
			}
			return array( 'refused', 'The site has not scheduled this action, and does not allow its hook.' );
		}
		$this->row = $row;
		if ( $this->delivery < (int) $row->delivery ) {
			return array( 'done', 'The site has had a later delivery.' );
		}
		if ( $this->delivery === (int) $row->delivery ) {
			return '' === $row->outcome ? $this->conclude( 'failed', 'PHP was stopped while the hook ran.' ) : $this->conclude( $row->outcome, (string) $row->message );
		}
		$claim = array(
			'status'   => Table::RUNNING,
			'delivery' => $this->delivery,
			'outcome'  => '',
			'unsent'   => 0,
		);
		if ( ! Table::update( $row, $claim, "version = $this->version AND delivery < $this->delivery AND status <> 'canceled'" ) ) {
			// The version must pass the hub's even if the database has been restored.
			Db::run( 'UPDATE ' . Table::name() . ' SET unsent = 1, version = GREATEST(version, %d) WHERE action_id = %d', $this->version + 1, $row->action_id );
			return array( 'changed', '' );
		}
		return $this->run();
	}

	/**
	 * Runs the action as the site has stored it.
	 *
	 * @return array{string, string} The outcome and its message.
	 */
	private function run(): array {
		$level            = ob_get_level();
		$this->is_running = true;
		add_action( 'shutdown', array( $this, 'rescue' ), PHP_INT_MIN );
		ob_start();
		try {
			$outcome = array( 'done', $this->call() );
		} catch ( \Throwable $thrown ) {
			$outcome = array( 'failed', ( $thrown instanceof Failure ? '' : get_class( $thrown ) . ': ' ) . $thrown->getMessage() );
		}
		$this->is_running = false;
		for ( $open = ob_get_level(); $open > $level; $open-- ) {
			ob_end_clean();
		}
		return $this->conclude( ...$outcome );
	}

	/**
	 * Fires the hook, and returns what there is to say of it.
	 *
	 * @throws Failure If nothing listens to it.
	 */
	private function call(): string {
		if ( Post_Timers::post_of( $this->row ) ) {
			return Post_Timers::run( $this->row );
		}
		if ( ! has_action( $this->row->hook ) ) {
			throw new Failure( 'no_callback', "Nothing on the site listens to the hook \"{$this->row->hook}\"." );
		}
		do_action_ref_array( $this->row->hook, array_values( (array) json_decode( $this->row->args, true ) ) ); // phpcs:ignore WordPress.NamingConventions.PrefixAllGlobals -- The hook is the caller's.
		return '';
	}

	/**
	 * Stores the outcome, and what follows from it unless the site has changed the action meanwhile.
	 *
	 * @return array{string, string} The outcome and its message.
	 */
	private function conclude( string $outcome, string $message ): array {
		$message = wp_check_invalid_utf8( mb_substr( $message, 0, 900 ), true );
		$next    = 'failed' === $outcome && $this->retry ? $this->retry : $this->following;
		$ended   = 'failed' === $outcome ? Table::FAILED : Table::COMPLETE;
		Table::update( $this->row, compact( 'outcome', 'message' ), "delivery = $this->delivery" );
		Table::update(
			$this->row,
			array(
				'status' => $next ? Table::PENDING : $ended,
				'due'    => $next > 0 ? $next : $this->row->due,
			),
			"version = $this->version AND status <> 'canceled'"
		);
		return array( $outcome, $message );
	}
}
