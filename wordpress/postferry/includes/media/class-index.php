<?php
/**
 * The hashes of the files in the uploads folder.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Storage\Schema;

/**
 * Remembers each file's hash beside a stamp that changes with the file, and numbers the loose files.
 */
final class Index {
	/**
	 * Starts the stamp of a file that is kept on another server.
	 */
	public const REMOTE = 'remote:';

	/**
	 * Returns what is known of paths: file_id, sha256, size, stamp and loose.
	 *
	 * @param string[] $paths Paths in the uploads folder.
	 * @return array<string, \stdClass>
	 */
	public static function rows( array $paths ): array {
		$rows = array();
		foreach ( Db::rows( 'SELECT * FROM ' . Schema::table( 'files' ) . ' WHERE ' . self::among( $paths ) ) as $row ) {
			$rows[ rawurldecode( $row->path ) ] = $row;
		}
		return $rows;
	}

	/**
	 * Returns the stamp of a file on disk, or "" if there is none.
	 */
	public static function stamp( string $path ): string {
		$file = Paths::absolute( $path );
		return Paths::exists( $path ) ? filesize( $file ) . ':' . filemtime( $file ) : '';
	}

	/**
	 * Stores hashes.
	 *
	 * @param array<string, array{sha256: string, size: int, stamp: string}> $files The files by path.
	 */
	public static function remember( array $files ): void {
		$rows = array();
		foreach ( $files as $path => $file ) {
			$rows[] = '(' . Db::texts( array( sha1( $path ), rawurlencode( $path ), $file['sha256'], $file['size'], $file['stamp'] ) ) . ')';
		}
		if ( $rows ) {
			Db::run(
				'INSERT INTO ' . Schema::table( 'files' ) . ' (path_key, path, sha256, size, stamp) VALUES ' . implode( ',', $rows ) .
				' ON DUPLICATE KEY UPDATE sha256 = VALUES(sha256), size = VALUES(size), stamp = VALUES(stamp)'
			);
		}
	}

	/**
	 * Finds files in the uploads folder that still have these hashes.
	 *
	 * @param string[] $hashes SHA-256 hashes.
	 * @return array<string, string> Places on disk, by hash.
	 */
	public static function holders( array $hashes ): array {
		$held = array();
		foreach ( Db::rows( 'SELECT path, sha256, stamp FROM ' . Schema::table( 'files' ) . " WHERE stamp <> '' AND sha256 IN (" . Db::texts( $hashes ) . ')' ) as $row ) {
			$path = rawurldecode( $row->path );
			if ( ! isset( $held[ $row->sha256 ] ) && self::stamp( $path ) === $row->stamp ) {
				$held[ $row->sha256 ] = Paths::absolute( $path );
			}
		}
		return $held;
	}

	/**
	 * Returns the ID of the loose file at a path, giving it one if need be.
	 */
	public static function loose_id( string $path ): int {
		$row = self::rows( array( $path ) )[ $path ] ?? null;
		if ( ! $row || ! $row->loose ) {
			Db::run( 'INSERT INTO ' . Schema::table( 'files' ) . ' (path_key, path, loose) VALUES (%s, %s, 1) ON DUPLICATE KEY UPDATE loose = 1', sha1( $path ), rawurlencode( $path ) );
			$row = self::rows( array( $path ) )[ $path ];
		}
		return (int) $row->file_id;
	}

	/**
	 * Returns the paths of loose files.
	 *
	 * @param int[] $ids Their IDs.
	 * @return array<int, string>
	 */
	public static function loose_paths( array $ids ): array {
		$paths = array();
		foreach ( Db::rows( 'SELECT file_id, path FROM ' . Schema::table( 'files' ) . ' WHERE loose = 1 AND file_id IN (' . Db::ids( $ids ) . ')' ) as $row ) {
			$paths[ (int) $row->file_id ] = rawurldecode( $row->path );
		}
		return $paths;
	}

	/**
	 * Drops the hashes of an attachment that is being deleted. A failure must not stop the deletion.
	 */
	public static function forget_attachment( int $id ): void {
		global $wpdb;
		if ( Settings::was_paired() ) {
			Schema::ensure();
			$item = new Stored( $id, (string) get_post_meta( $id, '_wp_attached_file', true ), get_post_meta( $id, '_wp_attachment_metadata', true ) );
			// nosemgrep: unprepared-sql -- among() quotes the paths.
			$wpdb->query( 'DELETE FROM ' . Schema::table( 'files' ) . ' WHERE loose = 0 AND ' . self::among( $item->paths ) );
		}
	}

	/**
	 * Returns the condition that selects paths.
	 *
	 * @param string[] $paths Paths in the uploads folder.
	 */
	private static function among( array $paths ): string {
		return 'path_key IN (' . Db::texts( array_map( 'sha1', $paths ) ) . ')';
	}
}
