<?php
/**
 * Items that stand in a write's way.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Changes\Fingerprints;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Writing;

/**
 * Names the synced items that hold a slug or a place which a write needs. Items that swap
 * those arrive in any order, so the hub writes a blocked one again once its blocker has moved.
 */
final class Blockers {
	/**
	 * Returns a write's blockers, each with its place as it is now.
	 *
	 * @return array<array{gid: string, warning: string, place: string}>
	 */
	public static function of( Writing $write ): array {
		$blockers = array();
		foreach ( Links::of( $write->kind, array_keys( $write->blocked_by ) ) as $id => $link ) {
			if ( ! $link->is_blank() && ! $link->unlinked ) {
				$blockers[] = array(
					'gid'     => $link->gid,
					'warning' => $write->blocked_by[ $id ],
					'place'   => self::place( $link ),
				);
			}
		}
		return $blockers;
	}

	/**
	 * Tells whether any of the blockers has moved since.
	 *
	 * @param array<array{gid: string, place: string}> $blockers As of() returned them.
	 */
	public static function have_moved( array $blockers ): bool {
		$places = array_column( $blockers, 'place', 'gid' );
		return $places && array_diff_assoc( $places, array_map( array( self::class, 'place' ), Links::by_gid( array_keys( $places ) ) ) );
	}

	/**
	 * Returns a fingerprint of all that decides which slug an item holds, and where.
	 */
	private static function place( Link $link ): string {
		// The link's own fingerprints miss what editors have changed on a site that only receives.
		$fields = $link->deleted ? array() : Kinds::read_one( $link->kind, $link->id )->fields ?? array();
		return Fingerprints::of( array_map( static fn( string $field ): string => $fields[ $field ][0] ?? '', array( 'type', 'life', 'status', 'slug', 'parent' ) ) );
	}
}
