<?php
/**
 * Applying one write.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Changes\Fingerprints;
use Postferry\Changes\Reused_Ids;
use Postferry\Changes\Volatile_Meta;
use Postferry\Changes\Write_Context;
use Postferry\Failure;
use Postferry\Identity\Aliases;
use Postferry\Identity\Credit;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Adapters;
use Postferry\Items\Kind;
use Postferry\Items\Meta;
use Postferry\Kinds\Kinds;
use Postferry\Pairing\Settings;
use Postferry\Posts\Dates;
use Postferry\Reading;
use Postferry\Support\Field_Names;
use Postferry\Support\Wire;
use Postferry\Writing;

/**
 * Carries out a write that the rules have allowed, and records it in the item's link.
 */
final class Applier {
	private Write_Request $request;
	private Writing $write;
	private Kind $handler;
	private ?Link $link;

	private Write_Context $context;

	/**
	 * The large fields that were not stored as they were sent.
	 *
	 * @var string[]
	 */
	private array $rewritten = array();

	/**
	 * Prepares the change.
	 *
	 * @param Link|null $link The item's link, scanned; null for a new item.
	 */
	public function __construct( Write_Request $request, Writing $write, Kind $handler, ?Link $link, Write_Context $context ) {
		$this->request = $request;
		$this->write   = $write;
		$this->handler = $handler;
		$this->link    = $link;
		$this->context = $context;
	}

	/**
	 * Writes the item, and returns its link.
	 *
	 * @param int $seq The seq of an item that had this identity before.
	 * @throws Failure If it cannot be written.
	 */
	public function apply( int $seq = 0 ): Link {
		$write       = $this->write;
		$write->sent = Dates::for_this_zone( $write->sent );
		Hidden_Copy::respect( $this->request, $write, $this->link );
		$this->pick_fields();
		if ( $this->request->limits ) {
			$this->request->limits->protect_term( $write, $this->link );
		}
		Values::filter_html( $write );
		foreach ( Adapters::active() as $adapter ) {
			$adapter->prepare( $write );
		}
		Values::check( $write );
		$this->handler->check( $write );
		$this->preserve();

		$write->on_created = function ( int $id ): void {
			$this->link             = new Link( $this->write->kind, $id, $this->write->gid, $this->write->type );
			$this->link->unfinished = true;
			Links::insert( $this->link );
			$this->context->note_written( $this->write->kind, $id );
		};

		$expected = $write->fields;
		$this->handler->write( $write );
		if ( ! $this->link ) {
			throw new Failure( 'save_failed', 'A plugin on the site kept the item from being created.' );
		}
		foreach ( array_keys( array_diff_key( array_filter( $write->fields ), array_flip( array( 'type', 'life' ) ) ) ) as $field ) {
			$write->refuse( $field, 'The ' . Field_Names::of( $field ) . ' was left out, because nothing on this site can store it.' );
		}
		if ( 'deleted' !== $write->first( 'life' ) ) {
			foreach ( Adapters::active() as $adapter ) {
				$adapter->written( $write );
			}
			$this->store_nulls();
			$this->handler->finish( $write );
		}

		$after = Kinds::read_one( $write->kind, $write->id );
		$this->report_rewrites( $expected, $after );
		return $this->record( $after, $seq );
	}

	/**
	 * Returns the members of a result that say which fields later writes may replace with digests.
	 *
	 * @return array{takes_digests: true, rewritten?: string[]}
	 */
	public function exactness(): array {
		return array( 'takes_digests' => true ) + array_filter( array( 'rewritten' => $this->rewritten ) );
	}

	/**
	 * Makes the empty meta rows that were sent NULL where the source's are, and only there.
	 */
	private function store_nulls(): void {
		$write  = $this->write;
		$held   = $write->before->nulls ?? array();
		$wanted = array_intersect_key( $this->request->nulls + array_fill_keys( array_keys( $held ), array() ), $write->sent );
		if ( $wanted ) {
			( new Meta( $write->kind ) )->set_nulls( $write->id, $wanted );
		}
	}

