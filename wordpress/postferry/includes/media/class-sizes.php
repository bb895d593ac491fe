<?php
/**
 * Image sizes that the source did not send.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Writing;

/**
 * Makes the sizes that this site registers and an image lacks.
 */
final class Sizes {
	private const RESIZABLE = array( 'jpg', 'jpeg', 'jpe', 'png', 'gif', 'webp', 'avif' );

	/**
	 * What GD needs to hold one pixel, with room for the resized copy.
	 */
	private const BYTES_PER_PIXEL = 6;

	/**
	 * Resizes the main file, and returns the new entries for the metadata's sizes.
	 *
	 * @param array<string, mixed> $metadata The attachment's metadata so far.
	 * @return array<string, array<string, mixed>>
	 */
	public static function generate( Writing $write, Placement $placement, array $metadata ): array {
		$main    = $placement->paths[ Stored::MAIN ];
		$lacking = self::lacking( $write->id, $main, $metadata );
		if ( ! $lacking || ! Paths::exists( $main ) ) {
			return array();
		}
		// The editor writes beside its input and overwrites what is there, so it works in a folder of its own.
		$folder = Staging::scratch();
		$input  = "$folder/image." . Names::extension( $main );
		try {
			$editor = self::fits_in_memory( Paths::absolute( $main ) ) && wp_mkdir_p( $folder ) && copy( Paths::absolute( $main ), $input ) ? wp_get_image_editor( $input ) : null;
			if ( ! $editor instanceof \WP_Image_Editor ) {
				$write->warn( 'The site could not resize "' . Paths::name( $main ) . '" to its own sizes: ' . implode( ', ', array_keys( $lacking ) ) . '.' );
				return array();
			}
			return self::place( $placement, $folder, $editor->multi_resize( $lacking ), $metadata );
		} finally {
			Staging::remove( $folder );
		}
	}

	/**
	 * Returns the registered sizes that the image lacks and is large enough for.
	 *
	 * @param array<string, mixed> $metadata The attachment's metadata.
	 * @return array<string, array{width: int, height: int, crop: mixed}>
	 */
	private static function lacking( int $id, string $main, array $metadata ): array {
		if ( empty( $metadata['width'] ) || empty( $metadata['height'] ) || ! in_array( strtolower( Names::extension( $main ) ), self::RESIZABLE, true ) ) {
			return array();
		}
		/** This filter is documented in wp-admin/includes/image.php */
		$registered = (array) apply_filters( 'intermediate_image_sizes_advanced', wp_get_registered_image_subsizes(), $metadata, $id );
		return array_filter(
			array_diff_key( $registered, $metadata['sizes'] ?? array() ),
			static fn( array $size ): bool => (bool) image_resize_dimensions( (int) $metadata['width'], (int) $metadata['height'], $size['width'] ?? 0, $size['height'] ?? 0, $size['crop'] ?? false )
		);
	}

	/**
	 * Tells whether PHP can load an image without dying.
	 */
	private static function fits_in_memory( string $file ): bool {
		wp_raise_memory_limit( 'image' );
		$limit = wp_convert_hr_to_bytes( (string) ini_get( 'memory_limit' ) );
		$size  = wp_getimagesize( $file );
		return $size && ( $limit <= 0 || $size[0] * $size[1] * self::BYTES_PER_PIXEL < $limit - memory_get_usage( true ) );
	}

	/**
	 * Moves resized files beside the main one.
	 *
	 * @param array<string, array<string, mixed>> $made     What the editor made, by size.
	 * @param array<string, mixed>                $metadata The attachment's metadata so far.
	 * @return array<string, array<string, mixed>>
	 */
	private static function place( Placement $placement, string $folder, array $made, array $metadata ): array {
		$stem    = $placement->layout->stem;
		$main    = $placement->paths[ Stored::MAIN ];
		$edit    = Names::is_edit( $main ) ? substr( Names::bare( $main ), strlen( $stem ) ) : '';
		$present = array_column( $metadata['sizes'] ?? array(), null, 'file' );
		$copies  = array();
		foreach ( $made as $variant => $size ) {
			$from = "$folder/{$size['file']}";
			$name = $edit . Names::suffix( $size['file'], 'image' ) . '.' . Names::extension( $size['file'] );
			// As in WordPress, two sizes with the same measures are one file.
			if ( isset( $present[ Paths::name( $stem ) . $name ] ) ) {
				$made[ $variant ] = $present[ Paths::name( $stem ) . $name ];
				continue;
			}
			$sha256                   = Hasher::sha256( $from );
			$path                     = $placement->layout->choose( $name, '', $sha256 );
			$made[ $variant ]['file'] = Paths::name( $path );
			$copies[ $path ]          = array(
				'from'    => $from,
				'sha256'  => $sha256,
				'size'    => (int) filesize( $from ),
				'replace' => $placement->layout->owns( $path ),
			);
		}
		$placement->journal->place( $copies );
		return $made;
	}
}
