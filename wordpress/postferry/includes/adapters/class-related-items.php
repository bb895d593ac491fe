<?php
/**
 * Items that a write to another item reaches.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Changes\Fingerprints;
use Postferry\Changes\Watched_Types;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Pairing\Settings;
use Postferry\Storage\Outbox;
use Postferry\Writing;

/**
 * Looks after data that two items share, such as a relation, a group of translations or a product's stock status.
 */
final class Related_Items {
	/**
	 * Runs work that changes other items, so that it does not count as an edit of them.
	 *
	 * @param int[] $ids The other items.
	 */
	public static function change( string $kind, array $ids, callable $work ): void {
		// Another request may have written them since this one cached them, and the work would save the old values back.
		Kinds::handler( $kind )->lock( $ids );
		$scanned  = array_keys( array_filter( Links::of( $kind, $ids ), static fn( Link $link ): bool => $link->fingerprints && ! $link->deleted ) );
		$failures = array();
		$before   = Kinds::read( $kind, $scanned, $failures );
		$work();
		foreach ( array_intersect_key( Kinds::read( $kind, $scanned, $failures ), $before ) as $id => $after ) {
			if ( $after->fields === $before[ $id ]->fields ) {
				continue;
			}
			$reset = static function ( Link $link ) use ( $before, $after ): void {
				// What a person had changed before the work is still an edit.
				if ( Fingerprints::stamp_edits( $link, $before[ $link->id ] ) && Watched_Types::includes( $link->type ) ) {
					Outbox::put( $link->kind, array( $link->id ) );
				}
				$edits = $link->edits;
				Fingerprints::reset( $link, $after );
				$link->edits = $edits;
			};
			Links::update( $kind, $id, $reset );
		}
	}

	/**
	 * Picks the items that a write's sender can know of. Ties to the others were made here, and must stay.
	 *
	 * @param int[] $ids Items of the write's kind.
	 * @return int[]
	 */
	public static function shared( Writing $write, array $ids ): array {
		$own  = Links::get( $write->kind, $write->id );
		$sent = array();
		foreach ( Settings::pairing()['targets'] as $target ) {
			if ( ! $own || ! $own->origin || $own->origin['site'] === $target['site'] ) {
				$sent = array_merge( $sent, $target['types'] );
			}
		}
		$is_shared = static function ( Link $link ) use ( $sent ): bool {
			$was_sent = ! $link->is_blank() && array() !== $link->targets && ( 'term' === $link->kind ? (bool) $sent : in_array( $link->type, $sent, true ) );
			return ! $link->unlinked && ( $link->rev > 0 || $was_sent );
		};
		return array_keys( array_filter( Links::of( $write->kind, $ids ), $is_shared ) );
	}
}
