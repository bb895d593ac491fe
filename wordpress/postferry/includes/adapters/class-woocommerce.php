<?php
/**
 * WooCommerce.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Adapters\WooCommerce\Attributes;
use Postferry\Adapters\WooCommerce\Codes;
use Postferry\Adapters\WooCommerce\Oversold;
use Postferry\Adapters\WooCommerce\Reader;
use Postferry\Adapters\WooCommerce\Variations;
use Postferry\Adapters\WooCommerce\Writer;
use Postferry\Failure;
use Postferry\Reading;
use Postferry\Writing;

/**
 * Carries products, their variations and global attributes.
 */
final class WooCommerce extends Bundled {
	private const TYPES = array( 'product', 'product_variation' );

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'woocommerce';
	}

	/**
	 * Reports the units, which stored prices and sizes do not carry.
	 *
	 * @return array<string, mixed>
	 */
	public function report(): array {
		return array(
			'title'   => 'WooCommerce',
			'version' => (string) WC_VERSION,
			'units'   => array(
				'currency'    => (string) get_option( 'woocommerce_currency' ),
				'weight unit' => (string) get_option( 'woocommerce_weight_unit' ),
				'length unit' => (string) get_option( 'woocommerce_dimension_unit' ),
			),
		);
	}

	/**
	 * Lists what each shop works out for itself.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array( '_wc_average_rating', '_wc_review_count', '_wc_rating_count', '_product_version', 'product_count_*' );
	}

	/**
	 * Lists the taxonomies that hold a product's settings and derived state.
	 *
	 * @return string[]
	 */
	public function local_taxonomies(): array {
		return array( 'product_type', 'product_visibility' );
	}

	/**
	 * Reads a product or a term.
	 */
	public function read( Reading $item ): void {
		if ( in_array( $item->type, self::TYPES, true ) ) {
			Reader::read( $item );
		} elseif ( in_array( $item->type, array( 'term:product_cat', 'term:product_brand' ), true ) ) {
			$item->hint(
				array(
					'field' => 'meta:thumbnail_id',
					'to'    => 'attachment',
				)
			);
		}
		Attributes::read( $item );
	}

	/**
	 * Finds the product with the same SKU, if the route asks for that.
	 */
	public function adopt( Writing $write ): int {
		return in_array( $write->type, self::TYPES, true ) ? Codes::adopt( $write ) : 0;
	}

	/**
	 * Refuses a variation with other attributes. Its slug is made up, and siblings share a date.
	 */
	public function may_adopt( Writing $write, int $id ): bool {
		return 'product_variation' !== $write->type || Variations::offers_the_same( $write, $id );
	}

	/**
	 * Creates missing attributes, and takes the fields that WooCommerce has to write.
	 *
	 * @throws Failure If the shop cannot have the product.
	 */
	public function prepare( Writing $write ): void {
		Attributes::prepare( $write );
		if ( in_array( $write->type, self::TYPES, true ) ) {
			Codes::check( $write );
			Writer::prepare( $write );
		}
	}

	/**
	 * Saves the product through WooCommerce.
	 */
	public function written( Writing $write ): void {
		if ( in_array( $write->type, self::TYPES, true ) ) {
			Writer::save( $write );
			Oversold::note( $write );
		}
	}
}
