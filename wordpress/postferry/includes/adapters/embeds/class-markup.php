<?php
/**
 * The shortcodes and blocks in an item.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Embeds;

use Postferry\Reading;
use Postferry\Rules\Vocabulary;

/**
 * Lists their attributes wherever they stand, also inside a page builder's meta.
 */
final class Markup {
	/**
	 * Bounds what is looked up for one item.
	 */
	private const MAX_ATTRIBUTES = 1000;

	/**
	 * Words which say that an attribute's number is a quantity, a term or a user.
	 */
	private const NO_POST = '/^(?:per|max|min|num|number|count|total|limit|show|start|initial|cat|categor(?:y|ie)|tag|term|tax|taxonomy|user|author|member)s?\z/';

	/**
	 * Lists the plain attributes of registered shortcodes and of plugins' blocks, each once.
	 *
	 * @return array<array{string, string, string, string}> Each as "block" or "shortcode", its name, the attribute and its value.
	 */
	public static function attributes( Reading $item ): array {
		$text  = implode( "\n", array_merge( ...array_values( $item->fields ) ) );
		$found = array();
		preg_match_all( '/(?<!\[)\[([\w-]++)(\s[^\[\]]*+)\]/', $text, $shortcodes, PREG_SET_ORDER );
		foreach ( $shortcodes as list( , $tag, $attributes ) ) {
			if ( shortcode_exists( $tag ) ) {
				$found += self::plain( 'shortcode', $tag, (array) shortcode_parse_atts( str_replace( array( '\u0022', '&quot;', '\\' ), array( '"', '"', '' ), $attributes ) ) );
			}
		}
		preg_match_all( '#<!--\s++wp:([a-z][\w-]*+/[\w-]++)\s++(\{(?:[^-<]++|-(?!->))*+)-->#', $text, $blocks, PREG_SET_ORDER );
		foreach ( $blocks as list( , $name, $attributes ) ) {
			$found += self::plain( 'block', $name, (array) json_decode( rtrim( $attributes, " /\n\t" ), true ) );
		}
		return array_slice( $found, 0, self::MAX_ATTRIBUTES );
	}

	/**
	 * Picks the attributes that could name an item: they hold a number or short text, under a key such as "id", "slug" or "form".
	 *
	 * @param array<int|string, mixed> $attributes Those of one shortcode or block.
	 * @return array<string, array{string, string, string, string}>
	 */
	private static function plain( string $form, string $name, array $attributes ): array {
		$found = array();
		foreach ( $attributes as $key => $value ) {
			$may_name = self::is_id( (string) $key ) || in_array( $key, array( 'slug', 'alias', 'name', 'source' ), true );
			if ( $may_name && ( is_int( $value ) || ( is_string( $value ) && '' !== $value && strlen( $value ) <= 200 ) ) ) {
				$found[ "$form $name $key $value" ] = array( $form, $name, (string) $key, (string) $value );
			}
		}
		return $found;
	}

	/**
	 * Tells whether an attribute is called as one that holds an ID is.
	 */
	public static function is_id( string $attribute ): bool {
		if ( preg_grep( self::NO_POST, Vocabulary::words( $attribute ) ) ) {
			return false;
		}
		// A number under a plural, as in slides="12", is a count.
		return preg_match( '/(?:^|[_-])ids?\z|I[Dd]s?\z/', $attribute ) || ( ! preg_match( '/s\z/i', $attribute ) && Vocabulary::names_embed( (string) preg_replace( '/id\z/', '', $attribute ) ) );
	}
}
