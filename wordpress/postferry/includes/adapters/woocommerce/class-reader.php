<?php
/**
 * Products as fields.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Reading;
use Postferry\Storage\Db;

/**
 * Sorts a product's stored data into what travels, what travels on request, and what the shop derives.
 */
final class Reader {
	public const TYPE       = 'woocommerce:type';
	public const FEATURED   = 'woocommerce:featured';
	public const VISIBILITY = 'woocommerce:visibility';

	/**
	 * The meta that travels only on request: its field and WooCommerce's property, by key.
	 */
	public const OPTIONAL = array(
		'_manage_stock'       => array( 'optional:stock:manage', 'manage_stock' ),
		'_stock'              => array( 'optional:stock:quantity', 'stock_quantity' ),
		'_stock_status'       => array( 'optional:stock:status', 'stock_status' ),
		'_backorders'         => array( 'optional:stock:backorders', 'backorders' ),
		'_low_stock_amount'   => array( 'optional:stock:low', 'low_stock_amount' ),
		'_downloadable_files' => array( 'optional:downloads:files', 'downloads' ),
	);

	/**
	 * Derived meta. Other plugins use these keys on other post types, so they are not site-local.
	 */
	public const DERIVED = array( '_price', 'total_sales' );

	private const REFERENCES = array(
		'_product_image_gallery' => 'attachment',
		'_upsell_ids'            => 'post',
		'_crosssell_ids'         => 'post',
		'_children'              => 'post',
	);

	/**
	 * Reads a product or a variation.
	 */
	public static function read( Reading $item ): void {
		foreach ( self::OPTIONAL as $key => list( $field ) ) {
			$value = $item->first( "meta:$key" );
			// A sale lowers the stock in SQL, which leaves "9.000000".
			$value = '_stock' === $key && '' !== $value ? (string) (float) $value : $value;
			$item->set( $field, '' === $value ? array() : array( $value ) );
		}
		foreach ( array_merge( array_keys( self::OPTIONAL ), self::DERIVED ) as $key ) {
			$item->remove( "meta:$key" );
		}
		// Every sale moves the modification time.
		$item->remove( 'modified' );
		$list = true;
		foreach ( self::REFERENCES as $key => $to ) {
			$item->hint( array( 'field' => "meta:$key" ) + compact( 'to', 'list' ) );
		}
		if ( 'product_variation' === $item->type ) {
			// WooCommerce makes these from the parent and the attributes, even while reading.
			$item->remove( 'title' );
			$item->remove( 'excerpt' );
			Downloads::withhold( $item );
			return;
		}
		self::read_settings( $item );
		Downloads::withhold( $item );
		$item->attach( self::variations( $item->id ) );
	}

	/**
	 * Lists a product's variations that are out of the trash.
	 *
	 * @return int[]
	 */
	public static function variations( int $product_id ): array {
		global $wpdb;
		return Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_parent = %d AND post_type = 'product_variation' AND post_status NOT IN ('trash', 'auto-draft') ORDER BY ID", $product_id );
	}

	/**
	 * Adds the settings that WooCommerce keeps as terms.
	 */
	private static function read_settings( Reading $item ): void {
		global $wpdb;
		$rows  = Db::rows(
			"SELECT name, taxonomy FROM $wpdb->term_relationships JOIN $wpdb->term_taxonomy USING (term_taxonomy_id) JOIN $wpdb->terms USING (term_id)
			WHERE object_id = %d AND taxonomy IN ('product_type', 'product_visibility')",
			$item->id
		);
		$names = array_column( $rows, 'taxonomy', 'name' );
		$shown = array( array( 'visible', 'catalog' ), array( 'search', 'hidden' ) );
		$item->set( self::TYPE, array( sanitize_title( array_flip( $names )['product_type'] ?? 'simple' ) ) );
		$item->set( self::FEATURED, array( isset( $names['featured'] ) ? 'yes' : 'no' ) );
		$item->set( self::VISIBILITY, array( $shown[ (int) isset( $names['exclude-from-catalog'] ) ][ (int) isset( $names['exclude-from-search'] ) ] ) );
	}
}
