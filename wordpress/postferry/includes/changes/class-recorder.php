<?php
/**
 * The changes of one request.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Failure;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Hub;
use Postferry\Pairing\Settings;
use Postferry\Storage\Clock;
use Postferry\Storage\Outbox;
use Postferry\Storage\Schema;
use Postferry\Support\After_Response;
use Postferry\Support\Best_Effort;

/**
 * Writes changes to the outbox as they happen, and scans and announces them after the response.
 * A bulk edit is announced while it runs, so that other sites work beside it.
 */
final class Recorder {
	/**
	 * How many items may wait for their scan, which bounds the memory of a long import.
	 */
	private const MAX_PENDING = 200;

	/**
	 * How many items, and how many microseconds, a request spends before each early notice.
	 */
	private const BULK_ITEMS = 25;
	private const BULK_TIME  = 1000000;

	/**
	 * A request works this many times as long as it waited for the hub, before it waits again.
	 */
	private const WORK_PER_WAIT = 20;

	/**
	 * The items that wait for their scan, by site and "kind:id".
	 *
	 * @var array<int, array<string, Pending_Change>>
	 */
	private array $pending = array();

	/**
	 * The items to name in a notice, by site. Null asks the hub to collect the whole outbox.
	 *
	 * @var array<int, array<array{kind: string, id: int}>|null>
	 */
	private array $to_notify = array();

	/**
	 * When the next early notice may go, for the sites that have sent one.
	 *
	 * @var array<int, int>
	 */
	private array $next_early_notice = array();

	private Write_Context $context;

	private After_Response $after_response;

	/**
	 * Makes the recorder.
	 */
	public function __construct( Write_Context $context, After_Response $after_response ) {
		$this->context        = $context;
		$this->after_response = $after_response;
	}

	/**
	 * Records that an item changed or is about to. A failure is logged, and never breaks the save.
	 *
	 * @param bool $indirect Whether it is only a side effect, as of a comment. That matters only to an item that was scanned before.
	 * @param \WP_Post|null $post The item, if it is a post.
	 * @return Pending_Change|null The record, if the item is watched.
	 */
	public function mark( string $kind, int $id, string $type, bool $indirect = false, ?\WP_Post $post = null, bool $is_new = false ): ?Pending_Change {
		if ( $this->context->is_hub_writing() ) {
			$this->context->note_change( $kind, $id );
			return null;
		}
		if ( ! Watched_Types::includes( $type ) && ! Watched_Types::was_sent( $kind, $id ) ) {
			return null;
		}
		$site = get_current_blog_id();
		$item = $this->pending[ $site ][ "$kind:$id" ] ?? null;
		if ( ! $item ) {
			$item = new Pending_Change( $kind, $id, ! in_array( $type, Settings::pairing()['send_types'], true ) );
			// A companion, such as a variation, may be changed in the middle of its post's save.
			if ( ! $item->needs_link && $this->is_early_notice_due( $site ) ) {
				Best_Effort::run( fn() => $this->notify_early( $site ) );
			}
			$this->scan_if_full( $site );

			$this->pending[ $site ][ "$kind:$id" ] = $item;
			$this->after_response->run( array( $this, 'finish' ) );
		}
		if ( $item->is_indirect && ! $indirect ) {
			$item->is_indirect   = false;
			$item->covered_until = 0;
		}
		$item->is_new = $item->is_new || $is_new;
		if ( $post ) {
			$item->note_title( $post );
		}
		if ( ! $item->is_covered() ) {
			$item->covered_until = Clock::now() + Outbox::COVER;
			$item->user          = get_current_user_id();
			Best_Effort::run( fn() => $this->record( $item ) );
		}
		return $item;
	}

	/**
	 * Tells whether an item's outbox row is so fresh that a further change needs no recording.
	 */
	public function covers( string $kind, int $id ): bool {
		$item = $this->context->is_hub_writing() ? null : $this->pending[ get_current_blog_id() ][ "$kind:$id" ] ?? null;
		return $item && ! $item->is_indirect && $item->is_covered();
	}

	/**
	 * Asks the hub, after the response, to collect the outbox.
	 */
	public function request_collection(): void {
		$this->to_notify[ get_current_blog_id() ] = null;
		$this->after_response->run( array( $this, 'finish' ) );
	}

	/**
	 * Scans what is pending and tells the hub.
	 *
	 * @param bool $may_wait Whether the response is complete, so that nobody waits for the notice.
	 */
	public function finish( bool $may_wait ): void {
		// An early notice finds nothing of what a transaction still hid, so the last one asks for everything.
		$this->to_notify = array_fill_keys( array_keys( $this->next_early_notice ), null ) + $this->to_notify;
		foreach ( array_keys( $this->pending + $this->to_notify ) as $site ) {
			$switched = get_current_blog_id() !== $site && switch_to_blog( $site );
			Best_Effort::run( fn() => $this->scan( $site ) );
			if ( $may_wait && array_key_exists( $site, $this->to_notify ) ) {
				Best_Effort::run( fn() => Hub::notice( $this->to_notify[ $site ] ?? array() ) );
			}
			unset( $this->to_notify[ $site ] );
			if ( $switched ) {
				restore_current_blog();
			}
		}
	}

