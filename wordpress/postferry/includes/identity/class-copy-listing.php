<?php
/**
 * Paging through copies.
 *
 * @package Postferry
 */

namespace Postferry\Identity;

use Postferry\Storage\Db;
use Postferry\Storage\Schema;

/**
 * Lists the posts that the hub has written, so that it can find those that it has lost track of.
 */
final class Copy_Listing {
	private const MAX_ITEMS = 1000;

	/**
	 * Returns one page, in the order of identities.
	 *
	 * @return array<array{kind: string, id: int, gid: string, type: string, origin: string}>
	 */
	public static function after( string $gid, int $limit ): array {
		$table  = Schema::table( 'links' );
		$rows   = Db::rows( "SELECT * FROM $table WHERE gid > %s AND kind = 'post' AND rev > 0 AND deleted = 0 ORDER BY gid LIMIT %d", $gid, max( 1, min( $limit, self::MAX_ITEMS ) ) );
		$copies = array();
		foreach ( array_map( array( Link::class, 'from_row' ), $rows ) as $link ) {
			$copies[] = array(
				'kind'   => $link->kind,
				'id'     => $link->id,
				'gid'    => $link->gid,
				'type'   => $link->type,
				'origin' => $link->unlinked ? '' : $link->origin['site'] ?? '',
			);
		}
		return $copies;
	}
}
