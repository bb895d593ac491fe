<?php
/**
 * The registered adapters.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Adapter;
use Postferry\Support\Request_Cache;

/**
 * Finds the adapters that apply to the current site.
 */
final class Adapters {
	/**
	 * Returns the active adapters, in the order of their registration.
	 *
	 * @return Adapter[]
	 */
	public static function active(): array {
		$key    = 'adapters:' . get_current_blog_id();
		$cached = Request_Cache::get( $key );
		if ( null !== $cached ) {
			return $cached;
		}

		/**
		 * Filters the adapters.
		 *
		 * @param Adapter[] $adapters Adapters, whether active or not.
		 */
		$adapters = (array) apply_filters( 'postferry_adapters', array() );
		$adapters = array_filter( $adapters, static fn( $adapter ): bool => $adapter instanceof Adapter && $adapter->is_active() );
		// Until WordPress has loaded, a theme or plugin may still be missing.
		if ( did_action( 'wp_loaded' ) ) {
			Request_Cache::set( $key, $adapters );
		}
		return $adapters;
	}
}
