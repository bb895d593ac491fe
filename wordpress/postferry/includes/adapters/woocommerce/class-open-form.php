<?php
/**
 * A product's form that was opened before a change arrived.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Editing\Untouched_Fields;

/**
 * Takes back what the form or Quick Edit only repeats, before WooCommerce derives a price or a stock status from it.
 */
final class Open_Form {
	/**
	 * The properties that something is derived from, or that travel under another name, by meta key.
	 */
	private const PROPERTIES = array(
		'_regular_price'         => 'regular_price',
		'_sale_price'            => 'sale_price',
		'_sale_price_dates_from' => 'date_on_sale_from',
		'_sale_price_dates_to'   => 'date_on_sale_to',
		'_manage_stock'          => 'manage_stock',
		'_stock'                 => 'stock_quantity',
		'_stock_status'          => 'stock_status',
		'_backorders'            => 'backorders',
		'_low_stock_amount'      => 'low_stock_amount',
	);

	/**
	 * Gives a product that is about to be saved its stored values in the place of untouched ones.
	 *
	 * @param mixed $product The product.
	 */
	public static function keep_untouched( $product ): void {
		$guard = $product instanceof \WC_Product ? Untouched_Fields::of( (int) $product->get_id() ) : null;
		if ( ! $guard ) {
			return;
		}
		$changes = $product->get_changes();
		$stale   = array();
		foreach ( self::PROPERTIES as $key => $property ) {
			if ( array_key_exists( $property, $changes ) && self::is_repeated( $guard, $key, $changes[ $property ] ) ) {
				$stale[ $key ] = $property;
			}
		}
		// Quick Edit ends a sale's schedule when it sees a new price.
		if ( doing_action( 'wp_ajax_inline-save' ) && ! array_diff( array_intersect( array( 'regular_price', 'sale_price' ), array_keys( $changes ) ), $stale ) ) {
			$stale += array_intersect( self::PROPERTIES, array( 'date_on_sale_from', 'date_on_sale_to' ) );
		}
		foreach ( $stale as $key => $property ) {
			$product->{"set_$property"}( get_post_meta( $guard->id, $key, true ) );
		}
		self::keep_listing( $product );
		$product->validate_props();
	}

	/**
	 * Tells whether a property's new value is the meta that the form loaded.
	 *
	 * @param mixed $value The value.
	 */
	private static function is_repeated( Untouched_Fields $guard, string $key, $value ): bool {
		if ( is_bool( $value ) ) {
			$value = $value ? 'yes' : 'no';
		} elseif ( $value instanceof \DateTimeInterface ) {
			$value = $value->getTimestamp();
		}
		// A sale lowers the stock in SQL, which leaves "9.000000".
		return $guard->repeats( "meta:$key", array( (string) $value ) ) || ( '_stock' === $key && is_numeric( $value ) && $guard->repeats( "meta:$key", array( sprintf( '%F', $value ) ) ) );
	}

	/**
	 * Does the same for the two settings that are terms. The form says itself what it loaded.
	 */
	private static function keep_listing( \WC_Product $product ): void {
		if ( ! isset( $_POST['current_visibility'], $_POST['current_featured'] ) ) {
			return;
		}
		if ( ( $_POST['_visibility'] ?? '' ) === $_POST['current_visibility'] ) {
			$product->set_catalog_visibility( $product->get_data()['catalog_visibility'] );
		}
		if ( isset( $_POST['_featured'] ) === ( 'yes' === $_POST['current_featured'] ) ) {
			$product->set_featured( $product->get_data()['featured'] );
		}
	}
}
