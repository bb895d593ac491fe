<?php
/**
 * A change that waits for its scan.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;
use Postferry\Storage\Clock;

/**
 * What a request remembers about an item that it changed.
 */
final class Pending_Change {
	public string $kind;
	public int $id;

	/**
	 * Whether the item is a companion for which no link has been seen.
	 */
	public bool $needs_link;

	/**
	 * Whether the request changed the item only as a side effect, as a new comment does. That is no reason to send it for the first time.
	 */
	public bool $is_indirect = true;

	/**
	 * Whether the request made the item.
	 */
	public bool $is_new = false;

	/**
	 * When the request first changed it, in microseconds.
	 */
	public int $since;

	/**
	 * Until when the outbox row covers further changes by the same user.
	 */
	public int $covered_until = 0;
	public int $user          = 0;
	public string $token      = '';

	/**
	 * The fingerprint of the title and date that a post had before its latest save. See Reused_Ids.
	 */
	public string $title = '';

	/**
	 * What the skip filter said while the post was being saved.
	 */
	public bool $skipped = false;

	/**
	 * Whether a command overrules the skip filter.
	 */
	public bool $forced = false;

	/**
	 * Whether the hub must hear of it even if no field changed.
	 */
	public bool $announce = false;

	/**
	 * Starts the record.
	 */
	public function __construct( string $kind, int $id, bool $needs_link ) {
		$this->kind       = $kind;
		$this->id         = $id;
		$this->needs_link = $needs_link;
		$this->since      = Clock::now();
	}

	/**
	 * Notes a post's title and date as the request first sees them, and as each save begins. A change needs the outbox row written again.
	 */
	public function note_title( \WP_Post $post ): void {
		$fingerprint = '' === $this->title || doing_action( 'pre_post_update' ) ? Reused_Ids::dated_title_of( $post ) : $this->title;
		if ( $fingerprint !== $this->title ) {
			$this->title         = $fingerprint;
			$this->covered_until = 0;
		}
	}

	/**
	 * Tells whether the outbox row stands for a change made now.
	 */
	public function is_covered(): bool {
		return Clock::now() <= $this->covered_until && get_current_user_id() === $this->user;
	}

	/**
	 * Tells whether the change matters only if the hub already knows the item.
	 */
	public function depends_on_link(): bool {
		return $this->needs_link || $this->is_indirect;
	}

	/**
	 * Makes the change count if the item has a link, which shows that the hub knows it.
	 */
	public function apply_link( ?Link $link ): void {
		$this->needs_link  = $this->needs_link && ! $link;
		$this->is_indirect = $this->is_indirect && ( ! $link || $link->is_blank() );
	}

	/**
	 * Decides whether the item is skipped. A filter that was hooked for the length of the save alone still counts.
	 */
	public function skips( Link $link, bool $changed ): bool {
		if ( $this->forced ) {
			return false;
		}
		if ( ! $changed && $link->seq < $this->since ) {
			return $link->skip;
		}
		return Skip_Filter::is_hooked() && ! $link->deleted ? Skip_Filter::for_link( $link ) : $this->skipped;
	}
}
