<?php
/**
 * The route "read".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Access\Gatekeepers;
use Postferry\Access\Probe;
use Postferry\Actions\Reachability;
use Postferry\Changes\Scan;
use Postferry\Changes\Skip_Filter;
use Postferry\Changes\Unrecorded;
use Postferry\Failure;
use Postferry\Identity\Address_Book;
use Postferry\Identity\Copy_Listing;
use Postferry\Identity\Digests;
use Postferry\Identity\Link;
use Postferry\Kinds\Kinds;
use Postferry\Posts\Listing;
use Postferry\Services;
use Postferry\Storage\Clock;
use Postferry\Storage\Outbox;
use Postferry\Support\Best_Effort;
use Postferry\Support\Budget;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Reads items in groups, until the reply is large enough or time is short.
 */
final class Read_Route {
	private const MAX_ITEMS      = 1000;
	private const MAX_SECONDS    = 10;
	private const MAX_BYTES      = 8 * MB_IN_BYTES;
	private const MAX_ITEM_BYTES = 24 * MB_IN_BYTES;
	private const GROUP          = 100;

	private Descriptions $known;
	private Probe $probe;
	private bool $is_listing = false;

	/**
	 * Whether the hub keeps what it reads, and whether it then takes digests for what it has read before.
	 */
	private bool $hub_keeps = false;
	private bool $abridges  = false;

	/**
	 * The reply so far.
	 *
	 * @var array<string, mixed>
	 */
	private array $reply = array(
		'items'    => array(),
		'failures' => array(),
		'more'     => false,
	);

	/**
	 * Answers the request.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 */
	public static function handle( array $body ): array {
		$route        = new self();
		$route->known = new Descriptions();
		$route->probe = new Probe( Services::access_watcher() );
		$wanted       = $route->wanted( $body );

		$route->hub_keeps = Wire::get( $body, 'digests', false );
		$route->abridges  = $route->hub_keeps && ! Wire::get( $body, 'whole', false );
		if ( 1 === count( $wanted ) && Wire::get( $body, 'suspect', false ) ) {
			return $route->read_suspect( $wanted[0] );
		}
		if ( isset( $body['copies'] ) ) {
			$route->reply['copies'] = Copy_Listing::after( Wire::get( $body['copies'], 'after', '' ), Wire::get( $body['copies'], 'limit', 0 ) );
		}
		if ( Wire::get( $body, 'check', false ) ) {
			$route->reply['announces'] = Reachability::is_proven( array() );
		}
		$route->read( $wanted );
		return Wire::get( $body, 'ahead', false ) ? $route->answer_ahead( $body ) : $route->answer();
	}

	/**
	 * Completes the reply, with what the hub would ask for next.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 */
	private function answer_ahead( array $body ): array {
		if ( ! Read_Ahead::is_worthwhile( $this->reply['items'] ) ) {
			return $this->answer();
		}
		Read_Ahead::want_uploads( $this->known, $this->reply['items'] );
		$reply = $this->answer();
		try {
			$items = Read_Ahead::unread_companions( $reply['known'] );
			$rest  = array_diff_key( $body, array_flip( array( 'ahead', 'check', 'outbox', 'list', 'copies', 'suspect' ) ) );
			return $items ? $reply + array( 'companions' => self::handle( compact( 'items' ) + $rest ) ) : $reply;
		} catch ( \Throwable $ignored ) {
			// If the hub needs them, it asks and learns of the failure.
			return $reply;
		}
	}

	/**
	 * Completes the reply.
	 *
	 * @return array<string, mixed>
	 */
	private function answer(): array {
		$this->known->check_readers( array_column( array_merge( array(), ...array_column( $this->reply['items'], 'editors' ) ), 'id' ) );
		$former_owners = Address_Book::find( array_column( $this->reply['items'], 'url' ) );
		foreach ( $this->reply['items'] as $position => $item ) {
			if ( ( $former_owners[ $item['url'] ] ?? $item['gid'] ) !== $item['gid'] ) {
				$this->reply['items'][ $position ]['displaces'] = $former_owners[ $item['url'] ];
			}
		}
		return $this->reply + array(
			'site'  => Site_Routes::addresses(),
			'known' => $this->known->to_object(),
			'now'   => Clock::now(),
		);
	}

