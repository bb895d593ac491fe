<?php
/**
 * Requests that come as forms.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Failure;

/**
 * Reads a request whose body the hub has sent as uploaded files, because a firewall refuses it plainly. See docs/internals/protocol.md.
 */
final class Form {
	/**
	 * Returns PHP's limits on a form, or null if it takes no uploads.
	 *
	 * @return array{bytes: int, files: int, file_bytes: int}|null
	 */
	public static function limits(): ?array {
		$bytes = static function ( string $setting ): int {
			$limit = wp_convert_hr_to_bytes( (string) ini_get( $setting ) );
			return $limit > 0 ? min( $limit, GB_IN_BYTES ) : GB_IN_BYTES;
		};
		// ModSecurity takes 100 files.
		$files = min( (int) ini_get( 'max_file_uploads' ), 100 );
		if ( $files < 1 || ! filter_var( ini_get( 'file_uploads' ), FILTER_VALIDATE_BOOLEAN ) ) {
			return null;
		}
		return array(
			'bytes'      => $bytes( 'post_max_size' ),
			'files'      => $files,
			'file_bytes' => $bytes( 'upload_max_filesize' ),
		);
	}

	/**
	 * Tells whether the present request is a form.
	 */
	public static function was_sent(): bool {
		return 0 === stripos( sanitize_text_field( wp_unslash( $_SERVER['CONTENT_TYPE'] ?? '' ) ), 'multipart/form-data' );
	}

	/**
	 * Gives a request the body that its files hold.
	 *
	 * @throws Failure If PHP has dropped any of it.
	 */
	public static function unwrap( \WP_REST_Request $request ): void {
		$files  = $request->get_file_params();
		$length = (int) $request->get_header( 'Content-Length' );
		if ( ! $files && $length > ( self::limits()['bytes'] ?? PHP_INT_MAX ) ) {
			throw new Failure( 'too_large', 'The site dropped a request that is larger than PHP takes.', 'Raise PHP\'s post_max_size.', true, 413 );
		}
		$body = '';
		foreach ( $files as $file ) {
			$is_whole = UPLOAD_ERR_OK === $file['error'] && is_uploaded_file( $file['tmp_name'] );
			// Each file starts with a dot.
			$body .= $is_whole ? (string) substr( (string) file_get_contents( $file['tmp_name'] ), 1 ) : ''; // phpcs:ignore WordPress.WP.AlternativeFunctions -- A local file.
		}
		// A file's name holds the length, since PHP drops files beyond its limits without a word.
		$last = end( $files );
		if ( ! $last || 'length-' . strlen( $body ) !== $last['name'] ) {
			throw new Failure( 'bad_form', 'PHP on the site dropped part of an upload.', 'Check its file_uploads, upload_max_filesize and temporary folder.', false );
		}
		$body = str_replace( "\n.", "\n", $body );
		$request->set_body( $body );
		$request->set_header( 'Content-Type', (string) $last['type'] );
		$request->set_header( 'Content-Length', (string) strlen( $body ) );
		if ( $request->is_json_content_type() && null === $request->get_json_params() ) {
			throw new Failure( 'bad_request', 'The request is not valid JSON.' );
		}
	}
}
