<?php
/**
 * The rules for one write.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Adoption\Broadcast;
use Postferry\Adoption\Claim;
use Postferry\Adoption\Claims;
use Postferry\Adoption\Original;
use Postferry\Adoption\Pins;
use Postferry\Changes\Fingerprints;
use Postferry\Changes\Reused_Ids;
use Postferry\Changes\Skip_Filter;
use Postferry\Changes\Watched_Types;
use Postferry\Changes\Write_Context;
use Postferry\Failure;
use Postferry\Identity\Address_Book;
use Postferry\Identity\Aliases;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Adapters;
use Postferry\Items\Batch_Search;
use Postferry\Items\Kind;
use Postferry\Kinds\Kinds;
use Postferry\Storage\Outbox;
use Postferry\Support\Permission;
use Postferry\Writing;

/**
 * Decides what becomes of a write, by the table in docs/internals/protocol.md. It runs inside a transaction.
 */
final class Delivery {
	public Write_Request $request;
	public Writing $write;
	private Kind $handler;

	private Write_Context $context;

	private Batch_Search $batch;

	/**
	 * Ends the transaction and begins another, so that an existing item is locked before anything is read.
	 *
	 * @var callable(): void
	 */
	private $restart_transaction;

	/**
	 * Prepares a write.
	 */
	public function __construct( Write_Request $request, Write_Context $context, Batch_Search $batch, callable $restart_transaction ) {
		$this->request             = $request;
		$this->write               = $request->writing();
		$this->handler             = Kinds::handler( $this->write->kind );
		$this->context             = $context;
		$this->batch               = $batch;
		$this->restart_transaction = $restart_transaction;
	}

	/**
	 * Carries the write out.
	 *
	 * @return array<string, mixed> Its result.
	 */
	public function run(): array {
		$link = $this->link();
		if ( $link ) {
			( $this->restart_transaction )();
			$this->handler->lock( array( $link->id ) );
			Links::lock( $link->link_id );
			$link = $this->link();
		}
		return $link ? $this->to_linked( $link ) : $this->to_new( null );
	}

	/**
	 * Carries the write out if it only adds an item, and else defers it. Another writer may be changing those that exist.
	 *
	 * @return array<string, mixed> Its result.
	 */
	public function create(): array {
		return $this->link() ? $this->result( 'deferred', null, 0 ) : $this->to_new( null, false );
	}

	/**
	 * Says what a write would do if the site lacks its item, and changes nothing.
	 *
	 * @return array{outcome: string, id: int, by: string}
	 */
	public function forecast(): array {
		list( $id, $twin, $claim ) = $this->choose( null !== $this->link() );

		// A twin that is no other post's copy would be taken over.
		if ( ! $id && $twin && ! $twin->origin && ( $claim || $this->may_adopt( $twin->id ) ) ) {
			$id = $twin->id;
		}
		$outcome = $id ? 'adopted' : 'created';
		$by      = $id && $claim ? $claim->by : '';
		if ( $claim && $claim->is_unlinked ) {
			$outcome = 'unlinked';
		} elseif ( ! $id ) {
			// Only a refusal counts. Warnings may be about fields that an adapter would have taken.
			$trial         = clone $this->write;
			$trial->fields = $trial->sent;
			$this->handler->check( $trial );
		}
		return compact( 'outcome', 'id', 'by' );
	}

	/**
	 * Returns the link that holds the write's identity.
	 *
	 * @throws Failure If it is the identity of another sort of item.
	 */
	private function link(): ?Link {
		$link = Links::by_gid( array( $this->request->gid ) )[ $this->request->gid ] ?? null;
		if ( $link && $link->type !== $this->request->type && ! $this->may_change_type( $link ) ) {
			throw new Failure( 'type_mismatch', "The item is of the type \"$link->type\" on this site, not \"{$this->request->type}\".", 'Give it the same type on both sites.' );
		}
		return $link;
	}

	/**
	 * Tells whether an item follows a change of type. A copy does, and so does a post that this site has sent to a peer.
	 * Nothing else does, or a route could reach any item.
	 */
	private function may_change_type( Link $link ): bool {
		$was_sent = $this->request->seen > 0 && ! $this->request->overwrite && Watched_Types::includes( $link->type );
		return ( $link->rev || $was_sent ) && ! Kinds::is_companion( $link->type ) && ! Kinds::is_companion( $this->request->type );
	}

