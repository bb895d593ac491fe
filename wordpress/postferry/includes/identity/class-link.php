<?php
/**
 * One row of the link table.
 *
 * @package Postferry
 */

namespace Postferry\Identity;

use Postferry\Storage\Clock;

/**
 * Ties a local item to its identity, and remembers what the hub has seen and written.
 */
final class Link {
	/**
	 * The properties that are kept as JSON, with the values that are left out.
	 */
	private const STATE = array(
		'fingerprints'  => array(),
		'edits'         => array(),
		'unsent'        => array(),
		'written'       => array(),
		'roles'         => array(),
		'skip'          => false,
		'targets'       => null,
		'command'       => '',
		'unlinked'      => false,
		'origin'        => array(),
		'awaits_parent' => false,
		'kept'          => array(),
		'receipts'      => array(),
		'unfinished'    => false,
		'editors'       => null,
		'guid'          => '',
		'reuses_id'     => false,
		'arrived'       => array(),
		'changed_by'    => array(),
		'bases'         => array(),
		'saving'        => array(),
		'saves'         => array(),
		'via'           => '',
		'overrides'     => array(),
		'replaced'      => array(),
		'whole'         => array(),
	);

	/**
	 * The properties that the JSON has under another key.
	 */
	private const STORED_AS = array( 'fingerprints' => 'prints' );

	public int $link_id = 0;
	public string $kind;

	/**
	 * The local ID. It turns negative when the item is deleted and another takes its ID.
	 */
	public int $id;
	public string $gid;
	public string $type;
	public int $rev = 0;
	public int $seq = 0;

	/**
	 * The seq at which the hub last read the item. Only Digests stores it.
	 */
	public int $read_seq = 0;

	/**
	 * Rises with each save, so that a stale save is refused.
	 */
	public int $version  = 0;
	public bool $deleted = false;

	/**
	 * The fingerprint of each field, as of the last scan or write.
	 *
	 * @var array<string, string>
	 */
	public array $fingerprints = array();

	/**
	 * The seq and time of each field whose value was made here, and a 1 if a scheduled task made it.
	 *
	 * @var array<string, int[]>
	 */
	public array $edits = array();

	/**
	 * The fingerprints of the fields that the first scan left out, though they may be content. See Changes\Volatile_Meta.
	 *
	 * @var array<string, string>
	 */
	public array $unsent = array();

	/**
	 * The fields that a write has set, as keys.
	 *
	 * @var array<string, int>
	 */
	public array $written = array();

	/**
	 * The roles behind the latest edits.
	 *
	 * @var string[]
	 */
	public array $roles = array();
	/**
	 * The seq of each editor's latest edit, by user ID, or null if none was recorded. See Changes\Editors.
	 *
	 * @var array<int, int>|null
	 */
	public ?array $editors = null;

	/**
	 * The fingerprint of a post's guid column, which no edit changes.
	 */
	public string $guid = '';

	/**
	 * Set until the next edit if the post was found in the place of another.
	 */
	public bool $reuses_id = false;

	public bool $skip   = false;

	/**
	 * The sites chosen for a post, or null for all.
	 *
	 * @var string[]|null
	 */
	public ?array $targets = null;
	public string $command = '';
	public bool $unlinked  = false;

	/**
	 * Where a copy came from.
	 *
	 * @var array{site?: string, url?: string, canonical?: bool, credit?: true}
	 */
	public array $origin       = array();
	public bool $awaits_parent = false;

	/**
	 * The fields that an adopted term had filled and its original had not, as keys.
	 *
	 * @var array<string, int>
	 */
	public array $kept = array();

	/**
	 * The hub's memo and the warnings of the last write under each identity, in case the reply was lost.
	 *
	 * @var array<string, array{memo: string, warnings: string[], blockers?: array[]}>
	 */
	public array $receipts = array();

	/**
	 * Set until the write that creates the item ends. It is only seen when that write could not be rolled back.
	 */
	public bool $unfinished = false;

	/**
	 * The revision at which a write last changed each field of an existing post.
	 *
	 * @var array<string, int>
	 */
	public array $arrived = array();

	/**
	 * Where, and by whom, the latest of those changes was made.
	 *
	 * @var array{site?: string, user?: string}
	 */
	public array $changed_by = array();

