<?php
/**
 * The places in an item that hold IDs.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Reading;

/**
 * Gathers the reference rules that adapters and the filter "postferry_references" give. The hub does the translating.
 */
final class Reference_Rules {
	private const PLACES = array( 'meta', 'field', 'block', 'shortcode', 'element', 'query' );

	private const MEMBERS = array(
		'meta'      => 'string',
		'field'     => 'string',
		'block'     => 'string',
		'shortcode' => 'string',
		'element'   => 'string',
		'query'     => 'string',
		'in'        => 'string',
		'at'        => 'string',
		'when'      => 'array',
		'path'      => 'string',
		'to'        => 'string',
		'type'      => 'string',
		'if_found'  => 'boolean',
		'prefix'    => 'string',
		'list'      => 'boolean',
		'filter'    => 'boolean',
	);

	/**
	 * Returns an item's rules. One that is malformed is left out with a warning.
	 *
	 * @return array<array<string, mixed>>
	 */
	public static function of( Reading $reading ): array {
		/**
		 * Filters the places in an item that hold IDs.
		 *
		 * @param array[] $rules Reference rules; see docs/reference/php-api.md.
		 * @param string  $type  The post type, or "term:{taxonomy}".
		 * @param int     $id    The item's ID.
		 */
		$given = (array) apply_filters( 'postferry_references', $reading->hints, $reading->type, $reading->id );
		$rules    = array();
		foreach ( $given as $rule ) {
			if ( ! self::is_valid( $rule ) ) {
				$reading->warn( 'A reference rule is not valid, and was ignored: ' . wp_json_encode( $rule ) );
				continue;
			}
			if ( isset( $rule['when'] ) ) {
				$rule['when'] = (object) array_map( 'strval', $rule['when'] );
			}
			$rules[] = $rule;
		}
		return $rules;
	}

	/**
	 * Tells whether a value is a reference rule.
	 *
	 * @param mixed $rule Any value.
	 */
	private static function is_valid( $rule ): bool {
		return is_array( $rule )
			&& ! array_diff_assoc( array_map( 'gettype', $rule ), self::MEMBERS )
			&& in_array( $rule['to'] ?? '', array( 'post', 'attachment', 'term', 'user', 'none' ), true )
			&& array_filter( array_intersect_key( $rule, array_flip( self::PLACES ) ) );
	}
}
