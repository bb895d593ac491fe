<?php
/**
 * Paths in the uploads folder.
 *
 * @package Postferry
 */

namespace Postferry\Media;

/**
 * Works with paths that are relative to the current site's uploads folder.
 */
final class Paths {
	/**
	 * Matches the uploads folder itself and its year/month folders.
	 */
	public const DATED_FOLDER = '#^(\d{4}/\d{2})?\z#';

	/**
	 * Returns the place of a path on disk.
	 */
	public static function absolute( string $path ): string {
		return untrailingslashit( wp_get_upload_dir()['basedir'] ) . "/$path";
	}

	/**
	 * Returns the path for a value of "_wp_attached_file", or "" if that lies outside the uploads folder.
	 */
	public static function from_attached_file( string $file ): string {
		$file = wp_normalize_path( $file );
		$base = wp_normalize_path( self::absolute( '' ) );
		if ( 0 === strpos( $file, $base ) ) {
			$file = substr( $file, strlen( $base ) );
		} elseif ( preg_match( '#^(?:/|[A-Z]:/).*wp-content/uploads/(.+)#s', $file, $found ) ) {
			// Old sites stored full paths, which outlive a move to another server.
			$file = $found[1];
		}
		$file = (string) preg_replace( '#^(\./)+#', '', $file );
		return self::is_inside( $file ) ? $file : '';
	}

	/**
	 * Tells whether a path stays inside the uploads folder, and out of hidden folders.
	 */
	public static function is_inside( string $path ): bool {
		return '' !== $path && ! preg_match( '#^/|^\w+:/|(^|/)\.|/\z|[\\\\\x00]#', $path );
	}

	/**
	 * Tells whether a file is there now.
	 */
	public static function exists( string $path ): bool {
		$file = self::absolute( $path );
		clearstatcache();
		return is_file( $file ) && is_readable( $file );
	}

	/**
	 * Returns the folder of a path, or "".
	 */
	public static function folder( string $path ): string {
		return substr( $path, 0, (int) strrpos( $path, '/' ) );
	}

	/**
	 * Returns the last part of a path or URL. Unlike basename(), it does not depend on the locale.
	 */
	public static function name( string $path ): string {
		return substr( (string) strrchr( "/$path", '/' ), 1 );
	}

	/**
	 * Returns the path of a name in a folder.
	 */
	public static function join( string $folder, string $name ): string {
		return '' === $folder ? $name : "$folder/$name";
	}

	/**
	 * Returns the URL of a path.
	 */
	public static function url( string $path ): string {
		return untrailingslashit( wp_get_upload_dir()['baseurl'] ) . '/' . self::encode( $path );
	}

	/**
	 * Escapes what would end or break a URL in HTML or CSS. Other letters stay, as in WordPress's own URLs.
	 */
	public static function encode( string $path ): string {
		$unsafe = preg_match( '//u', $path ) ? '/[\x00-\x20"#%&\'()<>?\\\\]/' : '#[^\w./-]#';
		return (string) preg_replace_callback( $unsafe, static fn( array $found ): string => rawurlencode( $found[0] ), $path );
	}
}
