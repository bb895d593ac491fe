<?php
/**
 * The post types that travel with a post that embeds them.
 *
 * @package Postferry
 */

namespace Postferry\Rules;

/**
 * Tells forms, galleries and the like from posts, which need a route, and from entries and orders, which stay home.
 *
 * Both ends ask: the source before it offers an item, and the target before it takes one.
 */
final class Embedded_Types {
	/**
	 * An item travels with any post that holds its ID.
	 */
	public const ANYWHERE = 'anywhere';

	/**
	 * An item travels only with a post whose block or shortcode holds its ID. A custom field may merely relate the two.
	 */
	public const IN_MARKUP = 'markup';

	/**
	 * Returns ANYWHERE, IN_MARKUP, or "" for a type that travels only on a route of its own.
	 */
	public static function scope( string $name ): string {
		$type = get_post_type_object( $name );
		if ( ! $type || $type->_builtin ) {
			return '';
		}
		if ( in_array( $name, array_column( Active_Rules::section( 'embeds' ), 'type' ), true ) ) {
			return self::ANYWHERE;
		}
		if ( self::stays_home( $type ) ) {
			return '';
		}
		if ( array_filter( self::names( $type ), array( Vocabulary::class, 'names_embed' ) ) ) {
			return self::ANYWHERE;
		}
		return $type->public ? '' : self::IN_MARKUP;
	}

	/**
	 * Tells whether a type that no rule lists looks like visitors' records, or like code.
	 */
	public static function stays_home( \WP_Post_Type $type ): bool {
		if ( array_filter( self::names( $type ), static fn( string $name ): bool => Vocabulary::names_record( $name ) || Vocabulary::names_code( $name ) ) ) {
			return true;
		}
		// What no editor may create is made by visitors.
		return in_array( $type->cap->create_posts, array( false, '', 'do_not_allow' ), true ) && ! Vocabulary::names_embed( $type->name );
	}

	/**
	 * Returns a type's name and labels.
	 *
	 * @return string[]
	 */
	private static function names( \WP_Post_Type $type ): array {
		return array( $type->name, (string) $type->labels->singular_name, (string) $type->labels->name );
	}
}
