<?php
/**
 * The routes "ack", "requeue" and "relink".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Changes\Activation;
use Postferry\Identity\Aliases;
use Postferry\Identity\Digests;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Storage\Outbox;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Lets the hub release and add outbox rows, and change identities.
 */
final class Link_Routes {
	/**
	 * Releases outbox rows, and notes the fields that the hub needs whole.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 */
	public static function ack( array $body ): array {
		$tokens = array();
		foreach ( Wire::entries( $body, 'acks', 'array' ) as $ack ) {
			$kind                   = Kinds::checked( Wire::get( $ack, 'kind', '' ) );
			$id                     = Wire::get( $ack, 'id', 0 );
			$tokens[ $kind ][ $id ] = Wire::get( $ack, 'token', '' );
			if ( isset( $ack['whole'] ) ) {
				Digests::send_whole( $kind, $id, Wire::entries( $ack, 'whole', 'string' ) );
			}
		}
		foreach ( $tokens as $kind => $by_id ) {
			Outbox::ack( $kind, $by_id );
		}
		return array();
	}

	/**
	 * Puts items into the outbox, so that their links and addresses are read again.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 */
	public static function requeue( array $body ): array {
		$ids = array();
		foreach ( Links::by_gid( Wire::entries( $body, 'gids', 'string' ) ) as $link ) {
			$ids[ $link->kind ][] = $link->id;
		}
		foreach ( $ids as $kind => $of_kind ) {
			Outbox::put( $kind, $of_kind );
		}
		Activation::queue_saved_posts( Wire::get( $body, 'saved_since', 0 ) );
		return array();
	}

	/**
	 * Gives items other identities. One that no longer has the old identity, or whose new one is taken, stays as it is.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 * @throws \Postferry\Failure If an item is not for the user.
	 */
	public static function relink( array $body ): array {
		foreach ( Wire::entries( $body, 'relinks', 'array' ) as $relink ) {
			$from  = Wire::gid( $relink, 'from' );
			$gid   = Wire::gid( $relink, 'gid' );
			$link  = Links::get( Kinds::checked( Wire::get( $relink, 'kind', '' ) ), Wire::get( $relink, 'id', 0 ) );
			$owner = Links::by_gid( array( $gid ) )[ $gid ] ?? null;
			if ( ! $link || $link->gid !== $from || ( $owner && $owner->link_id !== $link->link_id ) || $gid === $from ) {
				continue;
			}
			if ( ! $link->deleted && ! Kinds::handler( $link->kind )->can_read( $link->id ) ) {
				throw Permission::denied( 'edit this item' );
			}
			$change = static function ( Link $link ) use ( $gid ): void {
				$link->gid    = $gid;
				$link->rev    = 0;
				$link->fingerprints = array();
				$link->edits  = array();
				$link->origin = array();
				unset( $link->receipts[ $gid ] );
			};
			// Before, in case PHP dies; and after, in case the hub read it in between.
			Outbox::put( $link->kind, array( $link->id ) );
			Links::update( $link->kind, $link->id, $change );
			Aliases::remove( $gid );
			Outbox::put( $link->kind, array( $link->id ) );
		}
		return array();
	}
}
