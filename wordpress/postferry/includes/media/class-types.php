<?php
/**
 * The types of file that this site takes.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Failure;

/**
 * Applies the rules of an upload by the current user, and never lets a script through.
 */
final class Types {
	/**
	 * Says why no file of this name may be stored, or returns null.
	 */
	public static function refusal( string $name ): ?Failure {
		$extension = Names::extension( $name );
		if ( Names::is_executable( $name ) ) {
			return new Failure( 'file_type_refused', "The file \"$name\" could run as a program, so it is never copied.", 'Put it in a ZIP archive.' );
		}
		if ( '' === $extension || ! wp_check_filetype( "file.$extension" )['type'] ) {
			return new Failure( 'file_type_refused', "The site does not allow the type of the file \"$name\".", 'Allow that type of upload on the site, then resync.' );
		}
		return null;
	}

	/**
	 * Says why a file may not be stored under a name, judging by its content too, or returns null.
	 */
	public static function content_refusal( string $file, string $name ): ?Failure {
		if ( wp_check_filetype_and_ext( $file, 'file.' . Names::extension( $name ) )['type'] ) {
			return null;
		}
		// Sound and video have more formats than PHP can tell, and no browser runs them. Markup and scripts are still refused.
		$is_recording = preg_match( '#^(?:audio|video)/#', (string) wp_check_filetype( 'file.' . Names::extension( $name ) )['type'] );
		if ( $is_recording && function_exists( 'mime_content_type' ) && 'text/plain' === mime_content_type( $file ) ) {
			return null;
		}
		return new Failure( 'file_content_refused', "The content of the file \"$name\" is not of the type that its name says, so the site refuses it.", 'Upload it again under the right extension.' );
	}

	/**
	 * Tells whether a file without an attachment is media or a document, and not part of the site itself.
	 */
	public static function is_media( string $name ): bool {
		$known = wp_get_mime_types() + get_allowed_mime_types() + array( 'svg' => 'image/svg+xml' );
		$type  = wp_check_filetype( $name, $known )['type'];
		return $type && ! Names::is_executable( $name ) && ! in_array( $type, array( 'text/html', 'text/css', 'application/javascript' ), true );
	}
}
