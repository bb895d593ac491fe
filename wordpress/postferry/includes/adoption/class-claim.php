<?php
/**
 * A post that is named as a copy.
 *
 * @package Postferry
 */

namespace Postferry\Adoption;

/**
 * Says that a post on this site is the copy of the one that is arriving, whatever its slug and date.
 */
final class Claim {
	public const BY_HAND = 'hand';

	public int $id;

	/**
	 * Whose word it is: "Distributor", "Broadcast" or BY_HAND.
	 */
	public string $by;

	/**
	 * Whether an editor has cut the copy loose. It is then neither written nor made a second time.
	 */
	public bool $is_unlinked;

	/**
	 * Makes a claim.
	 */
	public function __construct( int $id, string $by, bool $is_unlinked = false ) {
		$this->id          = $id;
		$this->by          = $by;
		$this->is_unlinked = $is_unlinked;
	}
}
