<?php
/**
 * Publishing or expiring a post when its time has come.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Changes\Fingerprints;
use Postferry\Changes\Watched_Types;
use Postferry\Failure;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Adapters;
use Postferry\Items\Meta;
use Postferry\Kinds\Kinds;
use Postferry\Pairing\Settings;
use Postferry\Reading;
use Postferry\Services;
use Postferry\Storage\Cache_Journal;
use Postferry\Storage\Transaction;
use Postferry\Support\Scoped_Hooks;
use Postferry\Writing;

/**
 * Changes one post under the lock that the hub's writes take.
 *
 * On an original, or on a copy where the time was set, this is an ordinary edit, which travels. On other
 * copies it is no edit at all: it only anticipates that one, so it cannot conflict with it or with a change of plan.
 */
final class Timed_Change {
	private int $id;
	private int $now;

	/**
	 * Whether writes may still come from a site that does not know of this change.
	 */
	private bool $is_unconfirmed = false;

	/**
	 * The write of an expiry, and what it carried out.
	 */
	private ?Writing $write = null;

	/**
	 * The expiries that were due.
	 *
	 * @var Expiry[]
	 */
	private array $due = array();

	/**
	 * Prepares to do what is due by a time.
	 */
	public function __construct( int $id, int $now ) {
		$this->id  = $id;
		$this->now = $now;
	}

	/**
	 * Publishes the post, and tells whether that was still to do.
	 */
	public function publish(): bool {
		return $this->transact(
			'status',
			function (): bool {
				$post = get_post( $this->id );
				if ( ! $post || 'future' !== $post->post_status || Post_Timers::date_of( $post ) > $this->now ) {
					return false;
				}
				wp_publish_post( $post );
				return true;
			}
		);
	}

	/**
	 * Carries out the expiries under a meta key, and tells whether any was still to do.
	 */
	public function expire( string $key ): bool {
		$changed = $this->transact( "meta:$key", fn( Reading $before ): bool => $this->write_expiries( $before, $key ) );
		foreach ( $this->due as $expiry ) {
			/**
			 * Fires after this site's timer has expired a post or one of its terms.
			 *
			 * @param int                  $post_id The post, which may have been deleted.
			 * @param array<string, mixed> $expiry  As postferry_get_expiry() returns it.
			 */
			do_action( 'postferry_post_expired', $this->id, get_object_vars( $expiry ) );
		}
		return $changed;
	}

	/**
	 * Writes the post as the hub's writes do, so that no filter touches its other fields.
	 */
	private function write_expiries( Reading $before, string $key ): bool {
		$rows     = array_values( ( new Meta( 'post' ) )->load( array( $this->id ) )[ $this->id ][ $key ] ?? array() );
		$expiries = Expiry::decode( $rows );
		$fields   = array();
		foreach ( $expiries as $expiry ) {
			if ( ! $expiry->done && $expiry->at <= $this->now ) {
				$fields       = $expiry->effect( $fields + $before->fields ) + $fields;
				$expiry->done = true;
				$this->due[]  = $expiry;
			}
		}
		if ( ! $this->due ) {
			return false;
		}
		$meta = array( $key => Expiry::encode( $expiries ) );
		if ( $this->is_unconfirmed && ! metadata_exists( 'post', $this->id, Expiries::UNCONFIRMED . $key ) ) {
			$meta[ Expiries::UNCONFIRMED . $key ] = $rows;
		}
		( new Meta( 'post' ) )->replace( $this->id, $meta );

		$write         = new Writing( $before->type, '' );
		$write->id     = $this->id;
		$write->before = $before;
		$write->sent   = $fields;
		$write->fields = array_filter( $fields, static fn( array $rows, string $field ): bool => ( $before->fields[ $field ] ?? array() ) !== $rows, ARRAY_FILTER_USE_BOTH );
		if ( $write->fields ) {
			$this->write = $write;
			$this->save( $write );
		}
		return true;
	}

	/**
	 * Saves a write, and lets the adapters bring their plugins up to date.
	 */
	private function save( Writing $write ): void {
		$adapters = array_filter( Adapters::active(), static fn( $adapter ): bool => ! $adapter instanceof Timing_Adapter );
		foreach ( $adapters as $adapter ) {
			$adapter->prepare( $write );
		}
		Kinds::handler( 'post' )->write( $write );
		if ( 'deleted' !== $write->first( 'life' ) ) {
			foreach ( $adapters as $adapter ) {
				$adapter->written( $write );
			}
			Kinds::handler( 'post' )->finish( $write );
		}
	}

	/**
	 * Runs a change whole or not at all.
	 *
	 * @param string                  $cause  The field that made it due.
	 * @param callable(Reading): bool $change Tells whether it changed anything.
	 * @throws \Throwable Whatever the change throws.
	 */
	private function transact( string $cause, callable $change ): bool {
		$transaction = new Transaction();
		$cache       = new Cache_Journal();
		$transaction->begin();
		$cache->hold_page_views();
		try {
			$transaction->begin_step();
			Kinds::handler( 'post' )->lock( array( $this->id ) );
			$before  = Kinds::read_one( 'post', $this->id );
			$changed = $before && ( $this->follows_another( $cause ) ? $this->anticipate( $before, $change ) : $change( $before ) );
			$transaction->end_step();
			return $changed;
		} catch ( \Throwable $thrown ) {
			$transaction->undo_step();
			$cache->rolled_back();
			throw $thrown;
		} finally {
			$transaction->commit();
			$cache->committed();
			if ( $this->write ) {
				$this->write->conclude( ! isset( $thrown ) );
			}
		}
	}

	/**
	 * Tells whether the edit is another site's to make, and notes whether the original will hear of this one.
	 */
	private function follows_another( string $cause ): bool {
		$link = Links::get( 'post', $this->id );
		if ( ! $link || $link->deleted || ! $link->origin || $link->unlinked ) {
			return false;
		}
		$follows              = ! $link->edited( $cause ) || ! Watched_Types::includes( $link->type );
		$this->is_unconfirmed = $follows || ! in_array( $link->origin['site'], array_column( Settings::websites( $link->type ), 'site' ), true );
		return $follows;
	}

	/**
	 * Changes a copy without recording an edit, and like any write to it without mail or pings.
	 *
	 * @param callable(Reading): bool $change Tells whether it changed anything.
	 * @throws Failure If another request keeps changing the link.
	 */
	private function anticipate( Reading $before, callable $change ): bool {
		$hooks = new Scoped_Hooks();
		$hooks->add( 'pre_wp_mail', '__return_false', PHP_INT_MAX );
		$pings = remove_action( 'publish_post', '_publish_post_hook', 5 );
		$work  = function () use ( $before, $change ): bool {
			// A person's edit that has not been scanned yet must not vanish with this change.
			Links::update( 'post', $this->id, static fn( Link $link ) => Fingerprints::stamp_edits( $link, $before ) );
			$changed = $change( $before );
			$after   = Kinds::read_one( 'post', $this->id );
			Links::update( 'post', $this->id, static fn( Link $link ) => Fingerprints::reset( $link, $after ) );
			return $changed;
		};
		try {
			return Services::write_context()->as_hub( $work );
		} finally {
			$hooks->remove();
			if ( $pings ) {
				add_action( 'publish_post', '_publish_post_hook', 5 );
			}
		}
	}
}
