<?php
/**
 * Changes that WooCommerce makes past WordPress's hooks.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Identity\Links;
use Postferry\Services;

/**
 * Follows changes to stock and variations.
 */
final class Changes {
	/**
	 * Adds the hooks.
	 */
	public static function watch(): void {
		add_action( 'woocommerce_updated_product_stock', static fn( $id ) => postferry_mark_changed( (int) $id ) );
		// A new variation travels because its product names it.
		add_action( 'save_post_product_variation', static fn( $id ) => postferry_mark_changed( (int) wp_get_post_parent_id( (int) $id ) ) );
		add_filter( 'pre_untrash_post', array( self::class, 'hold_variation' ), 10, 2 );
		add_action( 'added_post_meta', array( Downloads::class, 'file_named' ), 10, 3 );
		add_action( 'updated_post_meta', array( Downloads::class, 'file_named' ), 10, 3 );
	}

	/**
	 * Keeps a product that the hub restores from restoring its variations, since the source may have deleted some. Each gets its own write.
	 *
	 * @param mixed $verdict What earlier filters returned.
	 * @param mixed $post    The post.
	 * @return mixed
	 */
	public static function hold_variation( $verdict, $post = null ) {
		$follows = Services::write_context()->is_hub_writing() && doing_action( 'untrashed_post' ) && 'product_variation' === ( $post->post_type ?? '' );
		$link    = $follows ? Links::get( 'post', $post->ID ) : null;
		return $link && ! $link->is_blank() && ! $link->unlinked ? false : $verdict;
	}
}