	/**
	 * Picks the fields that differ, less the deletions that would take the target's own data.
	 */
	private function pick_fields(): void {
		$write = $this->write;
		$link  = $this->link;
		if ( 'deleted' === $write->first( 'life' ) ) {
			$write->sent = array_intersect_key( $write->sent, array_flip( array( 'type', 'life' ) ) );
		}
		// A value that the hub has sent before must not set back what this site's page views have counted since.
		foreach ( $link ? array_keys( Volatile_Meta::among( array_keys( $write->sent ) ) ) : array() as $field ) {
			if ( ! $link->edited( $field ) && Fingerprints::is_unchanged( $link, $field, $write->sent[ $field ] ) ) {
				unset( $write->sent[ $field ] );
			}
		}
		foreach ( $write->sent as $field => $rows ) {
			$held     = $write->before->fields[ $field ] ?? array();
			$is_meta  = 0 === strpos( $field, 'meta:' );
			$is_blank = '' === implode( '', $rows );
			if ( $link && $is_blank && $write->adopting && 'term' === $write->kind && ( $is_meta || 'content' === $field ) && '' !== implode( '', $held ) ) {
				$link->kept[ $field ] = 1;
			}
			if ( $link && ! $is_blank ) {
				unset( $link->kept[ $field ] );
			}
			if ( isset( $link->kept[ $field ] ) || ( $is_meta && ! $rows && $this->request->overwrite && ! isset( $link->written[ $field ] ) ) ) {
				unset( $write->sent[ $field ] );
			} elseif ( $rows !== $held && ! $this->is_same_terms( $field, $rows, $held ) ) {
				$write->fields[ $field ] = $rows;
			}
		}
	}

	/**
	 * Tells whether two lists of terms differ only in an order that the taxonomy does not keep.
	 *
	 * @param string[] $rows One list.
	 * @param string[] $held The other.
	 */
	private function is_same_terms( string $field, array $rows, array $held ): bool {
		if ( 0 !== strpos( $field, 'tax:' ) ) {
			return false;
		}
		$rows = array_values( array_unique( $rows ) );
		if ( empty( get_taxonomy( substr( $field, 4 ) )->sort ) ) {
			sort( $rows, SORT_NUMERIC );
		}
		return $rows === $held;
	}

	/**
	 * Saves a revision of the local edits that the write overwrites, and names them in a warning.
	 *
	 * @throws Failure If a post's revision cannot be saved.
	 */
	private function preserve(): void {
		$write = $this->write;
		if ( ! $write->before ) {
			return;
		}
		$filled = array_filter( $write->before->fields, static fn( array $rows ): bool => '' !== implode( '', $rows ) );
		$fields = array_diff_key( $write->fields + $write->taken, array_flip( array( 'modified', 'guid' ) ) );
		$fields = array_keys( array_intersect_key( $fields, $write->adopting ? $filled : $this->edits_at_stake() ) );
		if ( ! $fields || 'deleted' === $write->first( 'life' ) ) {
			return;
		}
		$kept = $this->handler->preserve( $write, $fields );
		if ( ! $kept && 'post' === $write->kind ) {
			throw new Failure( 'save_failed', 'WordPress did not save a revision of what would be overwritten.', '', false );
		}
		foreach ( Kinds::is_companion( $write->type ) ? array() : array_diff( $fields, array( 'life', 'type' ) ) as $field ) {
			$this->link->replaced[ $field ] = array_map( array( Wire::class, 'encode' ), $write->before->fields[ $field ] ?? array() );
		}
		if ( in_array( 'life', $fields, true ) && 'trashed' === $write->before->first( 'life' ) ) {
			$write->warn( 'This site had moved its copy to the trash. The update took it out again.' );
			$fields = array_diff( $fields, array( 'life' ) );
		}
		$what = $write->adopting ? 'An existing item was adopted, and these fields were overwritten: ' : 'Edits made on this site were overwritten: ';
		if ( $fields ) {
			$write->warn( $what . Field_Names::listed( $fields ) . ( $kept ? '. A revision keeps them.' : '.' ) );
		}
	}

	/**
	 * Returns, as keys, the fields with local edits that nothing else keeps if the write changes them.
	 *
	 * @return array<string, mixed>
	 */
	private function edits_at_stake(): array {
		$link = $this->link;
		// A merged field has no stamp, and still holds local work if the hub has stopped keeping it.
		$local = $this->request->keep ? $link->edits + $link->overrides : array_diff_key( $link->overrides, $link->edits );
		return array_diff_key( $local, $this->request->kept );
	}

