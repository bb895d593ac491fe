<?php
/**
 * The rule files of the plugins that a site runs.
 *
 * @package Postferry
 */

namespace Postferry\Rules;

use Postferry\Support\Request_Cache;

/**
 * Reads only the files of active plugins, so that a site with none of them reads nothing.
 */
final class Active_Rules {
	/**
	 * Returns the files, by the plugin's slug.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	public static function all(): array {
		$key   = 'active_rules:' . get_current_blog_id();
		$rules = Request_Cache::get( $key );
		if ( null === $rules ) {
			/**
			 * Filters the rules for embedded items, tables and row numbers.
			 *
			 * @param array<string, array> $rules Each in the form of a rule file, by its plugin's slug.
			 */
			$rules = array_filter( (array) apply_filters( 'postferry_plugin_rules', self::bundled() ), 'is_array' );
			// Until then, a plugin or theme may still add to the filter.
			if ( did_action( 'wp_loaded' ) ) {
				Request_Cache::set( $key, $rules );
			}
		}
		return $rules;
	}

	/**
	 * Joins the entries that the files have in a section, such as "embeds".
	 *
	 * @return array<mixed>
	 */
	public static function section( string $name ): array {
		return array_merge( array(), ...array_column( self::all(), $name ) );
	}

	/**
	 * Reads the bundled files of the active plugins. A paid edition has the rules of the free one.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	private static function bundled(): array {
		$plugins = (array) get_option( 'active_plugins', array() );
		if ( is_multisite() ) {
			$plugins = array_merge( $plugins, array_keys( (array) get_site_option( 'active_sitewide_plugins', array() ) ) );
		}
		$rules = array();
		foreach ( $plugins as $plugin ) {
			$stem = (string) preg_replace( '/-(?:lite|pro|premium)\z/', '', dirname( (string) $plugin ) );
			foreach ( array( $stem, "$stem-lite", "$stem-pro" ) as $slug ) {
				$path = dirname( __DIR__, 2 ) . "/rules/$slug.json";
				if ( is_file( $path ) ) {
					$rules[ $slug ] = (array) wp_json_file_decode( $path, array( 'associative' => true ) );
				}
			}
		}
		return $rules;
	}
}
