<?php
/**
 * Caches and transactions.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

/**
 * Keeps caches honest. They may hold what was rolled back, or what another request read before a commit.
 */
final class Cache_Journal {
	/**
	 * The keys that were made stale in this transaction, by group.
	 *
	 * @var array<string, array<int|string, bool>>
	 */
	private array $stale = array();

	private Page_Caches $pages;
	private Write_Flag $flag;

	/**
	 * Starts listening. Only an object cache that outlives the request needs a journal.
	 */
	public function __construct() {
		$this->pages = new Page_Caches();
		$this->flag  = new Write_Flag();
		if ( ! wp_using_ext_object_cache() ) {
			return;
		}
		add_action( 'clean_post_cache', array( $this, 'note_post' ), Page_Caches::OWN_PRIORITY );
		add_action( 'clean_term_cache', array( $this, 'note_terms' ), 10, 2 );
		add_action( 'set_object_terms', array( $this, 'note_post' ) );
		foreach ( array( 'added', 'updated', 'deleted' ) as $verb ) {
			add_action( "{$verb}_option", fn( $name ) => $this->note( 'options', array( $name, 'alloptions', 'notoptions' ) ) );
			foreach ( array( 'post', 'term', 'user' ) as $kind ) {
				add_action( "{$verb}_{$kind}_meta", fn( $meta_id, $id ) => $this->note( "{$kind}_meta", array( $id ) ), 10, 2 );
			}
		}
	}

	/**
	 * Notes a post.
	 *
	 * @param mixed $id The post's ID.
	 */
	public function note_post( $id ): void {
		$this->note( 'posts', array( $id, "post_parent:$id", 'last_changed' ) );
		$this->note( 'post_meta', array( $id ) );
		$this->note( 'terms', array( 'last_changed' ) );
		foreach ( get_taxonomies() as $taxonomy ) {
			$this->note( "{$taxonomy}_relationships", array( $id ) );
		}
	}

	/**
	 * Notes terms.
	 *
	 * @param mixed $ids      Term IDs.
	 * @param mixed $taxonomy Their taxonomy.
	 */
	public function note_terms( $ids, $taxonomy = '' ): void {
		$this->note( 'terms', array_merge( (array) $ids, array( 'last_changed' ) ) );
		$this->note( 'term_meta', (array) $ids );
		$this->note( 'options', array( "{$taxonomy}_children", 'alloptions', 'notoptions' ) );
	}

	/**
	 * Keeps visitors from having a page cached between now and the commit.
	 */
	public function hold_page_views(): void {
		$this->flag->raise();
	}

	/**
	 * Drops what a commit has made stale, and lets page views go on.
	 */
	public function committed(): void {
		$this->drop();
		$this->stale = array();
		$this->flag->lower();
		$this->pages->purge();
	}

	/**
	 * Drops what a rollback has made untrue.
	 */
	public function rolled_back(): void {
		if ( wp_using_ext_object_cache() ) {
			$this->drop();
		} else {
			wp_cache_flush();
		}
	}

	/**
	 * Notes keys.
	 *
	 * @param array<int|string> $keys Cache keys.
	 */
	private function note( string $group, array $keys ): void {
		foreach ( $keys as $key ) {
			$this->stale[ $group ][ $key ] = true;
		}
	}

	/**
	 * Deletes the noted keys.
	 */
	private function drop(): void {
		foreach ( $this->stale as $group => $keys ) {
			wp_cache_delete_multiple( array_keys( $keys ), $group );
		}
	}
}
