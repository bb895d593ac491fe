<?php
/**
 * Variations that no SKU identifies.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Failure;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Writing;

/**
 * Matches a variation by its attributes, so that an adopted product does not offer each choice twice.
 */
final class Variations {
	/**
	 * Returns the product's own variation with the write's attributes, or 0. Two different SKUs are two variations.
	 *
	 * @throws Failure If the product is not there to look at.
	 */
	public static function adopt( Writing $write ): int {
		if ( $write->awaits_parent ) {
			throw new Failure( 'busy', 'The variation waits for its product, which may have it already.', '', false );
		}
		$parent = (int) $write->first( 'parent' );
		$ids    = $parent ? Reader::variations( $parent ) : array();
		// Those that are copies stand for other variations of the source.
		$copies   = array_filter( Links::of( 'post', $ids ), static fn( Link $link ): bool => $link->rev > 0 && ! $link->deleted );
		$failures = array();
		foreach ( Kinds::read( 'post', array_values( array_diff( $ids, array_keys( $copies ) ) ), $failures ) as $id => $own ) {
			if ( in_array( '', array( $own->first( 'meta:_sku' ), $write->first( 'meta:_sku' ) ), true ) && self::choices( $own->fields ) === self::choices( $write->sent ) ) {
				return $id;
			}
		}
		return 0;
	}

	/**
	 * Tells whether a variation has the write's attributes.
	 */
	public static function offers_the_same( Writing $write, int $id ): bool {
		$failures = array();
		$own      = Kinds::read( 'post', array( $id ), $failures )[ $id ] ?? null;
		return $own && self::choices( $own->fields ) === self::choices( $write->sent );
	}

	/**
	 * Returns a variation's attributes. One that is empty or missing means any value.
	 *
	 * @param array<string, string[]> $fields Its fields.
	 * @return array<string, string>
	 */
	private static function choices( array $fields ): array {
		$attributes = array_filter( $fields, static fn( string $field ): bool => 0 === strpos( $field, 'meta:attribute_' ), ARRAY_FILTER_USE_KEY );
		$choices    = array_filter( array_map( static fn( array $rows ): string => $rows[0] ?? '', $attributes ), 'strlen' );
		ksort( $choices );
		return $choices;
	}
}
