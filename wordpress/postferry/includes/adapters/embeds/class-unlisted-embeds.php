<?php
/**
 * Shortcodes and blocks that no rule lists.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Embeds;

use Postferry\Adapters\Tables\Catalog;
use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Rules\Embedded_Types;
use Postferry\Rules\Rule_Files;
use Postferry\Rules\Vocabulary;
use Postferry\Storage\Db;

/**
 * Takes [acme_form id="7"] for a reference when post 7 has a type of the very plugin that draws the shortcode.
 */
final class Unlisted_Embeds {
	/**
	 * Declares such references, and warns of numbers that name something which the plugin keeps elsewhere.
	 *
	 * @param array<array{string, string, string, string}> $attributes What Markup found in the item.
	 */
	public static function declare_in( Reading $item, array $attributes ): void {
		foreach ( $attributes as list( $form, $name, $attribute, $value ) ) {
			if ( preg_match( '/^(?:media|images?|attachments?|posts?|pages?):\s*([1-9]\d*)[\d, ]*\z/', $value, $first ) && get_post( (int) $first[1] ) && ! self::is_listed( $form, $name ) ) {
				$item->warn( "The $form \"$name\" seems to list IDs, as \"$value\". They are copied unchanged, so a copy shows whatever has those numbers on its own site." );
			}
			if ( ! Markup::is_id( $attribute ) || ! preg_match( '/^[1-9]\d{0,9}(?:,[\d, ]+)?\z/', $value ) || self::is_listed( $form, $name ) ) {
				continue;
			}
			$owner = Owners::of_markup( $form, $name );
			$type  = get_post_type_object( (string) get_post_type( (int) $value ) );
			if ( $type && self::belongs( $type, $owner, $name ) ) {
				$item->hint(
					array(
						$form  => $name,
						'path' => $attribute,
						'to'   => 'post',
						'type' => $type->name,
					)
				);
			} elseif ( '' !== $owner && self::names_own_item( $attribute ) && ( self::has_row( $owner, $name, (int) $value ) || ( ! $type && Vocabulary::mentions_embed( $name ) ) ) ) {
				$item->warn( "The $form \"$name\" seems to name item $value of the plugin $owner, which keeps it outside posts, so it does not travel. A copy shows whatever has that number on its own site." );
			}
		}
		$item->hints = array_values( array_unique( $item->hints, SORT_REGULAR ) );
	}

	/**
	 * Tells whether a rule has the last word on a shortcode or block.
	 */
	private static function is_listed( string $form, string $name ): bool {
		$numbers = array_merge( Rule_Files::section( 'numbers' ), Active_Rules::section( 'numbers' ) );
		$places  = array_merge( Rule_Files::section( 'references' ), ...array_column( $numbers, 'places' ) );
		return (bool) array_filter( array_column( $places, $form ), static fn( string $pattern ): bool => '*' !== $pattern && fnmatch( $pattern, $name ) );
	}

	/**
	 * Tells whether a post type is one that a shortcode or block is there to show.
	 */
	private static function belongs( \WP_Post_Type $type, string $owner, string $name ): bool {
		if ( $type->_builtin || Embedded_Types::stays_home( $type ) ) {
			return false;
		}
		$type_owner = Owners::of_post_type( $type->name );
		if ( '' !== $owner ) {
			return $owner === $type_owner;
		}
		// A block that is drawn in the editor shows its plugin only by its namespace.
		$namespace = (string) strstr( $name, '/', true );
		return '' !== $namespace && ( $namespace === $type_owner || 0 === strpos( strtr( $type->name, '_', '-' ) . '-', "$namespace-" ) );
	}

	/**
	 * Tells whether an attribute is for the plugin's own items, as "id" and "formId" are. The hub looks into "imageId" or "post_id".
	 */
	private static function names_own_item( string $attribute ): bool {
		return 'id' === strtolower( $attribute ) || Vocabulary::mentions_embed( (string) preg_replace( '/id\z/i', '', $attribute ) );
	}

	/**
	 * Tells whether a table that is named like a plugin or its shortcode has a row of a number.
	 */
	private static function has_row( string $owner, string $name, int $number ): bool {
		foreach ( Catalog::related_to( Owners::prefixes( $owner ) . " $name" ) as $table ) {
			$column = Catalog::number_column( $table );
			if ( '' !== $column && Db::rows( 'SELECT 1 FROM ' . Db::name( $table ) . ' WHERE ' . Db::name( $column ) . ' = %d', $number ) ) {
				return true;
			}
		}
		return false;
	}
}
