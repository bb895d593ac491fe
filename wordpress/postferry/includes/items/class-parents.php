<?php
/**
 * Parents that would make a loop.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Writing;

/**
 * Keeps an item from moving under its own descendant, which WordPress would answer by dropping its parent.
 */
final class Parents {
	/**
	 * Leaves the parent as it is, until one of the items in between has moved.
	 *
	 * @param int[] $ancestors The ancestors of the new parent, nearest first.
	 */
	public static function refuse_loop( Writing $write, int $parent_id, array $ancestors ): void {
		$chain    = array_merge( array( $parent_id ), array_map( 'intval', $ancestors ) );
		$position = array_search( $write->id, $chain, true );
		if ( $write->id && false !== $position ) {
			$warning = 'The parent was left as it is, because on this site the new one lies under this item.';
			$write->refuse( 'parent', $warning );
			$write->blocked_by += array_fill_keys( array_slice( $chain, 0, $position ), $warning );
		}
	}
}