	/**
	 * Writes an item's outbox row, or else keeps the change where the editor, Site Health and the hub will find it.
	 *
	 * @throws Failure If the row could not be written.
	 */
	private function record( Pending_Change $item ): void {
		try {
			$this->write_row( $item );
		} catch ( Failure $failure ) {
			Unrecorded::add( $item->kind, $item->id, $failure->getMessage() );
			$this->request_collection();
			throw $failure;
		}
	}

	/**
	 * Writes an item's outbox row, unless the change matters to no other site.
	 */
	private function write_row( Pending_Change $item ): void {
		Schema::ensure();
		if ( $item->depends_on_link() ) {
			$item->apply_link( Links::get( $item->kind, $item->id ) );
		}
		if ( ! $item->depends_on_link() ) {
			$item->token = Outbox::open( $item->kind, $item->id, $item->user, $item->title, $item->is_new );
		}
	}

	/**
	 * Tells whether the request has changed many items, over some time, since the hub last heard from it.
	 */
	private function is_early_notice_due( int $site ): bool {
		$pending = $this->pending[ $site ] ?? array();
		return count( $pending ) >= self::BULK_ITEMS
			&& Clock::now() >= max( reset( $pending )->since + self::BULK_TIME, $this->next_early_notice[ $site ] ?? 0 );
	}

	/**
	 * Scans what the request has changed so far, and tells the hub.
	 */
	private function notify_early( int $site ): void {
		$this->scan( $site );
		if ( array_key_exists( $site, $this->to_notify ) ) {
			$began = Clock::now();
			Hub::notice( $this->to_notify[ $site ] ?? array() );
			unset( $this->to_notify[ $site ] );
			$this->next_early_notice[ $site ] = Clock::now() + self::WORK_PER_WAIT * ( Clock::now() - $began );
		}
	}

	/**
	 * Scans early when too many items wait.
	 */
	private function scan_if_full( int $site ): void {
		if ( count( $this->pending[ $site ] ?? array() ) >= self::MAX_PENDING ) {
			Best_Effort::run( fn() => $this->scan( $site ) );
		}
	}

	/**
	 * Scans a site's pending items.
	 */
	private function scan( int $site ): void {
		$by_kind = array();
		foreach ( $this->pending[ $site ] ?? array() as $item ) {
			$by_kind[ $item->kind ][ $item->id ] = $item;
		}
		unset( $this->pending[ $site ] );
		// Another site's taxonomies and adapters are not loaded here, so its items are scanned when the hub reads them.
		$is_home = ( $GLOBALS['_wp_switched_stack'][0] ?? $site ) === $site;
		foreach ( $by_kind as $kind => $items ) {
			// The hub may have read an item since the request changed it.
			foreach ( Links::of( $kind, array_keys( array_filter( $items, static fn( Pending_Change $item ): bool => $item->depends_on_link() ) ) ) as $id => $link ) {
				$items[ $id ]->apply_link( $link );
			}
			$items = array_filter( $items, static fn( Pending_Change $item ): bool => ! $item->depends_on_link() );
			foreach ( array_chunk( $items, 25, true ) as $chunk ) {
				if ( $is_home ) {
					$this->scan_chunk( $site, $kind, $chunk );
				} else {
					Outbox::put( $kind, array_keys( $chunk ) );
					Outbox::close( $kind, wp_list_pluck( $chunk, 'token' ), false );
					$this->to_notify[ $site ] = null;
				}
			}
		}
	}

	/**
	 * Scans items of one kind, and notes those that the hub should hear of.
	 *
	 * @param array<int, Pending_Change> $items Items by local ID.
	 */
	private function scan_chunk( int $site, string $kind, array $items ): void {
		$scan        = new Scan( $kind, array_keys( $items ), static fn( Link $link, bool $changed ): bool => $items[ $link->id ]->skips( $link, $changed ), false );
		$changed_ids = array();
		foreach ( $items as $id => $item ) {
			// A seq later than this request's first change means that another request scanned the change first.
			if ( isset( $scan->changed[ $id ] ) || isset( $scan->failures[ $id ] ) || $item->announce || ( $scan->links[ $id ]->seq ?? 0 ) >= $item->since ) {
				$changed_ids[] = $id;
			}
		}
		Outbox::put( $kind, array_diff( $changed_ids, array_keys( $scan->changed ) ) );
		Outbox::close( $kind, wp_list_pluck( $items, 'token' ), count( $changed_ids ) < count( $items ) );
		foreach ( $changed_ids as $id ) {
			if ( ! array_key_exists( $site, $this->to_notify ) || ( null !== $this->to_notify[ $site ] && count( $this->to_notify[ $site ] ) < 1000 ) ) {
				$this->to_notify[ $site ][] = compact( 'kind', 'id' );
			} else {
				$this->to_notify[ $site ] = null;
			}
		}
	}
}
