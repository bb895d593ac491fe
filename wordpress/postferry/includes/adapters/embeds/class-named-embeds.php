<?php
/**
 * Items that a shortcode names by something other than their ID.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Embeds;

use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Rules\Embedded_Types;
use Postferry\Storage\Db;

/**
 * Sends such an item along. Its slug or hash travels with it, so the shortcode needs no change.
 */
final class Named_Embeds {
	/**
	 * Attaches what a shortcode or block names: as a rule says, or by the slug of an embedded type of the same plugin.
	 *
	 * @param array<array{string, string, string, string}> $attributes What Markup found in the item.
	 */
	public static function attach_to( Reading $item, array $attributes ): void {
		foreach ( $attributes as list( $form, $name, $attribute, $value ) ) {
			$item->attach( self::by_rule( $name, $attribute, $value ) );
			if ( preg_match( '/^(?!\d+\z)[a-z0-9_-]+\z/', $value ) ) {
				$item->attach( self::by_slug( Owners::of_markup( $form, $name ), $value ) );
			}
		}
	}

	/**
	 * Finds the item whose meta starts with an attribute's value.
	 *
	 * @return int[]
	 */
	private static function by_rule( string $name, string $attribute, string $value ): array {
		global $wpdb;
		foreach ( Active_Rules::section( 'embeds' ) as $embed ) {
			$rule = $embed['named_by'] ?? null;
			if ( $rule && $rule['shortcode'] === $name && $rule['path'] === $attribute && strlen( $value ) >= $rule['min_length'] ) {
				return Db::numbers( "SELECT ID FROM $wpdb->posts JOIN $wpdb->postmeta ON post_id = ID WHERE post_type = %s AND meta_key = %s AND meta_value LIKE %s ORDER BY ID LIMIT 1", $embed['type'], $rule['meta'], $wpdb->esc_like( $value ) . '%' );
			}
		}
		return array();
	}

	/**
	 * Finds a plugin's embedded item by its slug.
	 *
	 * @return int[]
	 */
	private static function by_slug( string $owner, string $slug ): array {
		global $wpdb;
		$types = array_filter( Owners::post_types( $owner ), static fn( string $type ): bool => '' !== Embedded_Types::scope( $type ) );
		return $types ? Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_name = %s AND post_type IN (" . Db::texts( $types ) . ') ORDER BY ID LIMIT 1', $slug ) : array();
	}
}