	/**
	 * Reads one item, and fails it alone if other code throws or ends PHP, or it would block all behind it.
	 *
	 * @param array{kind: string, id: int} $item The item.
	 * @return array<string, mixed>
	 * @throws Failure If the site has a failure of its own.
	 */
	private function read_suspect( array $item ): array {
		$token  = Outbox::entries( $item['kind'], array( $item['id'] ) )[ $item['id'] ]['token'] ?? '';
		$fail   = function ( Failure $failure ) use ( $item, $token ): array {
			$error                   = $failure->to_array();
			$this->known             = new Descriptions();
			$this->reply['items']    = array();
			$this->reply['failures'] = array( $item + compact( 'token', 'error' ) );
			return $this->answer();
		};
		$rescue = static function () use ( $fail ): void {
			wp_raise_memory_limit( 'postferry' );
			Reply::send( Reply::data( $fail( Failure::at_shutdown() ) ) );
		};
		add_filter( 'postferry_memory_limit', static fn(): int => memory_get_usage( true ) + 32 * MB_IN_BYTES );
		add_action( 'shutdown', $rescue, PHP_INT_MIN );
		try {
			$this->read( array( $item ) );
			return $this->answer();
		} catch ( Failure $failure ) {
			throw $failure;
		} catch ( \Throwable $thrown ) {
			return $fail( Failure::from( $thrown ) );
		} finally {
			remove_action( 'shutdown', $rescue, PHP_INT_MIN );
		}
	}

	/**
	 * Lists the items that a request asks for.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<array{kind: string, id: int}>
	 */
	private function wanted( array $body ): array {
		$wanted = array();
		foreach ( Wire::entries( $body, 'items', 'array' ) as $item ) {
			$wanted[] = array(
				'kind' => Kinds::checked( Wire::get( $item, 'kind', '' ) ),
				'id'   => Wire::get( $item, 'id', 0 ),
			);
		}
		$limit = min( Wire::get( $body, 'outbox', 0 ), self::MAX_ITEMS );
		if ( $limit > 0 ) {
			Services::access_watcher()->poll();
			Services::site_catch_up()->resume();
		}
		$found = $limit > 0 ? self::outbox( $limit + 1 ) : array();
		if ( isset( $body['list'] ) ) {
			$listing             = new Listing( Wire::entries( $body['list'], 'types', 'string' ), Wire::get( $body['list'], 'since', '' ), Wire::get( $body['list'], 'until', '' ) );
			$limit               = Wire::get( $body['list'], 'limit', 0 );
			$limit               = $limit > 0 ? min( $limit, self::MAX_ITEMS ) : self::GROUP;
			$this->is_listing    = true;
			$this->reply['last'] = Wire::get( $body['list'], 'after', 0 );
			$found               = $listing->after( $this->reply['last'], $limit + 1 );
			if ( Wire::get( $body['list'], 'count', false ) ) {
				$this->reply['total'] = $listing->count();
			}
		}
		$this->reply['more'] = count( $found ) > max( 0, $limit );

		$unique = array();
		foreach ( array_merge( $wanted, array_slice( $found, 0, $limit ) ) as $item ) {
			$unique[ "{$item['kind']}:{$item['id']}" ] = $item;
		}
		return array_values( $unique );
	}

	/**
	 * Lists the oldest changes, those that the outbox had refused included.
	 *
	 * @return array<array{kind: string, id: int}>
	 * @throws Failure If it still refuses some, and holds no others. The hub then shows the site as failing.
	 */
	private static function outbox( int $limit ): array {
		$failure = Unrecorded::recover();
		$found   = Outbox::oldest( $limit );
		if ( $failure && ! $found ) {
			throw $failure;
		}
		return $found;
	}

