<?php
/**
 * Global attributes.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Failure;
use Postferry\Items\Serialized;
use Postferry\Reading;
use Postferry\Support\Permission;
use Postferry\Terms\Terms;
use Postferry\Writing;

/**
 * Sends an attribute's definition with its terms and products, and creates it in a shop that lacks it.
 */
final class Attributes {
	private const FIELD = 'woocommerce:attributes';

	/**
	 * Adds the definitions that an item needs.
	 */
	public static function read( Reading $item ): void {
		if ( 'product' === $item->type ) {
			$used = array_column( array_filter( (array) Serialized::for_hooks( $item->first( 'meta:_product_attributes' ) ), static fn( $one ): bool => is_array( $one ) && ! empty( $one['is_taxonomy'] ) ), 'name' );
		} elseif ( 0 === strpos( $item->type, 'term:pa_' ) ) {
			$used = array( Terms::taxonomy_of( $item->type ) );
		} else {
			return;
		}
		$rows = array();
		foreach ( wc_get_attribute_taxonomies() as $attribute ) {
			if ( in_array( "pa_$attribute->attribute_name", $used, true ) ) {
				$rows[] = (string) wp_json_encode( array( $attribute->attribute_name, $attribute->attribute_label, $attribute->attribute_type, $attribute->attribute_orderby, (bool) $attribute->attribute_public ) );
			}
		}
		sort( $rows );
		$item->set( self::FIELD, $rows );
	}

	/**
	 * Creates the attributes that are missing. One that exists stays as the shop has defined it.
	 *
	 * @throws Failure If one cannot be created.
	 */
	public static function prepare( Writing $write ): void {
		unset( $write->fields[ self::FIELD ] );
		foreach ( $write->sent[ self::FIELD ] ?? array() as $row ) {
			$values = json_decode( $row, true );
			if ( is_array( $values ) && 5 === count( array_filter( $values, 'is_scalar' ) ) ) {
				self::ensure( $write, array_combine( array( 'slug', 'name', 'type', 'order_by', 'has_archives' ), array_slice( $values, 0, 5 ) ) );
			}
		}
	}

	/**
	 * Makes one attribute usable in this request.
	 *
	 * @param array<string, mixed> $attribute Its definition.
	 * @throws Failure If it cannot be created.
	 */
	private static function ensure( Writing $write, array $attribute ): void {
		$taxonomy = "pa_{$attribute['slug']}";
		if ( taxonomy_exists( $taxonomy ) ) {
			return;
		}
		if ( ! current_user_can( 'manage_product_terms' ) ) {
			throw Permission::denied( 'create product attributes' );
		}
		$result = wc_attribute_taxonomy_id_by_name( $taxonomy ) ? null : wc_create_attribute( $attribute );
		if ( is_wp_error( $result ) ) {
			throw new Failure( 'save_failed', "WooCommerce did not create the attribute \"{$attribute['name']}\": " . $result->get_error_message(), '', false );
		}
		// WooCommerce registers it only from the next request on.
		$settings = array(
			'public'       => false,
			'capabilities' => array(
				'manage_terms' => 'manage_product_terms',
				'edit_terms'   => 'edit_product_terms',
				'delete_terms' => 'delete_product_terms',
				'assign_terms' => 'assign_product_terms',
			),
		);
		register_taxonomy( $taxonomy, array( 'product' ), $settings );
		$write->on_rollback( static fn() => unregister_taxonomy( $taxonomy ) );
	}
}
