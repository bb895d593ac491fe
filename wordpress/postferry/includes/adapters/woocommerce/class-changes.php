<?php
/**
 * Changes that WooCommerce makes past WordPress's hooks.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

/**
 * Marks products whose stock or variations changed.
 */
final class Changes {
	/**
	 * Adds the hooks.
	 */
	public static function watch(): void {
		add_action( 'woocommerce_updated_product_stock', static fn( $id ) => postferry_mark_changed( (int) $id ) );
		// A new variation travels because its product names it.
		add_action( 'save_post_product_variation', static fn( $id ) => postferry_mark_changed( (int) wp_get_post_parent_id( (int) $id ) ) );
	}
}
