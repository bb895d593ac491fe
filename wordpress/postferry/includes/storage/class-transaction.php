<?php
/**
 * The transaction around writes.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

use Postferry\Failure;

/**
 * A database transaction under a lock that the hub's requests to one site take in turns.
 *
 * Autocommit is switched off, rather than a transaction started, so that statements
 * still wait for a commit after a deadlock or another plugin has ended the transaction.
 */
final class Transaction {
	private const LOCK_SECONDS = 15;

	/**
	 * The two writers of an import take one of these each, and any other request takes both.
	 */
	private const LOCKS = array(
		1 => 'first writer',
		2 => 'second writer',
	);

	/**
	 * The locks that this one takes.
	 *
	 * @var string[]
	 */
	private array $locks;

	/**
	 * When the transaction began, or 0 while there is none.
	 */
	private float $began = 0;

	/**
	 * How many database errors there had been at the savepoint.
	 */
	private int $errors = 0;

	/**
	 * Whether something else ended the transaction, so that earlier steps may or may not have been kept.
	 */
	public bool $was_cut = false;

	/**
	 * Prepares a transaction.
	 *
	 * @param int $writer 1 or 2 for one of two writers, or else 0.
	 */
	public function __construct( int $writer = 0 ) {
		$this->locks = (array) ( self::LOCKS[ $writer ] ?? self::LOCKS );
	}

	/**
	 * Begins a transaction, unless one is open.
	 *
	 * @throws Failure If another request holds the lock for too long.
	 */
	public function begin(): void {
		if ( $this->began > 0 ) {
			return;
		}
		if ( ! Locks::take( $this->locks, self::LOCK_SECONDS ) ) {
			throw new Failure( 'busy', 'Another request of the hub is still writing to the site.', '', false, 503 );
		}
		Db::run( 'SET autocommit = 0' );
		$this->began = microtime( true );
	}

	/**
	 * Returns for how many seconds the transaction has been open.
	 */
	public function age(): float {
		return $this->began > 0 ? microtime( true ) - $this->began : 0;
	}

	/**
	 * Begins a step that can be undone alone.
	 */
	public function begin_step(): void {
		$this->errors = count( (array) ( $GLOBALS['EZSQL_ERROR'] ?? array() ) );
		Db::run( 'SAVEPOINT postferry' );
	}

	/**
	 * Ends a step.
	 *
	 * @throws Failure If the database gave up the transaction during the step.
	 */
	public function end_step(): void {
		$failure = $this->step_failure();
		if ( null === Db::attempt( 'RELEASE SAVEPOINT postferry' ) ) {
			$this->was_cut = true;
			if ( $failure ) {
				throw $failure;
			}
		}
	}

	/**
	 * Undoes a step.
	 *
	 * @return Failure|null The first cause, if the database gave up the transaction during the step.
	 */
	public function undo_step(): ?Failure {
		$failure = $this->step_failure();
		if ( $this->began <= 0 || null !== Db::attempt( 'ROLLBACK TO SAVEPOINT postferry' ) ) {
			return null;
		}
		$this->was_cut = true;
		Db::attempt( 'ROLLBACK' );
		return $failure;
	}

	/**
	 * Commits, if a transaction is open, and tells whether every step that ended well is sure to be kept.
	 *
	 * @param bool $carry_on Whether to keep the lock, and go on with a fresh view of the database.
	 */
	public function commit( bool $carry_on = false ): bool {
		if ( $this->began <= 0 ) {
			return true;
		}
		$is_whole      = null !== Db::attempt( 'COMMIT' ) && ! $this->was_cut;
		$this->was_cut = false;
		if ( ! $carry_on ) {
			$this->began = 0;
			Db::attempt( 'SET autocommit = 1' );
			Locks::release( $this->locks );
		}
		return $is_whole;
	}

	/**
	 * Returns the step's first database error. WordPress's own functions carry on after one.
	 */
	private function step_failure(): ?Failure {
		$error = $GLOBALS['EZSQL_ERROR'][ $this->errors ]['error_str'] ?? null;
		return null === $error ? null : new Failure( 'database', "The site's database gave up the write: $error", '', false, 500 );
	}
}
