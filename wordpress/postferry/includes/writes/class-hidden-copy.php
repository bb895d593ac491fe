<?php
/**
 * Copies that this site has taken out of view.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Identity\Link;
use Postferry\Pairing\Settings;
use Postferry\Writing;

/**
 * A one-way write leaves out a status, a trash state or a password that the source has not changed. This covers what follows from that.
 */
final class Hidden_Copy {
	/**
	 * Keeps the date of a copy that was scheduled here, and says that a hidden copy stays so.
	 *
	 * @param Link|null $link The item's link, scanned; null for a new item.
	 */
	public static function respect( Write_Request $request, Writing $write, ?Link $link ): void {
		// A peer is not sent its own status either, but there the original has it too.
		$is_one_way = $request->overwrite || 'shared' !== ( Settings::local_edits()[ $write->type ][ $request->via ] ?? 'shared' );
		if ( ! $is_one_way || ! $link || ! $link->origin || ! $write->before || ! $write->sent || ! $link->written ) {
			return;
		}
		$is_local = static fn( string $field ): bool => $link->edited( $field ) > 0 && ! isset( $write->sent[ $field ] );
		$status   = $write->before->first( 'status' );
		if ( $request->overwrite && ! $request->again && $link->edited( 'status' ) && self::is_only_scheduled( $write ) ) {
			unset( $write->sent['status'] );
		}
		if ( $is_local( 'status' ) && 'future' === $status && ( $write->sent['date'][0] ?? '' ) < $write->before->first( 'date' ) ) {
			// An earlier date would show the copy sooner, and at once if it is less than a minute ahead.
			unset( $write->sent['date'] );
		}
		if ( $is_local( 'life' ) && 'trashed' === $write->before->first( 'life' ) ) {
			$write->warn( 'This site has moved its copy to the trash, where it stays.' );
		} elseif ( $is_local( 'status' ) && 'publish' !== $status ) {
			$write->warn( 'This site has not published its copy, and updates leave it so.' );
		}
	}

	/**
	 * Tells whether a write would bring back an unpublished copy only because the original is scheduled, or its time has come.
	 */
	private static function is_only_scheduled( Writing $write ): bool {
		$before = $write->before;
		$status = $write->sent['status'][0] ?? '';
		$is_due = 'publish' === $status && $write->first( 'date' ) === $before->first( 'date' ) && $before->first( 'modified' ) < $before->first( 'date' );
		return ( 'future' === $status || $is_due ) && in_array( $before->first( 'status' ), array( 'draft', 'pending', 'private' ), true );
	}
}
