<?php
/**
 * Files that an offloading plugin has moved to another server.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Failure;

/**
 * Reads an attachment's files from their own URLs when they are not on disk.
 */
final class Offloaded {
	/**
	 * Tells whether an attachment's URL leads anywhere but to this server's uploads folder.
	 */
	public static function applies( Stored $item ): bool {
		if ( ! $item->attachment || '' === $item->main ) {
			return false;
		}
		$url  = $item->urls()[ Stored::MAIN ];
		$host = wp_parse_url( $url, PHP_URL_HOST );
		return $host && ( Paths::url( $item->main ) !== $url || wp_parse_url( site_url(), PHP_URL_HOST ) !== $host );
	}

	/**
	 * Returns a stamp for the index. Whatever replaces an offloaded file also writes its metadata.
	 */
	public static function stamp( Stored $item ): string {
		return Index::REMOTE . sha1( (string) wp_json_encode( $item->metadata ) );
	}

	/**
	 * Downloads one file into the staging folder, where it is kept under its hash.
	 *
	 * @return array{sha256: string, size: int, stamp: string} The hash is "" if there is no such file.
	 * @throws Failure If the other server may answer later.
	 */
	public static function download( Stored $item, string $variant ): array {
		$name     = Paths::name( $item->paths[ $variant ] );
		$scratch  = Staging::scratch();
		$file     = array(
			'sha256' => '',
			'size'   => 0,
			'stamp'  => self::stamp( $item ),
		);
		$url      = wp_http_validate_url( self::url( $item, $variant ) );
		$response = $url ? wp_safe_remote_get(
			$url,
			array(
				'stream'     => true,
				'filename'   => $scratch,
				'timeout'    => 75,
				'decompress' => false,
				'headers'    => array( 'Accept-Encoding' => 'identity' ),
			)
		) : array();
		$status   = (int) wp_remote_retrieve_response_code( $response );
		$is_page  = 0 === stripos( implode( '', (array) wp_remote_retrieve_header( $response, 'content-type' ) ), 'text/html' );
		if ( 200 === $status && ! $is_page && is_file( $scratch ) ) {
			$file['sha256'] = Hasher::sha256( $scratch );
			$file['size']   = (int) filesize( $scratch );
			rename( $scratch, Staging::file( $file['sha256'] ) );
			return $file;
		}
		Staging::remove( $scratch );
		if ( $status >= 500 || 429 === $status || ( is_wp_error( $response ) && 'http_request_not_executed' !== $response->get_error_code() ) ) {
			$cause = $status ? "HTTP $status" : 'no connection';
			throw new Failure( 'file_unreachable', "The file \"$name\" is kept on another server, which did not give it ($cause).", '', false, 502 );
		}
		return $file;
	}

	/**
	 * Returns a URL from which a variant can be read.
	 */
	private static function url( Stored $item, string $variant ): string {
		$urls = $item->urls();
		// A private bucket signs each URL by itself.
		if ( Stored::is_size( $variant ) && false !== strpos( $urls[ Stored::MAIN ], '?' ) ) {
			$signed = (string) wp_get_attachment_image_url( $item->attachment, $variant );
			return Paths::name( explode( '?', $signed )[0] ) === Paths::name( $urls[ $variant ] ) ? $signed : $urls[ $variant ];
		}
		return $urls[ $variant ];
	}
}