	/**
	 * Writes to an item that has the identity, or had it.
	 *
	 * @return array<string, mixed>
	 */
	private function to_linked( Link $link ): array {
		$request = $this->request;
		$held    = Aliases::rev( $link, $request->gid );
		$reading = $link->deleted ? null : Kinds::read_one( $link->kind, $link->id );
		if ( $reading && array( $link->id => $link ) !== Reused_Ids::separate( array( $link->id => $link ), array( $link->id => $reading ) ) ) {
			return $this->to_new( null );
		}
		if ( $link->unlinked && ( $reading || ! $request->revive ) ) {
			return $this->result( 'unlinked', $link, $held );
		}
		if ( $reading && ( $held > $request->rev || ( $held === $request->rev && ! $request->again ) ) ) {
			return $this->result( 'unchanged', $link, $held );
		}

		$seq = $link->seq;
		Fingerprints::stamp_edits( $link, $reading );
		$is_dirty = ! $request->overwrite && $this->is_dirty( $link, $seq );
		if ( $is_dirty || ( ! $reading && ! $request->revive ) ) {
			$this->save_scan( $link, $seq );
			return $this->result( $is_dirty ? 'dirty' : 'gone', $link, $held );
		}
		if ( ! $reading ) {
			return $this->to_new( $link );
		}
		if ( ( $link->unfinished && $request->partial ) || ! $request->fill_in( $reading->fields ) ) {
			return $this->result( 'unknown', null, 0 );
		}

		$this->write->id     = $link->id;
		$this->write->before = $reading;
		$this->write->sent   = $request->fields_after( $held );
		$applier             = new Applier( $request, $this->write, $this->handler, $link, $this->context );
		$link                = $applier->apply();
		if ( $link->seq > $seq && Watched_Types::includes( $link->type ) ) {
			Outbox::put( $link->kind, array( $link->id ) );
		}
		return $this->result( 'updated', $link, $request->rev ) + $applier->exactness();
	}

	/**
	 * Tells whether the hub has yet to read an edit.
	 *
	 * @param int $seq The link's seq before the scan.
	 */
	private function is_dirty( Link $link, int $seq ): bool {
		if ( $link->seq <= $this->request->seen ) {
			return false;
		}
		// The hub reads an item only under its own identity. Under an alias "seen" stays behind for good, so the outbox decides.
		return $link->gid === $this->request->gid || ( Watched_Types::includes( $link->type ) && ( $link->seq > $seq || Outbox::entries( $link->kind, array( $link->id ) ) ) );
	}

	/**
	 * Saves the local edit for which the write was refused, and queues it for the hub.
	 *
	 * @param int $seq The link's seq before the scan.
	 */
	private function save_scan( Link $link, int $seq ): void {
		if ( $link->seq > $seq ) {
			$link->skip  = Skip_Filter::for_link( $link );
			$link->roles = array();
			if ( Watched_Types::includes( $link->type ) ) {
				Outbox::put( $link->kind, array( $link->id ) );
			}
		}
		Links::save( $link );
	}

	/**
	 * Adopts or creates an item.
	 *
	 * @param Link|null $former     The link of a deleted item that is revived.
	 * @param bool      $may_choose Whether an existing item may be chosen as the copy.
	 * @return array<string, mixed>
	 */
	private function to_new( ?Link $former, bool $may_choose = true ): array {
		$request = $this->request;
		$write   = $this->write;
		if ( $request->partial ) {
			return $this->result( 'unknown', null, 0 );
		}
		list( $id, $twin, $claim ) = $this->choose( null !== $former );
		if ( ! $may_choose && ( $id || $twin || $claim ) ) {
			return $this->result( 'deferred', null, 0 );
		}
		if ( $claim && $claim->is_unlinked ) {
			return $this->result( 'unlinked', Claims::keep_unlinked( $write->gid, $claim->id, new Original( current( $write->originals ) ) ), 0 );
		}
		if ( ! $id && $twin ) {
			$grounds = $claim ? array( 'twin_named_by' => $claim->by ) : array_filter( array( 'twin_guarded' => ! $this->may_adopt( $twin->id ) ) );
			return array( 'twin' => $twin->gid ) + $grounds + $this->result( 'twin', $twin, 0 );
		}
		if ( ! $id && 'deleted' === $write->first( 'life' ) ) {
			return $this->result( 'gone', null, 0 );
		}

		$link = null;
		if ( $id ) {
			( $this->restart_transaction )();
			$link = $this->adopt( $id );
		}
		if ( $former ) {
			$this->release( $former );
			$write->former_id = max( 0, $former->id );
		}
		$applier = new Applier( $request, $write, $this->handler, $link, $this->context );
		$link    = $applier->apply( $former->seq ?? 0 );
		if ( $claim && Claim::BY_HAND === $claim->by ) {
			Pins::remove( $request->gid );
		}
		// What an adopted post sent under its former identity has not been read under this one.
		if ( $id && $link->seq > $request->seen && ! Kinds::is_companion( $link->type ) && Watched_Types::includes( $link->type ) ) {
			Outbox::put( $link->kind, array( $link->id ) );
		}
		if ( $former && $former->gid === $request->gid ) {
			Aliases::move( $former, $link );
		}
		return $this->result( $id ? 'adopted' : 'created', $link, $request->rev ) + $applier->exactness();
	}

	/**
	 * Frees the identity that a deleted item held.
	 */
	private function release( Link $former ): void {
		if ( $former->gid === $this->request->gid ) {
			Links::remove( $former );
		} else {
			Aliases::remove( $this->request->gid );
		}
	}

