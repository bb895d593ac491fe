<?php
/**
 * Page caches and transactions.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

use Postferry\Support\Best_Effort;

/**
 * Tells other plugins' caches once more, after the commit, which posts have changed.
 *
 * Only "clean_post_cache" is repeated. WordPress fires it many times in one save, whereas a save's other hooks also send newsletters.
 */
final class Page_Caches {
	private const HOOK = 'clean_post_cache';

	/**
	 * The priority of Postferry's own callbacks, to which the repeat is no news.
	 */
	public const OWN_PRIORITY = -1000;

	/**
	 * The posts that have changed since the last commit, by ID.
	 *
	 * @var array<int, \WP_Post>
	 */
	private array $changed = array();

	/**
	 * Starts listening.
	 */
	public function __construct() {
		add_action( self::HOOK, array( $this, 'note' ), self::OWN_PRIORITY, 2 );
	}

	/**
	 * Notes a post.
	 *
	 * @param mixed $id   The post's ID.
	 * @param mixed $post The post, which may be about to go.
	 */
	public function note( $id, $post = null ): void {
		if ( $post instanceof \WP_Post && 'revision' !== $post->post_type ) {
			$this->changed[ (int) $id ] = $post;
		}
	}

	/**
	 * Repeats the hook for the noted posts.
	 */
	public function purge(): void {
		$posts         = $this->changed;
		$this->changed = array();
		$callbacks     = $GLOBALS['wp_filter'][ self::HOOK ]->callbacks ?? array();
		if ( ! $posts || count( $callbacks ) < 2 ) {
			return;
		}
		remove_all_actions( self::HOOK, self::OWN_PRIORITY );
		foreach ( $posts as $id => $post ) {
			Best_Effort::run( static fn() => do_action( self::HOOK, $id, get_post( $id ) ?? $post ) ); // phpcs:ignore WordPress.NamingConventions.PrefixAllGlobals -- WordPress's own hook.
		}
		foreach ( $callbacks[ self::OWN_PRIORITY ] ?? array() as $own ) {
			add_action( self::HOOK, $own['function'], self::OWN_PRIORITY, $own['accepted_args'] );
		}
	}
}