	/**
	 * The rev and seq that each edit started from, where that is not what the site held.
	 *
	 * @var array<string, int[]>
	 */
	public array $bases = array();

	/**
	 * The bases for the edits of a save that is under way.
	 *
	 * @var array{until?: int, bases?: array<string, int[]>}
	 */
	public array $saving = array();

	/**
	 * What open editors have saved. See Editing\Open_Editor.
	 *
	 * @var array<int, array{at: int, seq: int, fields: array<string, array{string, int}>}>
	 */
	public array $saves = array();

	/**
	 * The site whose route last brought a change.
	 */
	public string $via = '';

	/**
	 * The fields in which the hub keeps this site's edits, as keys.
	 *
	 * @var array<string, int>
	 */
	public array $overrides = array();

	/**
	 * The local values that writes have replaced, by field, until an editor restores or dismisses them. Each row is as on the wire.
	 *
	 * @var array<string, mixed[]>
	 */
	public array $replaced = array();

	/**
	 * The large fields whose bytes the hub does not keep, as keys. They never travel to it as digests.
	 *
	 * @var array<string, int>
	 */
	public array $whole = array();

	/**
	 * Makes a link that is not stored yet.
	 */
	public function __construct( string $kind, int $id, string $gid, string $type ) {
		$this->kind = $kind;
		$this->id   = $id;
		$this->gid  = $gid;
		$this->type = $type;
	}

	/**
	 * Makes a link from its row.
	 */
	public static function from_row( \stdClass $row ): self {
		$link          = new self( $row->kind, (int) $row->object_id, $row->gid, $row->type );
		$link->link_id = (int) $row->link_id;
		$link->rev     = (int) $row->rev;
		$link->seq     = (int) $row->seq;
		$link->version = (int) $row->version;
		$link->deleted = (bool) $row->deleted;
		$state         = (array) json_decode( $row->state, true );
		foreach ( self::STATE as $name => $usual ) {
			$link->$name = $state[ self::STORED_AS[ $name ] ?? $name ] ?? $usual;
		}
		// The column is missing until the tables have been upgraded.
		$link->read_seq = (int) ( $row->read_seq ?? 0 );
		return $link;
	}

	/**
	 * Returns the columns that a save sets.
	 *
	 * @return array<string, int|string>
	 */
	public function columns(): array {
		$state = array();
		foreach ( self::STATE as $name => $usual ) {
			if ( $usual !== $this->$name ) {
				$state[ self::STORED_AS[ $name ] ?? $name ] = $this->$name;
			}
		}
		return array(
			'object_id' => $this->id,
			'gid'       => $this->gid,
			'type'      => $this->type,
			'rev'       => $this->rev,
			'seq'       => $this->seq,
			'deleted'   => (int) $this->deleted,
			'state'     => (string) wp_json_encode( (object) $state ),
		);
	}

	/**
	 * Tells whether the identity was only handed out, and the item never scanned or written.
	 */
	public function is_blank(): bool {
		return 0 === $this->seq && 0 === $this->rev && ! $this->fingerprints;
	}

	/**
	 * Returns the seq of a field's latest edit, or 0.
	 */
	public function edited( string $field ): int {
		return $this->edits[ $field ][0] ?? 0;
	}

	/**
	 * Stamps fields as edited here.
	 *
	 * @param string[] $fields Field names.
	 * @param int      $at     When the values were made, in microseconds; 0 for now.
	 */
	public function stamp( array $fields, int $at = 0 ): void {
		$now       = Clock::now();
		$this->seq = max( $now, $this->seq + 1 );
		$stamp     = array( $this->seq, $at > 0 ? $at : $now );
		if ( wp_doing_cron() || did_action( 'action_scheduler_before_process_queue' ) ) {
			$stamp[] = 1;
		}
		$this->bases = array_intersect_key( $this->bases, $this->edits );
		$saving      = $now < ( $this->saving['until'] ?? 0 ) ? $this->saving['bases'] : array();
		foreach ( $fields as $field ) {
			if ( isset( $saving[ $field ] ) ) {
				$this->bases[ $field ] = $saving[ $field ];
			} elseif ( isset( $this->bases[ $field ] ) ) {
				// Until the merged value arrives, a further edit lacks what the one before it lacked.
				$this->bases[ $field ][1] = $this->edited( $field );
			}
			$this->edits[ $field ] = $stamp;
		}
	}
}