	/**
	 * Looks for an item to adopt: the one that is named as the copy, or else one that looks the same.
	 *
	 * @return array{int, Link|null, Claim|null} What find_adoptee() gives, and the claim that it rests on.
	 */
	private function choose( bool $had_copy ): array {
		$request = $this->request;
		$claim   = Claims::on( $this->write, $this->batch, $had_copy );
		$link    = $claim ? Links::get( 'post', $claim->id ) : null;
		$is_free = ! $link || $link->deleted || $link->gid === $request->take_over || Kinds::is_shareable( $request->type );
		if ( $claim && $is_free ) {
			return array( $claim->id, null, $claim );
		}
		if ( $claim && ! in_array( $link->gid, $request->distinct, true ) && ( ! $link->unlinked || $this->write->originals ) ) {
			$claim->is_unlinked = $claim->is_unlinked || $link->unlinked;
			return array( 0, $link, $claim );
		}
		list( $id, $twin ) = $this->find_adoptee();
		// Broadcast leaves no trace of unlinking. A post that only looks like the copy may have been cut loose.
		$is_doubted = $id && ! $request->match_slug && '' === $request->take_over && Claims::may_be_unlinked( $this->write );
		return array( $id, $twin, $is_doubted ? new Claim( $id, Broadcast::NAME, true ) : null );
	}

	/**
	 * Looks for an item that is like the write.
	 *
	 * @return array{int, Link|null} Its ID or 0, and the link of a post that would do but has another identity.
	 */
	private function find_adoptee(): array {
		$write = $this->write;
		$ids   = array_filter( array_map( static fn( $adapter ): int => $adapter->adopt( $write ), Adapters::active() ) );
		$alike = $this->handler->adoptable( $write, $this->request->match_slug, $this->batch );
		foreach ( Adapters::active() as $adapter ) {
			$alike = array_filter( $alike, static fn( int $id ): bool => $adapter->may_adopt( $write, $id ) );
		}
		$ids   = array_merge( $ids, $alike );
		$links = Links::of( $write->kind, $ids );
		$twin  = null;

		$passed_over = false;
		foreach ( $ids as $id ) {
			$link = $links[ $id ] ?? null;
			if ( $this->is_off_limits( $id, $link ) ) {
				$passed_over = ! Kinds::is_shareable( $write->type );
				continue;
			}
			if ( ! $link || $link->deleted || $link->gid === $this->request->take_over ) {
				return array( $id, null );
			}
			if ( $link->unlinked || in_array( $link->gid, $this->request->distinct, true ) ) {
				continue;
			}
			if ( Kinds::is_shareable( $this->write->type ) ) {
				return array( $id, null );
			}
			$twin ??= $link;
		}
		if ( $passed_over ) {
			$write->warn( 'A post on this site looks like this one, but a user who edited this one may not replace it. The copy is a separate post.' );
		}
		return array( 0, $twin );
	}

	/**
	 * Tells whether the write's limits let it adopt an item.
	 */
	private function may_adopt( int $id ): bool {
		return ! $this->request->limits || $this->request->limits->allow_adopting( $this->write->kind, $id );
	}

	/**
	 * Tells whether the limits rule an item out. A copy of a post is left to the hub, which knows whose copy it is.
	 */
	private function is_off_limits( int $id, ?Link $link ): bool {
		$is_copy = $link && ! $link->deleted && $link->rev > 0 && ! Kinds::is_shareable( $link->type );
		return ! $is_copy && ! $this->may_adopt( $id );
	}

	/**
	 * Gives an existing item the write's identity. A shared item keeps the one it has, and gains an alias.
	 *
	 * @throws Failure If the item has just gone, or is not for the user.
	 */
	private function adopt( int $id ): Link {
		$write = $this->write;
		$this->handler->lock( array( $id ) );
		$write->id       = $id;
		$write->adopting = true;
		$write->before   = Kinds::read_one( $write->kind, $id );
		if ( ! $write->before || $write->before->type !== $write->type ) {
			throw new Failure( 'busy', 'The item to adopt has just changed.', '', false );
		}
		if ( ! $this->handler->can_read( $id ) ) {
			throw Permission::denied( 'edit the item that is the same on this site' );
		}
		$link = Links::get( $write->kind, $id );
		if ( ! $link || $link->deleted ) {
			return new Link( $write->kind, $id, $write->gid, $write->type );
		}
		if ( ! Kinds::is_shareable( $this->write->type ) ) {
			Aliases::put( $link, $link->gid, $link->rev );
			$link->gid = $write->gid;
		}
		if ( $link->fingerprints ) {
			Fingerprints::stamp_edits( $link, $write->before );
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
			'gid'      => $this->request->gid,
			'outcome'  => $outcome,
			'rev'      => $rev,
			'warnings' => array_values( array_unique( $this->write->warnings ) ),
		);
		if ( $link ) {
			$result += array_intersect_key( $link->receipts[ $result['gid'] ] ?? array(), array( 'blockers' => 0 ) );

			$result['id']  = $link->id;
			$result['url'] = $link->deleted ? '' : (string) current( $this->handler->urls( $link->id ) );

			// Links that this site's editors wrote to the address may now mean this item.
			$former = $this->request->overwrite ? array() : Address_Book::find( array( $result['url'] ) );
			$result = array_filter( array( 'displaces' => current( array_diff( $former, array( $link->gid ) ) ) ) ) + $result;
		}
		return $result;
	}
}