	/**
	 * Reads as many of the items as fit, in order.
	 *
	 * @param array<array{kind: string, id: int}> $wanted The items.
	 */
	private function read( array $wanted ): void {
		$budget = new Budget( self::MAX_SECONDS );
		$bytes  = 0;
		$done   = 0;

		$group_size = count( $wanted ) > Probe::SLOW_GROUP && Gatekeepers::membership_plugins() ? Probe::SLOW_GROUP : self::GROUP;
		foreach ( array_chunk( array_slice( $wanted, 0, self::MAX_ITEMS ), $group_size ) as $chunk ) {
			$sizes  = Listing::sizes( array_column( wp_list_filter( $chunk, array( 'kind' => 'post' ) ), 'id' ) );
			$groups = array();
			$taken  = 0;
			foreach ( $chunk as list( 'kind' => $kind, 'id' => $id ) ) {
				$size = 'post' === $kind ? $sizes[ $id ] ?? 0 : 0;
				if ( $done + $taken > 0 && $bytes + $size > self::MAX_BYTES ) {
					break;
				}
				$groups[ $kind ][ $id ] = $size;
				$bytes                 += $size;
				++$taken;
				if ( $this->is_listing ) {
					$this->reply['last'] = $id;
				}
			}
			foreach ( $groups as $kind => $group ) {
				$this->read_group( $kind, $group );
			}
			$done += $taken;
			if ( $taken < count( $chunk ) || $budget->is_spent() ) {
				break;
			}
		}
		$this->reply['more'] = $this->reply['more'] || $done < count( $wanted );
	}

	/**
	 * Scans and reads items of one kind.
	 *
	 * @param array<int, int> $sizes The size of each item, by local ID.
	 */
	private function read_group( string $kind, array $sizes ): void {
		$handler  = Kinds::handler( $kind );
		$failures = array();
		foreach ( $sizes as $id => $size ) {
			if ( $size > self::MAX_ITEM_BYTES ) {
				$failures[ $id ] = new Failure( 'too_large', 'The post holds ' . size_format( $size ) . ' of text and meta, and the limit is ' . size_format( self::MAX_ITEM_BYTES ) . '.', 'Make it smaller, or declare large meta site-local.' );
			}
		}
		$existing = array_keys( array_diff_key( $handler->identify( array_keys( $sizes ) ), $failures ) );
		$handler->prime( $existing );
		foreach ( $existing as $id ) {
			if ( ! $handler->can_read( $id ) ) {
				$failures[ $id ] = Permission::denied( 'edit this item' );
			}
		}

		$refused   = $failures ? Outbox::entries( $kind, array_keys( $failures ) ) : array();
		$scan      = new Scan( $kind, array_keys( array_diff_key( $sizes, $failures ) ), fn( Link $link, bool $changed, bool $waits ): bool => $this->skips( $link, $changed, $waits ), true );
		$failures += $scan->failures;
		$verdicts  = $this->probe->verdicts( $scan->readings );
		$sent      = array();
		foreach ( array_keys( $sizes ) as $id ) {
			$token = ( $refused[ $id ] ?? $scan->entries[ $id ] ?? array() )['token'] ?? '';
			if ( isset( $scan->links[ $id ] ) && ! isset( $failures[ $id ] ) ) {
				try {
					$reading                = $scan->readings[ $id ] ?? null;
					$link                   = $scan->links[ $id ];
					$whole                  = $this->hub_keeps ? array( 'whole' => array_map( 'strval', array_keys( $link->whole ) ) ) : array();
					$this->reply['items'][] = Item_Json::of( $handler, $link, $reading, $this->abridges ) + $whole + Item_Json::authorship( $scan->entries[ $id ] ?? array() ) + compact( 'token' ) + array_filter( array( 'access' => $verdicts[ $id ] ?? null ) );
					$this->known->want_related( $reading );
					$sent[] = $link;
					continue;
				} catch ( \Throwable $thrown ) {
					$failures[ $id ] = Failure::from( $thrown );
				}
			}
			$error                     = ( $failures[ $id ] ?? new Failure( 'not_found', "The site has no $kind with the ID $id." ) )->to_array();
			$this->reply['failures'][] = compact( 'kind', 'id', 'token', 'error' );
		}
		if ( $this->hub_keeps ) {
			Best_Effort::run( static fn() => Digests::note_read( $sent ) );
		}
	}

	/**
	 * Decides whether an item is skipped. The editing request's answer stands, unless this is a listing or there was none.
	 *
	 * @param bool $waits Whether the item is in the outbox.
	 */
	private function skips( Link $link, bool $changed, bool $waits ): bool {
		if ( $waits && $link->seq > 0 && $link->edited( 'command' ) === $link->seq ) {
			return false;
		}
		return $changed || $this->is_listing ? Skip_Filter::for_link( $link ) : $link->skip;
	}
}
