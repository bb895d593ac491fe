<?php
/**
 * Files that an attachment no longer lists.
 *
 * @package Postferry
 */

namespace Postferry\Media;

/**
 * Keeps former files at their URLs, which posts may still use, as backup sizes that go when the attachment does.
 */
final class Superseded {
	private const META_KEY = '_wp_attachment_backup_sizes';

	/**
	 * Returns an attachment's backup sizes, by path.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	public static function of( Stored $item ): array {
		$backups = array();
		foreach ( self::entries( $item->attachment ) as $entry ) {
			$backups[ Paths::join( Paths::folder( $item->main ), Paths::name( (string) $entry['file'] ) ) ] = $entry;
		}
		return $backups;
	}

	/**
	 * Records what a write left behind. Unless the image was only edited, those files get the new picture too.
	 *
	 * @param array<string, string> $paths The attachment's paths after the write, by variant.
	 */
	public static function record( Placement $placement, array $paths ): void {
		$before = $placement->before;
		if ( '' === $before->main || $placement->detached ) {
			return;
		}
		$entries = self::entries( $before->attachment );
		$known   = self::of( $before );
		$left    = array_map( static fn( array $entry ): ?string => $entry['variant'] ?? null, $known );
		foreach ( array_diff( $before->paths, $paths ) as $variant => $path ) {
			$size          = $before->sizes()[ $variant ] ?? (array) $before->metadata;
			$left[ $path ] = (string) $variant;
			if ( ! isset( $known[ $path ] ) ) {
				$entries[ 'postferry-' . md5( $path ) ] = array(
					'file'    => Paths::name( $path ),
					'width'   => (int) ( $size['width'] ?? 0 ),
					'height'  => (int) ( $size['height'] ?? 0 ),
					'variant' => (string) $variant,
				);
			}
		}
		if ( $entries ) {
			update_post_meta( $before->attachment, self::META_KEY, wp_slash( $entries ) );
		}
		// After an edit, the source's posts go on showing the picture as it was.
		if ( $placement->replaces && ! Names::is_edit( $before->main ) && ! Names::is_edit( $paths[ Stored::MAIN ] ) ) {
			self::refresh( $placement, array_diff_key( array_filter( $left, 'is_string' ), array_flip( $paths ) ) );
		}
	}

	/**
	 * Overwrites former files with their successors, so that replaced content is not served any more.
	 *
	 * @param array<string, string> $variants The variant that each former file was, by path.
	 */
	private static function refresh( Placement $placement, array $variants ): void {
		$copies = array();
		foreach ( $variants as $path => $variant ) {
			$variant   = isset( $placement->paths[ $variant ] ) ? $variant : Stored::MAIN;
			$successor = $placement->paths[ $variant ];
			if ( Paths::exists( $path ) && Paths::exists( $successor ) && Names::same_extension( $path, $successor ) ) {
				$copies[ $path ] = $placement->set->files[ $variant ] + array(
					'from'    => Paths::absolute( $successor ),
					'replace' => true,
				);
			}
		}
		$placement->journal->place( $copies );
	}

	/**
	 * Returns the well-formed entries of the meta value.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	private static function entries( int $attachment ): array {
		return array_filter( (array) get_post_meta( $attachment, self::META_KEY, true ), static fn( $entry ): bool => is_array( $entry ) && isset( $entry['file'] ) );
	}
}
