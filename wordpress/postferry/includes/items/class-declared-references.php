<?php
/**
 * The places in an item that hold IDs.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Reading;

/**
 * Gathers what adapters and the filter "postferry_references" declare. The hub does the translating.
 */
final class Declared_References {
	private const MEMBERS = array(
		'field'     => 'string',
		'block'     => 'string',
		'shortcode' => 'string',
		'at'        => 'string',
		'when'      => 'array',
		'path'      => 'string',
		'to'        => 'string',
		'prefix'    => 'string',
		'list'      => 'boolean',
		'filter'    => 'boolean',
	);

	/**
	 * Gathers the declared references. One that is malformed is left out with a warning.
	 *
	 * @return array<array<string, mixed>>
	 */
	public static function of( Reading $reading ): array {
		/**
		 * Filters the places in an item that hold IDs.
		 *
		 * @param array[] $hints Declarations; see docs/php-api.md.
		 * @param string  $type  The post type, or "term:{taxonomy}".
		 * @param int     $id    The item's ID.
		 */
		$declared = (array) apply_filters( 'postferry_references', $reading->hints, $reading->type, $reading->id );
		$hints    = array();
		foreach ( $declared as $hint ) {
			if ( ! self::is_valid( $hint ) ) {
				$reading->warn( 'A declared reference is not valid, and was ignored: ' . wp_json_encode( $hint ) );
				continue;
			}
			if ( isset( $hint['when'] ) ) {
				$hint['when'] = (object) array_map( 'strval', $hint['when'] );
			}
			$hints[] = $hint;
		}
		return $hints;
	}

	/**
	 * Tells whether a value is a declaration.
	 *
	 * @param mixed $hint Any value.
	 */
	private static function is_valid( $hint ): bool {
		return is_array( $hint )
			&& ! array_diff_assoc( array_map( 'gettype', $hint ), self::MEMBERS )
			&& in_array( $hint['to'] ?? '', array( 'post', 'attachment', 'term', 'user' ), true )
			&& '' !== ( $hint['field'] ?? '' ) . ( $hint['block'] ?? '' ) . ( $hint['shortcode'] ?? '' );
	}
}
