<?php
/**
 * Which plugin has registered what.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Embeds;

use Postferry\Support\Request_Cache;

/**
 * Names the plugin or theme behind a post type, shortcode or block, or gives "" for WordPress itself.
 */
final class Owners {
	/**
	 * Notes who is registering a post type. WordPress keeps no record of it.
	 */
	public static function note_post_type( string $type ): void {
		foreach ( debug_backtrace( DEBUG_BACKTRACE_IGNORE_ARGS, 8 ) as $frame ) {
			if ( 'register_post_type' === $frame['function'] ) {
				Request_Cache::set( "registered_in:$type", $frame['file'] ?? '' );
				return;
			}
		}
	}

	/**
	 * Names the owner of a post type.
	 */
	public static function of_post_type( string $type ): string {
		return self::of_file( (string) Request_Cache::get( "registered_in:$type" ) );
	}

	/**
	 * Names the owner of a shortcode, or of a block that is drawn on the server.
	 *
	 * @param string $form "shortcode" or "block".
	 */
	public static function of_markup( string $form, string $name ): string {
		return self::of_callback( 'block' === $form ? \WP_Block_Type_Registry::get_instance()->get_registered( $name )->render_callback ?? null : $GLOBALS['shortcode_tags'][ $name ] ?? null );
	}

	/**
	 * Lists the post types that an owner has registered.
	 *
	 * @return string[]
	 */
	public static function post_types( string $owner ): array {
		return '' === $owner ? array() : array_filter( get_post_types( array( '_builtin' => false ) ), static fn( string $type ): bool => self::of_post_type( $type ) === $owner );
	}

	/**
	 * Returns the words that an owner starts its names with, and so probably its tables: its slug, and the "frm" of "frm_styles".
	 */
	public static function prefixes( string $owner ): string {
		return implode( ' ', array_merge( array( $owner ), preg_replace( '/[_-].*/', '', self::post_types( $owner ) ) ) );
	}

	/**
	 * Names the owner of a callback.
	 *
	 * @param mixed $callback Any value.
	 */
	private static function of_callback( $callback ): string {
		if ( ! is_callable( $callback ) ) {
			return '';
		}
		$function = new \ReflectionFunction( \Closure::fromCallable( $callback ) );
		// WordPress wraps the "render" file of a block.json in a function of its own.
		$template = $function->getStaticVariables()['template_path'] ?? null;
		return self::of_file( is_string( $template ) ? $template : (string) $function->getFileName() );
	}

	/**
	 * Names the plugin or theme that a file lies in.
	 */
	private static function of_file( string $path ): string {
		$path = wp_normalize_path( $path );
		foreach ( array( get_stylesheet_directory(), get_template_directory() ) as $theme ) {
			if ( 0 === strpos( $path, wp_normalize_path( realpath( $theme ) ?: $theme ) . '/' ) ) {
				return get_template();
			}
		}
		// For a file outside the plugins' folders, this returns the whole path.
		$relative = plugin_basename( $path );
		return trim( $path, '/' ) === $relative ? '' : basename( explode( '/', $relative )[0], '.php' );
	}
}
