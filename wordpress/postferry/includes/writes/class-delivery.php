<?php
/**
 * The rules for one write.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Changes\Outbox;
use Postferry\Changes\Prints;
use Postferry\Changes\Recorder;
use Postferry\Changes\Skip;
use Postferry\Failure;
use Postferry\Identity\Aliases;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Adapters;
use Postferry\Items\Subject;
use Postferry\Items\Subjects;
use Postferry\Rest\Auth;
use Postferry\Writing;

/**
 * Decides what becomes of a write, by the table in docs/protocol.md. It runs inside a transaction.
 */
final class Delivery {
	public Order $order;
	public Writing $write;
	private Subject $subject;

	/**
	 * Ends the transaction and begins another, so that an existing item is locked before anything is read.
	 *
	 * @var callable(): void
	 */
	private $start_afresh;

	/**
	 * Prepares a write.
	 */
	public function __construct( Order $order, callable $start_afresh ) {
		$this->order        = $order;
		$this->write        = $order->writing();
		$this->subject      = Subjects::get( $this->write->kind );
		$this->start_afresh = $start_afresh;
	}

	/**
	 * Carries the write out.
	 *
	 * @return array<string, mixed> Its result.
	 */
	public function run(): array {
		$link = $this->link();
		if ( $link ) {
			( $this->start_afresh )();
			$this->subject->lock( array( $link->id ) );
			Links::lock( $link->link_id );
			$link = $this->link();
		}
		return $link ? $this->to_linked( $link ) : $this->to_new( null );
	}

	/**
	 * Returns the link that holds the write's identity.
	 *
	 * @throws Failure If it is the identity of another sort of item.
	 */
	private function link(): ?Link {
		$link = Links::by_gid( array( $this->order->gid ) )[ $this->order->gid ] ?? null;
		// A copy follows when its original changes type. Nothing else does, or a route could reach any item.
		if ( $link && $link->type !== $this->order->type && ( ! $link->rev || Subjects::is_companion( $link->type ) || Subjects::is_companion( $this->order->type ) ) ) {
			throw new Failure( 'type_mismatch', "The item is of the type \"$link->type\" on this site, not \"{$this->order->type}\".", 'Give it the same type on both sites.' );
		}
		return $link;
	}

	/**
	 * Writes to an item that has the identity, or had it.
	 *
	 * @return array<string, mixed>
	 */
	private function to_linked( Link $link ): array {
		$order   = $this->order;
		$held    = Aliases::rev( $link, $order->gid );
		$reading = $link->deleted ? null : Subjects::read_one( $link->kind, $link->id );
		if ( $link->unlinked && ( $reading || ! $order->revive ) ) {
			return $this->result( 'unlinked', $link, $held );
		}
		if ( $reading && ( $held > $order->rev || ( $held === $order->rev && ! $order->again ) ) ) {
			return $this->result( 'unchanged', $link, $held );
		}

		$seq = $link->seq;
		Prints::seal( $link, $reading );
		$is_dirty = ! $order->overwrite && $this->is_dirty( $link, $seq );
		if ( $is_dirty || ( ! $reading && ! $order->revive ) ) {
			$this->keep_seal( $link, $seq );
			return $this->result( $is_dirty ? 'dirty' : 'gone', $link, $held );
		}
		if ( ! $reading ) {
			return $this->to_new( $link );
		}
		if ( $link->unfinished && $order->partial ) {
			return $this->result( 'unknown', null, 0 );
		}

		$this->write->id     = $link->id;
		$this->write->before = $reading;
		$this->write->sent   = $order->fields_after( $held );
		$link                = ( new Change( $order, $this->write, $this->subject, $link ) )->apply();
		if ( $link->seq > $seq && Recorder::watches( $link->type ) ) {
			Outbox::put( $link->kind, array( $link->id ) );
		}
		return $this->result( 'updated', $link, $order->rev );
	}

	/**
	 * Tells whether the hub has yet to read an edit.
	 *
	 * @param int $seq The link's seq before the seal.
	 */
	private function is_dirty( Link $link, int $seq ): bool {
		if ( $link->seq <= $this->order->seen ) {
			return false;
		}
		// Readings come under the item's own identity, so under an alias "seen" never catches up.
		return $link->gid === $this->order->gid || ( Recorder::watches( $link->type ) && ( $link->seq > $seq || Outbox::entries( $link->kind, array( $link->id ) ) ) );
	}

	/**
	 * Saves a seal that refused the write, and sees to it that the edit is sent.
	 *
	 * @param int $seq The link's seq before the seal.
	 */
	private function keep_seal( Link $link, int $seq ): void {
		if ( $link->seq > $seq ) {
			$link->skip  = Skip::for_link( $link );
			$link->roles = array();
			if ( Recorder::watches( $link->type ) ) {
				Outbox::put( $link->kind, array( $link->id ) );
			}
		}
		Links::save( $link );
	}

