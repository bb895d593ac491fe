<?php
/**
 * The types whose changes are recorded.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Pairing\Settings;
use Postferry\Rules\Embedded_Types;
use Postferry\Support\Best_Effort;
use Postferry\Support\Request_Cache;

/**
 * Follows the pairing, which names the post types that routes take from this site.
 */
final class Watched_Types {
	/**
	 * Tells whether changes to items of a type can matter. Companions matter only once they have a link.
	 */
	public static function includes( string $type ): bool {
		$types = Settings::pairing()['send_types'];
		return $types && ( in_array( $type, $types, true ) || Kinds::is_companion( $type ) || '' !== Embedded_Types::scope( $type ) );
	}

	/**
	 * Tells whether a post of another type has been sent, as under a type that it had before. Its copies must still follow it.
	 */
	public static function was_sent( string $kind, int $id ): bool {
		if ( 'post' !== $kind || ! Settings::pairing()['send_types'] ) {
			return false;
		}
		$key = 'was_sent:' . get_current_blog_id() . ":$id";
		if ( null === Request_Cache::get( $key ) ) {
			Request_Cache::set( $key, false );
			// A copy that was only ever received has no edit of its type.
			Best_Effort::run(
				static function () use ( $key, $id ): void {
					$link = Links::get( 'post', $id );
					Request_Cache::set( $key, $link && $link->edited( 'type' ) > 0 );
				}
			);
		}
		return Request_Cache::get( $key );
	}
}
