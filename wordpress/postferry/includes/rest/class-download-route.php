<?php
/**
 * The route that gives files out. See docs/internals/protocol.md.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Kinds\Kinds;
use Postferry\Media\Hasher;
use Postferry\Media\Index;
use Postferry\Media\Offloaded;
use Postferry\Media\Paths;
use Postferry\Media\Staging;
use Postferry\Media\Stored;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Streams files to the hub. They are named by item and hash, never by path.
 */
final class Download_Route {
	/**
	 * After so many seconds of looking for files, the reply stops short.
	 */
	private const MAX_SECONDS = 10;

	/**
	 * Says which parts were found, prints their bytes and ends the request.
	 *
	 * @param array<string, mixed> $body The request.
	 */
	public static function handle( array $body ): void {
		$started = time();
		$items   = array();
		$ranges  = array();
		$found   = array();
		foreach ( Wire::entries( $body, 'parts', 'array' ) as $entry ) {
			$part = File_Routes::parse_part( $entry );
			$kind = Wire::get( $entry, 'kind', '' );
			$id   = Wire::get( $entry, 'id', 0 );

			$items[ "$kind $id" ] ??= self::load( $kind, $id );
			$file                   = self::locate( $items[ "$kind $id" ], $part['sha256'] );
			$found[]                = '' !== $file && filesize( $file ) === $part['size'];
			if ( end( $found ) ) {
				$ranges[] = array( $file, $part['offset'], $part['length'] );
			}
			if ( time() - $started > self::MAX_SECONDS ) {
				break;
			}
		}
		self::start( $found );
		foreach ( $ranges as list( $file, $offset, $length ) ) {
			if ( ! self::copy_out( $file, $offset, $length ) ) {
				break;
			}
		}
		exit;
	}

	/**
	 * Loads and hashes an item that the current user may read.
	 *
	 * @return array{0: Stored, 1: array<string, array{sha256: string, size: int}>}
	 */
	private static function load( string $kind, int $id ): array {
		if ( 'file' !== $kind && ( 'post' !== $kind || $id < 1 || 'attachment' !== get_post_type( $id ) ) ) {
			return array( new Stored( 0, '' ), array() );
		}
		if ( ! Kinds::handler( $kind )->can_read( $id ) ) {
			throw Permission::denied( "read the file of item $id" );
		}
		$item = Stored::of( $kind, $id );
		return array( $item, (array) Hasher::hash( $item ) );
	}

	/**
	 * Returns the place of the item's file that has a hash, or "".
	 *
	 * @param array{0: Stored, 1: array<string, array{sha256: string, size: int}>} $loaded The item and its hashes.
	 */
	private static function locate( array $loaded, string $sha256 ): string {
		list( $item, $files ) = $loaded;
		foreach ( $files as $variant => $file ) {
			if ( $file['sha256'] !== $sha256 ) {
				continue;
			}
			if ( Paths::exists( $item->paths[ $variant ] ) ) {
				return Paths::absolute( $item->paths[ $variant ] );
			}
			if ( is_file( Staging::file( $sha256 ) ) ) {
				return Staging::file( $sha256 );
			}
			if ( Offloaded::applies( $item ) ) {
				$fresh = Offloaded::download( $item, (string) $variant );
				Index::remember( array( $item->paths[ $variant ] => $fresh ) );
				return $fresh['sha256'] === $sha256 ? Staging::file( $sha256 ) : '';
			}
		}
		return '';
	}

	/**
	 * Prints the reply, past any buffer that would hold or rewrite the bytes after it.
	 *
	 * @param bool[] $found Whether each part follows.
	 */
	private static function start( array $found ): void {
		// phpcs:disable Generic.PHP.NoSilencedErrors, WordPress.PHP -- A host may forbid any of these.
		@ini_set( 'display_errors', '0' );
		@ini_set( 'zlib.output_compression', '0' );
		while ( ob_get_level() && @ob_end_clean() ) {
			continue;
		}
		// phpcs:enable
		if ( ! headers_sent() ) {
			header( 'Content-Type: application/octet-stream' );
			header( 'Cache-Control: no-store, no-transform' );
			// Or nginx would spool the files to its disk.
			header( 'X-Accel-Buffering: no' );
		}
		echo wp_json_encode( Reply::data( array( 'found' => $found ) )->get_data() );
	}

	/**
	 * Prints a range of a file, and tells whether all of it was there.
	 */
	private static function copy_out( string $file, int $offset, int $length ): bool {
		$handle = fopen( $file, 'rb' );
		if ( ! $handle ) {
			return false;
		}
		fseek( $handle, $offset );
		while ( $length > 0 ) {
			$bytes = (string) fread( $handle, min( $length, 256 * KB_IN_BYTES ) );
			if ( '' === $bytes ) {
				break;
			}
			echo $bytes; // nosemgrep: unescaped-output -- The file itself.
			$length -= strlen( $bytes );
		}
		fclose( $handle );
		return 0 === $length;
	}
}
