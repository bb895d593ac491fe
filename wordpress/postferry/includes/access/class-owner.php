<?php
/**
 * Whose code is whose.
 *
 * @package Postferry
 */

namespace Postferry\Access;

use Postferry\Support\Request_Cache;

/**
 * Names the owner of a piece of code: a plugin's folder or file, the theme, or WordPress.
 */
final class Owner {
	public const WORDPRESS = '';
	public const THEME     = ':theme';

	/**
	 * Stands for whoever hooked one of WordPress's functions that do nothing but refuse.
	 */
	public const UNKNOWN = ':unknown';

	/**
	 * Returns the owner of a callback.
	 *
	 * @param mixed $callback As it was given to a hook.
	 */
	public static function of_callback( $callback ): string {
		if ( in_array( $callback, array( 'auth_redirect', '__return_empty_string' ), true ) ) {
			return self::UNKNOWN;
		}
		if ( ! is_callable( $callback ) ) {
			return self::WORDPRESS;
		}
		$function = new \ReflectionFunction( \Closure::fromCallable( $callback ) );
		$class    = $function->getClosureScopeClass();
		// A method that __call() stands in for has no file.
		return self::of_file( (string) ( $function->getFileName() ?: ( $class ? $class->getFileName() : '' ) ) );
	}

	/**
	 * Returns the owner of a file.
	 */
	public static function of_file( string $file ): string {
		$owner = Request_Cache::get( "owner:$file" );
		if ( null === $owner ) {
			$owner = self::look_up( wp_normalize_path( $file ) );
			Request_Cache::set( "owner:$file", $owner );
		}
		return $owner;
	}

	/**
	 * Returns an owner's name as people know it.
	 */
	public static function name( string $owner ): string {
		if ( self::THEME === $owner ) {
			return 'The theme';
		}
		return in_array( $owner, array( self::WORDPRESS, self::UNKNOWN ), true ) ? 'A plugin' : ( self::headers( $owner )['name'] ?: $owner );
	}

	/**
	 * Returns what a plugin says of itself.
	 *
	 * @return array{name: string, description: string}
	 */
	public static function headers( string $owner ): array {
		$labels = array(
			'name'        => 'Plugin Name',
			'description' => 'Description',
		);
		$file   = self::plugin_files()[ $owner ] ?? '';
		return is_readable( $file ) ? get_file_data( $file, $labels ) : array_fill_keys( array_keys( $labels ), '' );
	}

	/**
	 * Returns the main file of each plugin that runs on this site, by owner.
	 *
	 * @return array<string, string>
	 */
	public static function plugin_files(): array {
		$files = Request_Cache::get( 'plugin_files' );
		if ( null === $files ) {
			$paths = array_merge( wp_get_mu_plugins(), is_multisite() ? wp_get_active_network_plugins() : array(), wp_get_active_and_valid_plugins() );
			$files = array_combine( array_map( array( self::class, 'of_file' ), $paths ), $paths );
			Request_Cache::set( 'plugin_files', $files );
		}
		return $files;
	}

	/**
	 * Works out the owner of a file. PHP reports real paths, and WordPress's folders may be links.
	 */
	private static function look_up( string $file ): string {
		$relative = plugin_basename( $file );
		$must_use = wp_normalize_path( (string) realpath( WPMU_PLUGIN_DIR ) );
		if ( '' !== $must_use && 0 === strpos( $file, "$must_use/" ) ) {
			$relative = substr( $file, strlen( "$must_use/" ) );
		}
		if ( trim( $file, '/' ) !== $relative ) {
			$folder = basename( explode( '/', $relative )[0], '.php' );
			return dirname( plugin_basename( \Postferry\PLUGIN_FILE ) ) === $folder ? 'postferry' : $folder;
		}
		foreach ( array_filter( array( realpath( get_template_directory() ), realpath( get_stylesheet_directory() ) ) ) as $theme ) {
			if ( 0 === strpos( $file, wp_normalize_path( $theme ) . '/' ) ) {
				return self::THEME;
			}
		}
		return self::WORDPRESS;
	}
}