	/**
	 * Adopts or creates an item.
	 *
	 * @param Link|null $former The link of a deleted item that is revived.
	 * @return array<string, mixed>
	 */
	private function to_new( ?Link $former ): array {
		$order = $this->order;
		$write = $this->write;
		if ( $order->partial ) {
			return $this->result( 'unknown', null, 0 );
		}
		list( $id, $twin ) = $this->find_adoptee();
		if ( ! $id && $twin ) {
			return array( 'twin' => $twin->gid ) + $this->result( 'twin', $twin, 0 );
		}
		if ( ! $id && 'deleted' === $write->first( 'life' ) ) {
			return $this->result( 'gone', null, 0 );
		}

		$link = null;
		if ( $id ) {
			( $this->start_afresh )();
			$link = $this->adopt( $id );
		}
		if ( $former ) {
			$this->release( $former );
		}
		$link = ( new Change( $order, $write, $this->subject, $link ) )->apply( $former->seq ?? 0 );
		if ( $former && $former->gid === $order->gid ) {
			Aliases::move( $former, $link );
		}
		return $this->result( $id ? 'adopted' : 'created', $link, $order->rev );
	}

	/**
	 * Frees the identity that a deleted item held.
	 */
	private function release( Link $former ): void {
		if ( $former->gid === $this->order->gid ) {
			Links::remove( $former );
		} else {
			Aliases::remove( $this->order->gid );
		}
	}

	/**
	 * Looks for an item to adopt.
	 *
	 * @return array{int, Link|null} Its ID or 0, and the link of a post that would do but has another identity.
	 */
	private function find_adoptee(): array {
		$write = $this->write;
		$ids   = array_filter( array_map( static fn( $adapter ): int => $adapter->adopt( $write ), Adapters::active() ) );
		$alike = $this->subject->adoptable( $write, $this->order->match_slug );
		foreach ( Adapters::active() as $adapter ) {
			$alike = array_filter( $alike, static fn( int $id ): bool => $adapter->may_adopt( $write, $id ) );
		}
		$ids   = array_merge( $ids, $alike );
		$links = Links::of( $write->kind, $ids );
		$twin  = null;
		foreach ( $ids as $id ) {
			$link = $links[ $id ] ?? null;
			if ( ! $link || $link->deleted || $link->gid === $this->order->take_over ) {
				return array( $id, null );
			}
			if ( $link->unlinked || in_array( $link->gid, $this->order->distinct, true ) ) {
				continue;
			}
			if ( $this->shares_items() ) {
				return array( $id, null );
			}
			$twin ??= $link;
		}
		return array( 0, $twin );
	}

	/**
	 * Tells whether one item may stand for several originals, as a term or a file may.
	 */
	private function shares_items(): bool {
		return 'post' !== $this->write->kind || 'attachment' === $this->write->type;
	}

	/**
	 * Gives an existing item the write's identity. A shared item keeps the one it has, and gains an alias.
	 *
	 * @throws Failure If the item has just gone, or is not for the user.
	 */
	private function adopt( int $id ): Link {
		$write = $this->write;
		$this->subject->lock( array( $id ) );
		$write->id       = $id;
		$write->adopting = true;
		$write->before   = Subjects::read_one( $write->kind, $id );
		if ( ! $write->before || $write->before->type !== $write->type ) {
			throw new Failure( 'busy', 'The item to adopt has just changed.', '', false );
		}
		if ( ! $this->subject->can_read( $id ) ) {
			throw Auth::forbidden( 'edit the item that is the same on this site' );
		}
		$link = Links::get( $write->kind, $id );
		if ( ! $link || $link->deleted ) {
			return new Link( $write->kind, $id, $write->gid, $write->type );
		}
		if ( ! $this->shares_items() ) {
			Aliases::put( $link, $link->gid, $link->rev );
			$link->gid = $write->gid;
		}
		if ( $link->prints ) {
			Prints::seal( $link, $write->before );
		}
		return $link;
	}

	/**
	 * Makes the result.
	 *
	 * @return array<string, mixed>
	 */
	private function result( string $outcome, ?Link $link, int $rev ): array {
		$result = array(
			'gid'      => $this->order->gid,
			'outcome'  => $outcome,
			'rev'      => $rev,
			'warnings' => array_values( array_unique( $this->write->warnings ) ),
		);
		if ( $link ) {
			$result['id']  = $link->id;
			$result['url'] = $link->deleted ? '' : (string) current( $this->subject->urls( $link->id ) );
		}
		return $result;
	}
}
