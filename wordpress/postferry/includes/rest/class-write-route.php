<?php
/**
 * The route "write".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Failure;
use Postferry\Identity\Aliases;
use Postferry\Identity\Links;
use Postferry\Items\Batch_Search;
use Postferry\Services;
use Postferry\Storage\Cache_Journal;
use Postferry\Storage\Locks;
use Postferry\Storage\Transaction;
use Postferry\Support\Budget;
use Postferry\Support\Scoped_Hooks;
use Postferry\Support\Wire;
use Postferry\Writes\Delivery;
use Postferry\Writes\Foreign_Writes;
use Postferry\Writes\Write_Request;

/**
 * Runs a batch of writes so that none can harm another, even by ending PHP.
 */
final class Write_Route {
	private const MAX_SECONDS = 20;

	/**
	 * For how long new items share a transaction, and so how long a live edit may wait behind a resync.
	 * It waits for each of two writers in turn, and on a busier server, so those take a third of this.
	 */
	private const COMMIT_SECONDS = 0.15;

	private const SECOND_WRITER = 2;

	/**
	 * 1 or 2 if the hub has sent another request to run beside this one, or else 0.
	 */
	private int $writer;
	private Foreign_Writes $foreign_writes;

	private Transaction $transaction;
	private Cache_Journal $cache;

	private Batch_Search $batch;

	/**
	 * Whether every write only brings an existing post over, as in a resync.
	 */
	private bool $is_import = false;

	/**
	 * The result of each write.
	 *
	 * @var array<int, array<string, mixed>>
	 */
	private array $results = array();

	/**
	 * The writes that wait for the commit, by position.
	 *
	 * @var array<int, Delivery>
	 */
	private array $uncommitted = array();

	/**
	 * The position of the write in progress, or -1, and that write.
	 */
	private int $position      = -1;
	private ?Delivery $current = null;
	private bool $is_answered  = false;
	private int $buffer_level  = 0;

	/**
	 * Prepares a batch.
	 */
	private function __construct( int $writer ) {
		$this->writer         = $writer;
		$this->foreign_writes = new Foreign_Writes();
	}

	/**
	 * Answers the request. The writes of a wrong guess are not tried.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array{results?: array[], takes_two_writers?: true, answer?: array<string, mixed>, after?: object}
	 */
	public static function handle( array $body ): array {
		if ( isset( $body['guess'] ) ) {
			$body   = Wire::get( $body, 'guess', array() );
			$answer = Resolve_Route::handle( Wire::get( $body, 'question', array() ) );
			if ( ! Guess::is_right( Wire::get( $body, 'answer', array() ), $answer ) ) {
				return compact( 'answer' );
			}
		}
		$route = new self( Wire::get( $body, 'writer', 0 ) );
		$reply = array( 'results' => $route->run( array_values( Wire::entries( $body, 'writes', 'array' ) ) ) );
		if ( $route->could_share() ) {
			$reply['takes_two_writers'] = true;
		}
		try {
			return isset( $body['after'] ) ? $reply + array( 'after' => Resolve_Route::handle( array( 'gids' => $body['after'] ) )['items'] ) : $reply;
		} catch ( \Throwable $ignored ) {
			// The results must get to the hub, which then asks as usual.
			return $reply;
		}
	}

	/**
	 * Answers in place of handle(), if PHP ended during a write.
	 */
	public function rescue(): void {
		if ( $this->is_answered ) {
			return;
		}
		$this->is_answered = true;
		wp_raise_memory_limit( 'postferry' );
		Scoped_Hooks::remove_all();
		if ( $this->position >= 0 ) {
			$this->fail( Failure::at_shutdown() );
		}
		$this->commit();
		$this->discard_output();
		if ( ! headers_sent() ) {
			header_remove( 'Location' );
		}
		Reply::send( Reply::data( array( 'results' => $this->results ) ) );
		wp_defer_term_counting( false );
	}

	/**
	 * Turns wp_die() into the failure of one write.
	 *
	 * @param mixed $message What the caller had to say.
	 * @throws Failure Always.
	 */
	public static function refuse_to_die( $message ): void {
		throw Failure::crash( 'a plugin called wp_die(): ' . wp_strip_all_tags( is_wp_error( $message ) ? $message->get_error_message() : (string) $message ) );
	}

	/**
	 * Runs the writes that there is time for.
	 *
	 * @param array<int, array<string, mixed>> $writes The writes.
	 * @return array<int, array<string, mixed>>
	 */
	private function run( array $writes ): array {
		$budget            = new Budget( self::MAX_SECONDS );
		$this->transaction = new Transaction( $this->writer );
		$this->cache       = new Cache_Journal();
		$this->batch       = new Batch_Search( count( $writes ), static fn(): array => Write_Request::valid_writings( $writes ) );
		foreach ( $writes as $json ) {
			$this->results[] = self::deferred( is_string( $json['gid'] ?? null ) ? $json['gid'] : '' );
		}

		ignore_user_abort( true );
		Services::side_effects()->contain();
		$this->is_import = $writes && count( array_filter( array_column( $writes, 'import' ) ) ) === count( $writes );
		if ( $this->is_import && ! defined( 'WP_IMPORTING' ) ) {
			// Plugins that announce or share new posts hold back on this.
			define( 'WP_IMPORTING', true ); // phpcs:ignore WordPress.NamingConventions.PrefixAllGlobals -- WordPress's own constant.
		}
		wp_defer_term_counting( true );
		add_action( 'shutdown', array( $this, 'rescue' ), PHP_INT_MIN );
		add_filter( 'postferry_memory_limit', static fn(): int => memory_get_usage( true ) + 32 * MB_IN_BYTES );
		$hooks = new Scoped_Hooks();
		foreach ( array( 'wp_die_handler', 'wp_die_json_handler', 'wp_die_jsonp_handler' ) as $filter ) {
			$hooks->add( $filter, static fn(): array => array( self::class, 'refuse_to_die' ), PHP_INT_MAX );
		}
		// WordPress stores this again with every post, as true is not "1". Other writers would wait for its row until the commit.
		$hooks->add( 'pre_update_option_wp_calendar_block_has_published_posts', static fn( $value, $old = null ) => true === $value && '1' === $old ? $old : $value, 10, 2 );
		if ( $this->is_import ) {
			$hooks->add( 'query', array( $this->foreign_writes, 'inspect' ) );
		}
		$this->buffer_level = ob_get_level();
		ob_start();

		foreach ( $writes as $position => $json ) {
			if ( ( $position > 0 && $budget->is_spent() ) || ! $this->deliver( $position, $json ) ) {
				break;
			}
			if ( $this->transaction->was_cut || $this->transaction->age() > self::COMMIT_SECONDS / ( $this->writer ? 3 : 1 ) ) {
				$this->commit();
			}
		}
		$this->commit();
		$this->count_terms();
		Services::side_effects()->accept();
		$hooks->remove();
		$this->discard_output();
		$this->is_answered = true;
		return $this->results;
	}

