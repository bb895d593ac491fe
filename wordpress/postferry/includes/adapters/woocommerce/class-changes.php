<?php
/**
 * Changes that WooCommerce makes past WordPress's hooks.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Services;
use Postferry\Storage\Db;
use Postferry\Support\Best_Effort;

/**
 * Follows changes to stock, variations and attributes.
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
		add_action( 'woocommerce_attribute_updated', array( self::class, 'attribute_updated' ), 10, 3 );
		add_action( 'woocommerce_before_product_object_save', array( Open_Form::class, 'keep_untouched' ), PHP_INT_MIN );
		add_action( 'admin_notices', array( Oversold::class, 'render' ) );
		add_action( 'admin_post_postferry_dismiss_oversold', array( Oversold::class, 'dismiss' ) );
	}

	/**
	 * Follows a change of an attribute's slug, for which WooCommerce rewrites its terms and all variations in SQL.
	 *
	 * The terms travel as new ones. Another shop's own products may use the former attribute, so that stays there.
	 *
	 * @param mixed $id       The attribute's ID.
	 * @param mixed $columns  Its row.
	 * @param mixed $old_slug Its slug before.
	 */
	public static function attribute_updated( $id, $columns = array(), $old_slug = '' ): void {
		global $wpdb;
		if ( ! Settings::is_paired() || ( $columns['attribute_name'] ?? $old_slug ) === $old_slug ) {
			return;
		}
		$term_ids = static fn(): array => Db::numbers( "SELECT term_id FROM $wpdb->term_taxonomy WHERE taxonomy = %s", "pa_$old_slug" );
		Best_Effort::run( static fn() => array_map( static fn( int $term_id ) => Links::release_id( 'term', $term_id ), $term_ids() ) );
		Services::site_catch_up()->request();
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
