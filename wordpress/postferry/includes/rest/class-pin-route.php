<?php
/**
 * The route "pin".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Adoption\Pins;
use Postferry\Failure;
use Postferry\Identity\Aliases;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Storage\Clock;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Names the post that the next write of an identity is to adopt.
 */
final class Pin_Route {
	/**
	 * Answers the request. Without an ID, the identity's present copy is only cut loose.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 * @throws Failure If the post cannot be that copy.
	 */
	public static function handle( array $body ): array {
		$gid    = Wire::gid( $body, 'gid' );
		$id     = Wire::get( $body, 'id', 0 );
		$holder = Links::by_gid( array( $gid ) )[ $gid ] ?? null;
		$link   = $id ? Links::get( 'post', $id ) : null;
		$reply  = array( 'title' => $id ? self::check( $id, Wire::get( $body, 'type', '' ) ) : '' );
		if ( $holder && $holder->id === $id && ! $holder->unlinked && ! $holder->deleted ) {
			return $reply + array( 'already' => true );
		}
		$is_live = $link && ! $link->unlinked && ! $link->deleted;
		if ( $is_live && $link->origin && ! Kinds::is_shareable( $link->type ) ) {
			throw new Failure( 'clash', "Post $id is the copy of another post, from {$link->origin['site']}.", 'Unlink it in its editor first.' );
		}
		if ( $holder && $holder->id !== $id && ! $holder->deleted && ! $holder->unlinked && ! $holder->origin && $holder->gid === $gid ) {
			throw new Failure( 'clash', "Post $holder->id on this site is its original.", 'Name the original first.' );
		}
		$reply['own_gid'] = $is_live ? $link->gid : '';
		if ( $holder && $holder->id !== $id ) {
			$reply['former'] = $holder->deleted ? 0 : $holder->id;
			self::release( $holder, $gid );
		}
		if ( $link && ! $is_live ) {
			Links::forget( $link );
		}
		if ( $id ) {
			Pins::put( $gid, $id );
		}
		return $reply;
	}

	/**
	 * Returns the title of a post that can become a copy.
	 *
	 * @throws Failure If it cannot.
	 */
	private static function check( int $id, string $type ): string {
		$handler = Kinds::handler( 'post' );
		$post    = $handler->identify( array( $id ) )[ $id ] ?? null;
		if ( ! $post ) {
			throw new Failure( 'not_found', "There is no post $id." );
		}
		if ( ! $handler->can_read( $id ) ) {
			throw Permission::denied( 'edit this post' );
		}
		if ( $post['type'] !== $type ) {
			throw new Failure( 'invalid', "Post $id has the type \"{$post['type']}\", and the route brings a \"$type\"." );
		}
		return $post['title'] ?? '';
	}

	/**
	 * Takes an identity from the post that holds it. That post stays unlinked, so that trashing it trashes nothing else.
	 *
	 * @throws Failure If the post is not for the user.
	 */
	private static function release( Link $holder, string $gid ): void {
		if ( $holder->gid !== $gid ) {
			Aliases::remove( $gid );
		} elseif ( $holder->deleted ) {
			Links::remove( $holder );
		} elseif ( ! Kinds::handler( $holder->kind )->can_read( $holder->id ) ) {
			throw Permission::denied( 'edit the present copy' );
		} else {
			$cut_loose = static function ( Link $link ): void {
				$link->gid      = Clock::new_gid();
				$link->unlinked = true;
				$link->origin   = array();
			};
			Links::update( $holder->kind, $holder->id, $cut_loose );
		}
	}
}
