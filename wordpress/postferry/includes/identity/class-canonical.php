<?php
/**
 * The canonical URL of a copy.
 *
 * @package Postferry
 */

namespace Postferry\Identity;

use Postferry\Failure;
use Postferry\Pairing\Settings;
use Postferry\Support\Request_Cache;

/**
 * Points copies at their originals, where a route asks for it.
 */
final class Canonical {
	/**
	 * Returns the original's URL if it is a post's canonical one, else "".
	 */
	public static function url( int $post_id ): string {
		if ( ! Settings::has_canonicals() ) {
			return '';
		}
		$key = 'canonical:' . get_current_blog_id() . ":$post_id";
		if ( null === Request_Cache::get( $key ) ) {
			try {
				$link = Links::get( 'post', $post_id );
			} catch ( Failure $ignored ) {
				return '';
			}
			$applies = $link && ! $link->deleted && ! $link->unlinked && ! empty( $link->origin['canonical'] );
			Request_Cache::set( $key, $applies ? $link->origin['url'] : '' );
		}
		return Request_Cache::get( $key );
	}

	/**
	 * Filters the canonical URL that WordPress prints.
	 *
	 * @param mixed $url The post's own URL.
	 * @return mixed
	 */
	public static function filter( $url, \WP_Post $post ) {
		$original = self::url( $post->ID );
		return '' === $original ? $url : $original;
	}
}
