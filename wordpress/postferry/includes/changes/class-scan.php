<?php
/**
 * Scanning a group of items.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Failure;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Reading;
use Postferry\Storage\Outbox;

/**
 * Compares items of one kind with their fingerprints, and stamps the fields that differ as edits.
 *
 * It takes no lock: it reads each link before its item, and starts over if a link has changed meanwhile.
 */
final class Scan {
	/**
	 * The outbox rows, as they were before the items were read.
	 *
	 * @var array<int, array{token: string, actors: int[], confirmed: bool, open: bool, is_new: bool}>
	 */
	public array $entries = array();

	/**
	 * The links. An item that does not exist and never had an identity has none.
	 *
	 * @var array<int, Link>
	 */
	public array $links = array();

	/**
	 * The items that exist.
	 *
	 * @var array<int, Reading>
	 */
	public array $readings = array();

	/**
	 * The items that could not be read.
	 *
	 * @var array<int, Failure>
	 */
	public array $failures = array();

	/**
	 * The IDs of the items that had changed, as keys.
	 *
	 * @var array<int, bool>
	 */
	public array $changed = array();

	/**
	 * Scans items.
	 *
	 * @param int[]                     $ids     Local IDs.
	 * @param callable(Link, bool, bool): bool $skip    Says whether an item is to be skipped, given its link, whether it changed and whether it is in the outbox.
	 * @param bool                      $for_hub Whether the hub is reading, and so needs no new outbox row.
	 * @throws Failure If other requests keep getting in between.
	 */
	public function __construct( string $kind, array $ids, callable $skip, bool $for_hub ) {
		$this->entries = Outbox::entries( $kind, $ids );
		for ( $attempt = 0; $attempt < 10; $attempt++ ) {
			$saves = $this->compare( $kind, $ids, $skip );
			// The outbox comes first, or a request that then finds nothing new could remove the row.
			Outbox::keep( $kind, array_keys( array_intersect_key( $this->changed, $this->entries ) ) );
			if ( Links::save( ...$saves ) ) {
				if ( ! $for_hub ) {
					Outbox::put( $kind, array_keys( $this->changed ) );
				}
				return;
			}
		}
		throw new Failure( 'busy', 'Other requests keep changing the items.', '', false, 503 );
	}

	/**
	 * Reads links and items, and returns the links that have to be saved.
	 *
	 * @param int[]                     $ids  Local IDs.
	 * @param callable(Link, bool, bool): bool $skip As for the constructor.
	 * @return Link[]
	 */
	private function compare( string $kind, array $ids, callable $skip ): array {
		$this->failures = array();
		$this->links    = Links::of( $kind, $ids );
		$this->readings = Kinds::read( $kind, $ids, $this->failures );
		$this->links    = Reused_Ids::separate( array_diff_key( $this->links, $this->failures ), $this->readings ) + array_intersect_key( $this->links, $this->failures );

		$unlinked = array_filter( $this->readings, fn( Reading $reading ): bool => $this->links[ $reading->id ]->deleted ?? true );
		foreach ( Links::ensure( $kind, wp_list_pluck( $unlinked, 'type' ) ) as $id => $link ) {
			if ( $link->version > 0 ) {
				// Another request scanned it after this one read it.
				return $this->compare( $kind, $ids, $skip );
			}
			$this->links[ $id ] = $link;
		}

		$saves = array();
		foreach ( array_diff_key( $this->links, $this->failures ) as $id => $link ) {
			$before  = clone $link;
			$reading = $this->readings[ $id ] ?? null;
			if ( ! $reading && ! $link->deleted && $link->is_blank() ) {
				// An auto-draft whose targets were chosen is not deleted, and must keep them.
				unset( $this->links[ $id ] );
				continue;
			}
			$changed = Fingerprints::stamp_edits( $link, $reading );
			$this->attribute( $link, $before, $reading );
			try {
				$link->skip = $skip( $link, $changed, isset( $this->entries[ $id ] ) );
			} catch ( \Throwable $thrown ) {
				$this->failures[ $id ] = Failure::from( $thrown );
				continue;
			}
			if ( $changed ) {
				$this->changed[ $id ] = true;
			}
			if ( $changed || $link->skip !== $before->skip || $link->editors !== $before->editors || $link->deleted !== $before->deleted ) {
				$saves[] = $link;
			}
		}
		return $saves;
	}

	/**
	 * Records in a link who is behind the item's changes, and what tells its post from another.
	 *
	 * @param Link $before The link before this scan.
	 */
	private function attribute( Link $link, Link $before, ?Reading $reading ): void {
		$actors = $this->entries[ $link->id ]['actors'] ?? array();
		if ( $link->seq !== $before->seq ) {
			$link->roles     = Roles::of( $actors, $reading );
			$link->reuses_id = $link->reuses_id && ! $before->fingerprints;
			$link->guid      = 'post' === $link->kind ? Reused_Ids::guid_of( $link->id ) : '';
			$actors          = $actors ?: array( 0 );
		}
		if ( $reading ) {
			Editors::note( $link, $reading, $actors );
		}
	}
}
