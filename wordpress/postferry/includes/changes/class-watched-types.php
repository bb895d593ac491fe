<?php
/**
 * The types whose changes are recorded.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Kinds\Kinds;
use Postferry\Pairing\Settings;

/**
 * Follows the pairing, which names the post types that routes take from this site.
 */
final class Watched_Types {
	/**
	 * Tells whether changes to items of a type can matter. Companions matter only once they have a link.
	 */
	public static function includes( string $type ): bool {
		$types = Settings::pairing()['send_types'];
		return $types && ( in_array( $type, $types, true ) || Kinds::is_companion( $type ) );
	}
}
