<?php
/**
 * File names.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Storage\Database;

/**
 * Takes apart the names that WordPress gives to files, and makes remote names safe.
 */
final class Names {
	/**
	 * Extensions that a web server may run or obey.
	 */
	private const EXECUTABLE = 'php\w*|pht\w*|phar|inc|cgi|fcgi|pl|py|rb|sh|asp\w*|ashx|asmx|jsp\w*|cfm|shtml?|stm|htaccess|htpasswd|ini|config';

	/**
	 * Leaves room for a number, an edit's stamp, a size and an extension in 255 bytes.
	 */
	private const LONGEST_STEM = 180;

	/**
	 * Returns the extension as it is spelled, or "".
	 */
	public static function extension( string $name ): string {
		return preg_match( '/\.([A-Za-z0-9]+)\z/', $name, $found ) ? $found[1] : '';
	}

	/**
	 * Tells whether two names have the same extension, in any case.
	 */
	public static function same_extension( string $one, string $other ): bool {
		return 0 === strcasecmp( self::extension( $one ), self::extension( $other ) );
	}

	/**
	 * Returns a name or path without its extension.
	 */
	public static function bare( string $name ): string {
		return (string) preg_replace( '/\.[A-Za-z0-9]+\z/', '', $name );
	}

	/**
	 * Returns what the names of an attachment's files start with: "photo" for "photo-scaled.jpg".
	 */
	public static function stem( string $main ): string {
		return (string) preg_replace( '/(?<=[^\/])(-scaled|-rotated|-e\d{13})+\z/', '', self::bare( $main ) );
	}

	/**
	 * Returns what a name has in common with every size, edit and preview of the same upload.
	 */
	public static function family( string $name ): string {
		return (string) preg_replace( '/(?<=[^\/])(-scaled|-rotated|-e\d{13}|-\d+x\d+|@\dx|-pdf(-\d+)?|-(jpe?g|png))+\z/', '', self::bare( $name ) );
	}

	/**
	 * Tells whether a name comes from WordPress's image editor.
	 */
	public static function is_edit( string $name ): bool {
		return 1 === preg_match( '/-e\d{13}\z/', self::bare( $name ) );
	}

	/**
	 * Tells whether a web server may run or obey a file of this name.
	 */
	public static function is_executable( string $name ): bool {
		return 1 === preg_match( '/^(' . self::EXECUTABLE . ')\z/i', self::extension( $name ) );
	}

	/**
	 * Makes the start of a name safe. Some servers run "x.php.jpg" as PHP.
	 */
	public static function safe_stem( string $stem ): string {
		$stem = (string) preg_replace( '/[\x00-\x1f\x7f]/', '', Database::fit_file_name( $stem ) );
		// A known extension keeps sanitize_file_name() from taking the end of the stem for one.
		$stem = self::bare( sanitize_file_name( "$stem.jpg" ) );
		$stem = (string) preg_replace( '/\.(?=(' . self::EXECUTABLE . '|x?html?|svgz?|js)(\.|\z))/i', '-', $stem );
		$stem = (string) preg_replace( array( '#[/\\\\:]#', '/\.{2,}/' ), array( '', '.' ), $stem );
		if ( strlen( $stem ) > self::LONGEST_STEM ) {
			// The cut must neither split a character nor make a new extension.
			$stem = (string) preg_replace( '/[\xC0-\xFF][\x80-\xBF]*\z/', '', strtr( substr( $stem, 0, self::LONGEST_STEM ), '.', '-' ) );
		}
		$stem = trim( $stem, '.' );
		return '' === $stem || 'unnamed-file' === $stem ? 'file' : $stem;
	}

	/**
	 * Returns the safe part of a name between a stem and the extension, such as "-300x200".
	 */
	public static function suffix( string $name, string $stem ): string {
		$bare   = self::bare( $name );
		$suffix = '' === $stem || 0 === strpos( $bare, $stem ) ? substr( $bare, strlen( $stem ) ) : "-$bare";
		// It never starts with a letter, or it could complete an extension at the end of the stem.
		return (string) preg_replace( array( '/[^A-Za-z0-9_@-]+/', '/^[A-Za-z0-9]/' ), array( '-', '-$0' ), substr( $suffix, -48 ) );
	}
}
