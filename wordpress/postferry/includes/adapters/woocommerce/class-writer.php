<?php
/**
 * Writing a product.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Adapters\Bundled;
use Postferry\Adapters\Related_Items;
use Postferry\Failure;
use Postferry\Items\Meta;
use Postferry\Items\Serialized;
use Postferry\Writing;

/**
 * Gives WooCommerce's setters their values, so that prices, lookup tables and caches follow.
 */
final class Writer {
	private const PROPERTIES = array(
		Reader::FEATURED              => 'featured',
		Reader::VISIBILITY            => 'catalog_visibility',
		'meta:_sku'                   => 'sku',
		'meta:_global_unique_id'      => 'global_unique_id',
		'meta:_regular_price'         => 'regular_price',
		'meta:_sale_price'            => 'sale_price',
		'meta:_sale_price_dates_from' => 'date_on_sale_from',
		'meta:_sale_price_dates_to'   => 'date_on_sale_to',
		'meta:_tax_status'            => 'tax_status',
		'meta:_tax_class'             => 'tax_class',
		'meta:_virtual'               => 'virtual',
		'meta:_downloadable'          => 'downloadable',
		'meta:_children'              => 'children',
	);

	/**
	 * Takes the fields from which WooCommerce derives something. It reads the others from meta, as they were sent.
	 *
	 * @throws Failure If the shop lacks the type of product.
	 */
	public static function prepare( Writing $write ): void {
		foreach ( array_merge( array_keys( Reader::OPTIONAL ), Reader::DERIVED ) as $key ) {
			if ( isset( $write->fields[ "meta:$key" ] ) ) {
				$write->refuse( "meta:$key", "The custom field \"$key\" was left out, because the shop keeps it to itself." );
			}
		}
		$type = $write->take( Reader::TYPE )[0] ?? 'simple';
		if ( ! isset( wc_get_product_types()[ $type ] ) ) {
			throw new Failure( 'unknown_type', "The shop has no product type \"$type\".", 'Activate the extension that adds it.' );
		}
		foreach ( array_keys( self::properties() ) as $field ) {
			$write->take( $field );
		}
		$former = (int) ( $write->before->fields['parent'][0] ?? 0 );
		if ( 'product_variation' === $write->type && $former && ( 'deleted' === $write->first( 'life' ) || (int) $write->first( 'parent' ) !== $former ) ) {
			$write->on_commit( static fn() => self::refresh_parent( $former, true ) );
		}
	}

	/**
	 * Saves the product, whose post, terms and other meta are in place.
	 */
	public static function save( Writing $write ): void {
		$changed = array_filter( array_keys( $write->sent ), static fn( string $field ): bool => Bundled::changes( $write, $field ) );
		if ( ! $changed ) {
			return;
		}
		$is_variation = 'product_variation' === $write->type;
		$class        = \WC_Product_Factory::get_product_classname( $write->id, $is_variation ? 'variation' : $write->first( Reader::TYPE ) );
		$product      = new $class( $write->id );
		foreach ( array_intersect_key( self::properties(), $write->taken ) as $field => $property ) {
			self::set( $write, $product, $field, $property );
		}
		$reshaped = (bool) preg_grep( '/^(?:meta:_product_attributes$|meta:attribute_|tax:pa_|parent$|life$|status$)/', $changed );
		if ( $reshaped && ! $is_variation ) {
			self::touch_attributes( $product );
		}
		$product->save();
		if ( ! $write->before ) {
			do_action( "woocommerce_new_$write->type", $write->id, $product );
		}
		if ( $is_variation ) {
			self::refresh_parent( $product->get_parent_id(), $reshaped );
		} elseif ( $product instanceof \WC_Product_Variable ) {
			\WC_Product_Variable::sync( $write->id );
		}
	}

	/**
	 * Returns WooCommerce's property for each field.
	 *
	 * @return array<string, string>
	 */
	private static function properties(): array {
		return self::PROPERTIES + array_column( Reader::OPTIONAL, 1, 0 );
	}

	/**
	 * Sets one property, and warns if WooCommerce will not have it.
	 */
	private static function set( Writing $write, \WC_Product $product, string $field, string $property ): void {
		$rows  = $write->taken[ $field ];
		$value = $rows[0] ?? '';
		if ( ! is_callable( array( $product, "set_$property" ) ) ) {
			if ( 0 === strpos( $field, 'meta:' ) && array_filter( $rows, array( Serialized::class, 'is_harmless' ) ) === $rows ) {
				( new Meta( 'post' ) )->replace( $write->id, array( substr( $field, strlen( 'meta:' ) ) => $rows ) );
			}
			return;
		}
		if ( 'children' === $property || 'downloads' === $property ) {
			$value = Serialized::for_hooks( $value );
			$value = is_array( $value ) ? $value : array();
		}
		if ( 'downloads' === $property ) {
			// Customers' permissions refer to a download by its ID.
			$value = array_map( static fn( $id, $file ): array => array( 'download_id' => $id ) + (array) $file + array_fill_keys( array( 'name', 'file' ), '' ), array_keys( $value ), $value );
		} elseif ( 'tax_class' === $property && ! $rows && 'product_variation' === $write->type ) {
			$value = 'parent';
		}
		try {
			$product->{"set_$property"}( $value );
		} catch ( \WC_Data_Exception $refusal ) {
			$write->warn( "WooCommerce refused the product's $property: " . wp_strip_all_tags( $refusal->getMessage() ) );
		}
		if ( 'tax_class' === $property && $product->get_tax_class( 'edit' ) !== $value ) {
			$write->warn( "The shop has no tax class \"$value\", so the copy has the standard one." );
		}
	}

	/**
	 * Makes WooCommerce see the attributes as changed, so that it fills the table that its filters search.
	 */
	private static function touch_attributes( \WC_Product $product ): void {
		$product->set_attributes( array_map( static fn( object $attribute ): object => clone $attribute, $product->get_attributes( 'edit' ) ) );
	}

	/**
	 * Works out a variable product's prices and stock status from its variations.
	 */
	private static function refresh_parent( int $id, bool $reshaped ): void {
		if ( ! $id ) {
			return;
		}
		$refresh = static function () use ( $id, $reshaped ): void {
			wc_delete_product_transients( $id );
			$parent = wc_get_product( $id );
			if ( $parent instanceof \WC_Product_Variable ) {
				if ( $reshaped ) {
					self::touch_attributes( $parent );
				}
				\WC_Product_Variable::sync( $parent );
			}
		};
		Related_Items::change( 'post', array( $id ), $refresh );
	}
}
