<?php
/**
 * Folders that the web server closes to visitors.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Support\Request_Cache;

/**
 * Recognises a guarded file by the rules that a plugin has put beside it for Apache or IIS. Plugins write them on any server.
 */
final class Guarded_Folders {
	/**
	 * WooCommerce's folder. Its files may travel, since they stay in it and another shop guards it too.
	 */
	private const SHOP = '#^woocommerce_uploads(?:/\d{4}/\d{2})?\z#';

	private const DENIAL = '/^\s*(?:deny\s+from\s+all|require\s+(?:all\s+denied|valid-user|user\s|group\s|ip\s))/mi';

	/**
	 * Tells whether a file must not leave the site, because a copy would be open to all.
	 */
	public static function must_stay( string $path ): bool {
		/**
		 * Filters whether visitors are refused a file, which then stays on this site.
		 *
		 * @param bool   $is_guarded What the folder's .htaccess or web.config says.
		 * @param string $path       The file's path in the uploads folder.
		 */
		return ! preg_match( self::SHOP, Paths::folder( $path ) ) && apply_filters( 'postferry_file_is_guarded', self::is_guarded( $path ), $path );
	}

	/**
	 * Tells whether a paid file that arrives for a folder would be open to all here.
	 */
	public static function would_expose( string $folder, string $name ): bool {
		return preg_match( self::SHOP, $folder ) && ! defined( 'WC_VERSION' ) && ! self::is_guarded( "$folder/$name" );
	}

	/**
	 * Tells whether a file is a paid one, and this site's web server ignores the rules that WooCommerce writes for it.
	 */
	public static function may_expose( string $folder, string $name ): bool {
		// The filter is described in must_stay().
		return preg_match( self::SHOP, $folder ) && ! apply_filters( 'postferry_file_is_guarded', ! empty( $GLOBALS['is_apache'] ), "$folder/$name" );
	}

	/**
	 * Looks for a guard in the file's folder and those above it, up to the uploads folder.
	 */
	private static function is_guarded( string $path ): bool {
		$folder = $path;
		do {
			$folder = Paths::folder( $folder );
			$within = '' === $folder ? $path : substr( $path, strlen( "$folder/" ) );
			if ( self::apache_refuses( self::read( $folder, '.htaccess' ), $within ) || self::iis_refuses( self::read( $folder, 'web.config' ) ) ) {
				return true;
			}
		} while ( '' !== $folder );
		return false;
	}

	/**
	 * Tells whether an .htaccess refuses a file or hands it to a script. Many only forbid PHP, listings or hotlinks.
	 *
	 * @param string $path The file's path below the .htaccess.
	 */
	private static function apache_refuses( string $rules, string $path ): bool {
		$keep_if_named = static function ( array $section ) use ( $path ): string {
			list( , $is_match, $is_tilde, $pattern, $body ) = $section;
			return ( $is_match || $is_tilde ? self::matches( $pattern, Paths::name( $path ) ) : fnmatch( $pattern, Paths::name( $path ) ) ) ? $body : '';
		};
		$rules         = (string) preg_replace_callback( '#<Files(Match)?\s+(~\s*)?["\']?(.*?)["\']?\s*>(.*?)</Files(?:Match)?>#is', $keep_if_named, $rules );
		if ( preg_match( self::DENIAL, $rules ) ) {
			return true;
		}
		preg_match_all( '/^((?:\s*RewriteCond.*\n)*)\s*RewriteRule\s+"?(!?)([^\s"]+)"?\s+(.*)/mi', $rules, $rewrites, PREG_SET_ORDER );
		foreach ( $rewrites as list( , $conditions, $negation, $pattern, $outcome ) ) {
			$is_for_others = preg_match( '/HTTP_(?:REFERER|ACCEPT|USER_AGENT)|!-[fs]/i', $conditions );
			$turns_away    = preg_match( '/\.php|[\[,]\s*(?:F|forbidden|R=40\d)\s*[\],]/i', $outcome ) || false !== stripos( $conditions, 'HTTP_COOKIE' );
			if ( $turns_away && ! $is_for_others && self::matches( $pattern, $path ) === ! $negation ) {
				return true;
			}
		}
		return false;
	}

	/**
	 * Tells whether a web.config refuses everyone.
	 */
	private static function iis_refuses( string $rules ): bool {
		return (bool) preg_match( '/<deny\s+users="[*?]"|accessType="Deny"\s+users="[*?]"/i', $rules );
	}

	/**
	 * Tries one of Apache's patterns. One that PHP cannot read counts as a match.
	 */
	private static function matches( string $pattern, string $subject ): bool {
		set_error_handler( '__return_true' );
		$result = preg_match( "\x01$pattern\x01i", $subject );
		restore_error_handler();
		return 0 !== $result;
	}

	/**
	 * Returns a file of rules, or "".
	 */
	private static function read( string $folder, string $name ): string {
		$file  = Paths::absolute( Paths::join( $folder, $name ) );
		$rules = Request_Cache::get( "rules:$file" );
		if ( null === $rules ) {
			$rules = is_file( $file ) && is_readable( $file ) ? (string) file_get_contents( $file, false, stream_context_create(), 0, 256 * KB_IN_BYTES ) : '';
			Request_Cache::set( "rules:$file", $rules );
		}
		return $rules;
	}
}
