<?php
/**
 * One write in progress.
 *
 * @package Postferry
 */

namespace Postferry;

/**
 * What the hub asked to be written to one item. Adapters change it or take fields out of it.
 */
final class Writing {
	/**
	 * "post", "term" or "file".
	 */
	public string $kind;
	public string $type;
	public string $gid;

	/**
	 * The local ID, or 0 until the item is created.
	 */
	public int $id = 0;

	/**
	 * The ID that a deleted item had, which it gets again if that is free.
	 */
	public int $former_id = 0;

	/**
	 * The item before this write, or null if it is new.
	 */
	public ?Reading $before = null;
	public bool $adopting   = false;

	/**
	 * Whether the item's parent has yet to arrive.
	 */
	public bool $awaits_parent = false;

	/**
	 * Every field that the write names, with this site's own IDs in it.
	 *
	 * @var array<string, string[]>
	 */
	public array $sent = array();

	/**
	 * The fields that differ and are still to be written. No rows means delete.
	 *
	 * @var array<string, string[]>
	 */
	public array $fields = array();

	/**
	 * The route's choices for adapters.
	 *
	 * @var array<string, string>
	 */
	public array $options = array();

	/**
	 * What was skipped or changed, and why.
	 *
	 * @var string[]
	 */
	public array $warnings = array();

	/**
	 * Fields that an adapter has taken over.
	 *
	 * @var array<string, string[]>
	 */
	public array $taken = array();

	/**
	 * The items that hold a slug or a place which this one needs: a warning by local ID. For Postferry's own use.
	 *
	 * @var array<int, string>
	 */
	public array $blocked_by = array();

	/**
	 * Where a new post lives on other sites, as the hub sent it. For Postferry's own use.
	 *
	 * @var mixed[]
	 */
	public array $originals = array();

	/**
	 * Links a new item to its identity.
	 *
	 * @var callable(int): void|null
	 */
	public $on_created = null;

	/**
	 * What to do once the write is committed, and once it is rolled back.
	 *
	 * @var array{commit: callable[], rollback: callable[]}
	 */
	private array $afterwards = array(
		'commit'   => array(),
		'rollback' => array(),
	);

	/**
	 * Starts a write.
	 */
	public function __construct( string $type, string $gid, string $kind = 'post' ) {
		$this->kind = $kind;
		$this->type = $type;
		$this->gid  = $gid;
	}

	/**
	 * Returns the first row that a field will have: as sent, else as stored, else "".
	 */
	public function first( string $field ): string {
		return ( $this->fields[ $field ] ?? $this->sent[ $field ] ?? $this->before->fields[ $field ] ?? array() )[0] ?? '';
	}

	/**
	 * Takes a field over, so that Postferry does not write it. Later calls return the same rows.
	 *
	 * @return string[]|null Its rows, or null if it does not have to be written.
	 */
	public function take( string $field ): ?array {
		if ( isset( $this->fields[ $field ] ) ) {
			$this->taken[ $field ] = $this->fields[ $field ];
			unset( $this->fields[ $field ] );
		}
		return $this->taken[ $field ] ?? null;
	}

	/**
	 * Gives a field other rows than were sent.
	 *
	 * @param string[] $rows Its rows.
	 */
	public function put( string $field, array $rows ): void {
		$this->sent[ $field ]   = $rows;
		$this->fields[ $field ] = $rows;
		if ( ( $this->before->fields[ $field ] ?? array() ) === $rows ) {
			unset( $this->fields[ $field ] );
		}
	}

	/**
	 * Leaves a field as it is, and says why.
	 */
	public function refuse( string $field, string $warning ): void {
		unset( $this->fields[ $field ], $this->sent[ $field ] );
		$this->warn( $warning );
	}

	/**
	 * Tells the editor and the operator of something that was skipped or changed.
	 */
	public function warn( string $warning ): void {
		$this->warnings[] = $warning;
	}

	/**
	 * Leaves work that cannot be undone, such as deleting a file, until the write is committed.
	 */
	public function on_commit( callable $work ): void {
		$this->afterwards['commit'][] = $work;
	}

	/**
	 * Says how to undo work outside the database, should the write be rolled back.
	 */
	public function on_rollback( callable $work ): void {
		$this->afterwards['rollback'][] = $work;
	}

	/**
	 * Runs the work for one of the two ends. Postferry calls this.
	 */
	public function conclude( bool $committed ): void {
		$works            = $this->afterwards[ $committed ? 'commit' : 'rollback' ];
		$this->afterwards = array_fill_keys( array( 'commit', 'rollback' ), array() );
		foreach ( $works as $work ) {
			try {
				$work();
			} catch ( \Throwable $thrown ) {
				error_log( 'Postferry could not tidy up after a write: ' . $thrown->getMessage() );
			}
		}
	}

	/**
	 * Reports the ID of a new item. Whoever creates one calls this at once.
	 */
	public function created( int $id ): void {
		if ( ! $this->id ) {
			$this->id = $id;
			call_user_func( $this->on_created, $id );
		}
	}
}