	/**
	 * Names the fields that were not stored as they were sent.
	 *
	 * @param array<string, string[]> $expected The fields that Postferry wrote itself.
	 */
	private function report_rewrites( array $expected, ?Reading $after ): void {
		$rewritten = array();
		foreach ( $after ? array_intersect_key( $expected, $this->write->sent ) : array() as $field => $rows ) {
			$stored = $after->fields[ $field ] ?? array();
			if ( implode( '', $rows ) !== '' && $rows !== $stored && ! isset( $after->withheld[ $field ] ) && ! $this->is_same_terms( $field, $rows, $stored ) ) {
				$rewritten[] = $field;
			}
		}
		if ( $rewritten ) {
			$this->write->warn( 'WordPress or a plugin on this site changed these fields while saving: ' . Field_Names::listed( $rewritten ) . '.' );
		}
	}

	/**
	 * Brings the link up to date with what was stored.
	 *
	 * @throws Failure If another request has changed the link.
	 */
	private function record( ?Reading $after, int $seq ): Link {
		$request = $this->request;
		$write   = $this->write;
		$link    = $this->link;
		if ( ! $after && $link->link_id ) {
			// Deleting the item has changed its link's row.
			$link->version = Links::get( $link->kind, $link->id )->version ?? 0;
		}
		Fingerprints::reset( $link, $after, array_keys( $write->sent ) );
		foreach ( $write->sent as $field => $rows ) {
			if ( $rows || 0 !== strpos( $field, 'meta:' ) ) {
				$link->written[ $field ] = 1;
			} else {
				unset( $link->written[ $field ] );
			}
		}
		$this->rewritten = $request->rewritten( $after->fields ?? array() );
		$link->whole     = array_diff_key( $link->whole, $request->fields ) + array_fill_keys( array_merge( $request->whole, $this->rewritten ), 1 );

		$link->receipts[ $request->gid ] = array(
			'memo'     => $request->memo,
			'warnings' => array_values( array_unique( $write->warnings ) ),
		) + array_filter( array( 'blockers' => Blockers::of( $write ) ) );

		$link->seq           = max( $link->seq, $seq, $this->request->seen );
		$link->unfinished    = false;
		$link->guid          = $after && 'post' === $link->kind ? Reused_Ids::guid_of( $link->id ) : '';
		$link->awaits_parent = $request->awaits_parent;
		if ( $link->gid === $request->gid ) {
			$link->rev = $request->rev;
			if ( '' !== $request->via && ! Kinds::is_companion( $link->type ) ) {
				$link->via       = $request->via;
				$link->overrides = $request->kept;
			}
			$this->note_origin( $link );
			$this->note_arrivals( $link, $after );
		} else {
			Aliases::put( $link, $request->gid, $request->rev );
		}

		if ( ! $link->link_id ) {
			Links::insert( $link );
		} elseif ( ! Links::save( $link ) ) {
			throw new Failure( 'busy', 'Another request changed the item during the write.', '', false );
		}
		$this->context->note_written( $link->kind, $link->id );
		return $link;
	}

	/**
	 * Records which fields of a post the write changed, since an open editor now holds an old value of them.
	 */
	private function note_arrivals( Link $link, ?Reading $after ): void {
		if ( 'post' !== $link->kind || ! $after || ! $this->write->before ) {
			return;
		}
		$before  = $this->write->before->fields;
		$differs = static fn( string $field ): bool => ( $before[ $field ] ?? array() ) !== ( $after->fields[ $field ] ?? array() );
		$changed = array_diff( array_filter( array_keys( $before + $after->fields ), $differs ), array( 'modified', 'attached' ) );
		// An editor knows the trash as a status.
		$changed       = array_map( static fn( string $field ): string => 'life' === $field ? 'status' : $field, $changed );
		$link->arrived = array_fill_keys( $changed, $link->rev ) + $link->arrived;
		if ( $changed && '' !== $this->request->changed_by['site'] ) {
			$link->changed_by = $this->request->changed_by;
		}
	}

	/**
	 * Records where a copy came from. An edit that comes back to the original does not make it a copy.
	 */
	private function note_origin( Link $link ): void {
		$origin = $this->request->origin;
		if ( '' === $origin['site'] ) {
			return;
		}
		$had_credit   = isset( $link->origin['credit'] );
		$link->origin = Settings::pairing()['site'] === $origin['site'] ? array() : $origin;
		if ( $had_credit !== isset( $link->origin['credit'] ) && ! $link->deleted ) {
			Credit::mark( $link );
		}
		if ( ! empty( $link->origin['canonical'] ) ) {
			Settings::expect_canonicals();
		}
	}
}
