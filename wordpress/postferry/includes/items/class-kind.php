<?php
/**
 * What a kind of item must provide.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Reading;
use Postferry\Writing;

/**
 * Reads and writes the items of one kind. Register a subclass in Kinds\Kinds. It need not know of links or the outbox.
 */
abstract class Kind {
	/**
	 * Reads items from the database, past any cache. Those that do not exist are left out.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, Reading>
	 */
	abstract public function read( array $ids ): array;

	/**
	 * Names items without reading them. Those that do not exist are left out.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, array{type: string, slug: string, title?: string}>
	 */
	abstract public function identify( array $ids ): array;

	/**
	 * Returns an item's addresses by variant, apart from those of its files. The first is its main one.
	 *
	 * @return array<string, string>
	 */
	abstract public function urls( int $id ): array;

	/**
	 * Tells whether the current user may read everything about an item that exists.
	 */
	abstract public function can_read( int $id ): bool;

	/**
	 * Lists existing items that a write for an unknown identity may adopt, the best first.
	 *
	 * @return int[]
	 */
	abstract public function adoptable( Writing $write, bool $match_slug, Batch_Search $batch ): array;

	/**
	 * Throws a Failure unless this site and the current user can take the write. Its ID is 0 for a new item.
	 */
	abstract public function check( Writing $write ): void;

	/**
	 * Writes the fields, taking each out of $write->fields, and reports a new item to $write->created().
	 */
	abstract public function write( Writing $write ): void;

	/**
	 * Keeps what a write is about to overwrite, and tells whether it could.
	 *
	 * @param string[] $fields The fields whose values were made on this site.
	 */
	public function preserve( Writing $write, array $fields ): bool {
		return false;
	}

	/**
	 * Makes final corrections, after the adapters have run.
	 */
	public function finish( Writing $write ): void {}

	/**
	 * Lists the items whose slugs are part of this one's address, nearest first, or null if its parent plays no part.
	 *
	 * @return int[]|null
	 */
	public function ancestors( int $id ): ?array {
		return null;
	}

	/**
	 * Loads what can_read() and urls() need for many items at once.
	 *
	 * @param int[] $ids Local IDs.
	 */
	public function prime( array $ids ): void {}

	/**
	 * Keeps others from changing items until the transaction ends.
	 *
	 * @param int[] $ids Local IDs.
	 */
	public function lock( array $ids ): void {}

	/**
	 * Tells whether an item is closed to a user, who then may not have it sent by referring to it.
	 */
	public function is_hidden_from( int $id, int $user ): bool {
		return false;
	}
}