	/**
	 * Tells whether the writes that were tried could have run beside others of their kind.
	 */
	private function could_share(): bool {
		$others = array_diff( array_column( $this->results, 'outcome' ), array( 'created', 'deferred' ) );
		return $this->is_import && ! $others && ! $this->foreign_writes->were_seen && Locks::can_hold_several();
	}

	/**
	 * Counts the terms' posts. Two writers take turns, or the earlier count might be stored last.
	 */
	private function count_terms(): void {
		if ( $this->writer ) {
			Locks::during( 'term counts', self::MAX_SECONDS, static fn() => wp_defer_term_counting( false ) );
		}
		wp_defer_term_counting( false );
	}

	/**
	 * Runs one write, and tells whether the next should be tried.
	 *
	 * @param array<string, mixed> $json The write.
	 */
	private function deliver( int $position, array $json ): bool {
		try {
			$this->transaction->begin();
			$this->transaction->begin_step();
		} catch ( Failure $ignored ) {
			return false;
		}
		// An import may take hours, and its new posts make no page wrong.
		if ( ! $this->is_import ) {
			$this->cache->hold_page_views();
		}
		$this->position = $position;
		$is_second      = self::SECOND_WRITER === $this->writer;
		try {
			$this->current = new Delivery( new Write_Request( $json ), Services::write_context(), $this->batch, fn() => $this->restart_transaction() );
			$result        = Services::side_effects()->bystanders->during( $this->current->write, array( $this->current, $is_second ? 'create' : 'run' ) );
			$this->transaction->end_step();

			$this->results[ $position ]     = $result;
			$this->uncommitted[ $position ] = $this->current;
		} catch ( \Throwable $thrown ) {
			$this->fail( Failure::from( $thrown ) );
		}
		$this->position = -1;
		$this->current  = null;
		// An editor may be waiting for the lock on an existing item.
		if ( 'created' !== $this->results[ $position ]['outcome'] ) {
			$this->commit();
		}
		return ! $is_second || ! $this->foreign_writes->were_seen;
	}

	/**
	 * Commits the earlier writes, and begins the present one again with a fresh view of the database.
	 */
	private function restart_transaction(): void {
		$this->commit( true );
		$this->cache->hold_page_views();
		$this->transaction->begin_step();
	}

	/**
	 * Undoes the write in progress.
	 */
	private function fail( Failure $failure ): void {
		$failure = $this->transaction->undo_step() ?? $failure;
		$this->cache->rolled_back();
		if ( $this->current ) {
			$this->undone( $this->current );
		}
		$this->results[ $this->position ]['outcome'] = 'failed';
		$this->results[ $this->position ]['error']   = $failure->to_array();
	}

	/**
	 * Commits. If something cut the transaction short, the links tell which writes were kept.
	 */
	private function commit( bool $carry_on = false ): void {
		$is_whole = $this->transaction->commit( $carry_on );
		$this->cache->committed();
		$deliveries        = $this->uncommitted;
		$this->uncommitted = array();
		foreach ( $deliveries as $position => $delivery ) {
			if ( $is_whole || self::holds( $delivery->request->gid, $this->results[ $position ]['rev'] ) ) {
				$delivery->write->conclude( true );
			} else {
				$this->results[ $position ] = self::deferred( $delivery->request->gid );
				$this->cache->rolled_back();
				$this->undone( $delivery );
			}
		}
	}

	/**
	 * Tidies up after a write that was rolled back.
	 */
	private function undone( Delivery $delivery ): void {
		Services::write_context()->forget( $delivery->write->kind, $delivery->write->id );
		$delivery->write->conclude( false );
	}

	/**
	 * Tells whether the site holds a revision.
	 */
	private static function holds( string $gid, int $rev ): bool {
		$link = Links::by_gid( array( $gid ) )[ $gid ] ?? null;
		return ( $link ? Aliases::rev( $link, $gid ) : 0 ) >= $rev;
	}

	/**
	 * Drops what other plugins have printed during the writes.
	 */
	private function discard_output(): void {
		for ( $level = ob_get_level(); $level > $this->buffer_level; $level-- ) {
			ob_end_clean();
		}
	}

	/**
	 * Returns the result of a write that was not tried.
	 *
	 * @return array{gid: string, outcome: string}
	 */
	private static function deferred( string $gid ): array {
		return array(
			'gid'     => $gid,
			'outcome' => 'deferred',
		);
	}
}
