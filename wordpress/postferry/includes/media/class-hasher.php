<?php
/**
 * The present content of an item.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Storage\Schema;
use Postferry\Support\Hub_Request;
use Postferry\Support\Request_Cache;

/**
 * Hashes files, each once for as long as its size and modification time stay.
 */
final class Hasher {
	/**
	 * How many bytes a request may hash that is not the hub's. Some servers make the editor wait for it.
	 */
	private const ALLOWANCE = 16 * MB_IN_BYTES;

	/**
	 * Hashes those of an item's files that exist. Without the main file there are none.
	 *
	 * @return array<string, array{sha256: string, size: int}>|null By variant, or null if the work is left to the hub's request.
	 */
	public static function hash( Stored $item ): ?array {
		if ( '' === $item->main || Names::is_executable( $item->main ) ) {
			return array();
		}
		Schema::ensure();
		$remote = ! Paths::exists( $item->main ) && Offloaded::applies( $item );
		$known  = Index::rows( $item->paths );
		$fresh  = array();
		$files  = array();
		try {
			foreach ( $item->paths as $variant => $path ) {
				$local = Index::stamp( $path );
				$stamp = '' === $local && $remote ? Offloaded::stamp( $item ) : $local;
				if ( '' === $stamp || Names::is_executable( $path ) ) {
					continue;
				}
				if ( isset( $known[ $path ] ) && $known[ $path ]->stamp === $stamp ) {
					$file = (array) $known[ $path ];
				} elseif ( isset( $fresh[ $path ] ) ) {
					$file = $fresh[ $path ];
				} elseif ( self::may_hash( '' === $local ? self::ALLOWANCE + 1 : (int) $local ) ) {
					$file           = '' === $local ? Offloaded::download( $item, (string) $variant ) : self::hash_file( $path, $stamp );
					$fresh[ $path ] = $file;
				} else {
					return null;
				}
				if ( '' !== $file['sha256'] ) {
					$files[ $variant ] = array(
						'sha256' => $file['sha256'],
						'size'   => (int) $file['size'],
					);
				} elseif ( Stored::MAIN === $variant ) {
					// Ask again next time: the file may be on its way to the other server.
					unset( $fresh[ $path ] );
					break;
				}
			}
		} finally {
			Index::remember( $fresh );
		}
		return isset( $files[ Stored::MAIN ] ) ? $files : array();
	}

	/**
	 * Returns the hash of a file on disk, however long that takes, or "".
	 */
	public static function sha256( string $file ): string {
		if ( filesize( $file ) > 256 * MB_IN_BYTES && function_exists( 'set_time_limit' ) && (int) ini_get( 'max_execution_time' ) > 0 ) {
			set_time_limit( max( 120, (int) ini_get( 'max_execution_time' ) ) );
		}
		return filesize( $file ) <= 8 * MB_IN_BYTES ? self::sha256_of_bytes( (string) file_get_contents( $file ) ) : (string) hash_file( 'sha256', $file );
	}

	/**
	 * Returns the hash of bytes. OpenSSL uses the processor's SHA instructions, which PHP's own code does not before 8.4.
	 */
	public static function sha256_of_bytes( string $bytes ): string {
		return function_exists( 'openssl_digest' ) ? (string) openssl_digest( $bytes, 'sha256' ) : hash( 'sha256', $bytes );
	}

	/**
	 * Hashes a file in the uploads folder.
	 *
	 * @return array{sha256: string, size: int, stamp: string}
	 */
	private static function hash_file( string $path, string $stamp ): array {
		$file = Paths::absolute( $path );
		// A file written in this second can change again and keep its stamp.
		$settled = filemtime( $file ) !== time();
		return array(
			'sha256' => self::sha256( $file ),
			'size'   => (int) $stamp,
			'stamp'  => $settled ? $stamp : '',
		);
	}

	/**
	 * Tells whether this request may hash so many more bytes.
	 */
	private static function may_hash( int $bytes ): bool {
		$spent = (int) Request_Cache::get( 'hashed_bytes' ) + $bytes;
		Request_Cache::set( 'hashed_bytes', $spent );
		return $spent <= self::ALLOWANCE || Hub_Request::is_current();
	}
}
