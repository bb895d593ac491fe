<?php
/**
 * Safe SVG.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Support\Hub_Request;

/**
 * The plugin allows an SVG only in an upload that it has cleaned. A copy is not cleaned, so it is let in only if it is clean already.
 */
final class Safe_SVG {
	private const TYPE = array( 'svg' => 'image/svg+xml' );

	/**
	 * Allows the type for a request of the hub, unless the site allows it anyway.
	 */
	public static function allow(): void {
		if ( defined( 'SAFE_SVG_VERSION' ) && Hub_Request::is_current() && ! wp_check_filetype( 'file.svg' )['type'] ) {
			add_filter( 'upload_mimes', static fn( $types ): array => (array) $types + self::TYPE );
			add_filter( 'wp_check_filetype_and_ext', array( self::class, 'check' ), PHP_INT_MAX, 3 );
		}
	}

	/**
	 * Gives an SVG its type if the plugin would leave it as it is, and else none.
	 *
	 * @param array<string, string|false> $verdict What WordPress makes of the file.
	 * @return array<string, string|false>
	 */
	public static function check( array $verdict, string $path, string $name ): array {
		if ( ! wp_check_filetype( $name, self::TYPE )['type'] || doing_filter( 'wp_handle_sideload_prefilter' ) ) {
			return $verdict;
		}
		require_once ABSPATH . 'wp-admin/includes/file.php';
		$trial = wp_tempnam();
		// The comment is one that the plugin removes, which shows that it has looked at the file.
		file_put_contents( $trial, file_get_contents( $path ) . '<!-- unchecked -->' );
		$upload   = array( 'tmp_name' => $trial ) + compact( 'name' );
		$upload   = apply_filters( 'wp_handle_sideload_prefilter', $upload );
		$is_clean = empty( $upload['error'] ) && hash_file( 'sha256', $trial ) === hash_file( 'sha256', $path );
		wp_delete_file( $trial );
		return array(
			'ext'  => $is_clean ? 'svg' : false,
			'type' => $is_clean ? self::TYPE['svg'] : false,
		) + $verdict;
	}
}
