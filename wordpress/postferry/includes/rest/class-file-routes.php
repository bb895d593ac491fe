<?php
/**
 * The routes that move bytes. See docs/internals/protocol.md.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Failure;
use Postferry\Media\File_Set;
use Postferry\Media\Hasher;
use Postferry\Media\Paths;
use Postferry\Media\Staging;
use Postferry\Media\Stored;
use Postferry\Media\Types;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Answers the two routes that bring files in.
 */
final class File_Routes {
	private const LARGEST_BODY = 16 * MB_IN_BYTES;

	/**
	 * How many seconds an offer may spend on hashing files that the site may already hold.
	 */
	private const MAX_SECONDS = 10;

	/**
	 * Says which files the site wants, from where on, and which it would not store.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 */
	public static function offer( array $body ): array {
		Permission::require_uploader();
		Staging::sweep();
		$allowed = array();
		$refused = array();
		foreach ( Wire::entries( $body, 'files', 'array' ) as $entry ) {
			$file    = File_Set::parse_file( $entry );
			$refusal = Types::refusal( $file['name'] );
			if ( $refusal ) {
				$refused[ $file['sha256'] ] = $refusal->to_array();
			} else {
				$allowed[ $file['sha256'] ] = $file + array( 'folder' => Wire::get( $entry, 'folder', '' ) );
			}
		}
		$lacking = self::lacking( $allowed );
		if ( self::index_namesakes( $lacking ) ) {
			$lacking = self::lacking( $lacking );
		}
		return array(
			'limit'   => self::body_limit(),
			'wanted'  => (object) array_map( static fn( array $file ): int => Staging::received( $file['sha256'] ), $lacking ),
			'refused' => (object) array_diff_key( $refused, $allowed ),
		);
	}

	/**
	 * Stages the parts in a body: a line of JSON that lists them, then their bytes. A guess in that line follows, if no more is wanted.
	 *
	 * @param array<string, mixed> $unused The body is not JSON.
	 * @return array<string, mixed>
	 * @throws Failure If the body is not that.
	 */
	public static function store( array $unused, \WP_REST_Request $request ): array {
		Permission::require_uploader();
		$body = (string) $request->get_body();
		if ( strlen( $body ) < (int) $request->get_header( 'Content-Length' ) ) {
			throw new Failure( 'too_large', 'The site dropped the body of an upload.', 'Raise PHP\'s post_max_size, and check its temporary folder.', false, 413 );
		}
		$position = (int) strpos( $body, "\n" ) + 1;
		$line     = json_decode( substr( $body, 0, $position ), true );
		$wanted   = array();
		foreach ( Wire::entries( $line, 'parts', 'array' ) as $entry ) {
			$part = self::parse_part( $entry );
			if ( $part['length'] > strlen( $body ) - $position ) {
				throw new Failure( 'bad_request', 'The upload is shorter than its parts.', '', false );
			}
			$wanted[ $part['sha256'] ] = Staging::append( $part['sha256'], $part['size'], $part['offset'], substr( $body, $position, $part['length'] ) );
			$position                 += $part['length'];
		}
		$wanted = array_filter( $wanted, 'is_int' );
		return array( 'wanted' => (object) $wanted ) + ( isset( $line['guess'] ) && ! $wanted ? Write_Route::handle( $line ) : array() );
	}

	/**
	 * Checks a range of a file.
	 *
	 * @param array<string, mixed> $entry A member of a request.
	 * @return array{variant: string, name: string, sha256: string, size: int, offset: int, length: int}
	 * @throws Failure If the range is not within the file.
	 */
	public static function parse_part( array $entry ): array {
		$part = File_Set::parse_file( $entry ) + array(
			'offset' => Wire::get( $entry, 'offset', 0 ),
			'length' => Wire::get( $entry, 'length', 0 ),
		);
		if ( $part['offset'] < 0 || $part['length'] < 0 || $part['length'] > $part['size'] - $part['offset'] ) {
			throw new Failure( 'bad_request', 'A part lies outside its file.' );
		}
		return $part;
	}

	/**
	 * Returns those files that are neither staged nor held.
	 *
	 * @param array<string, array<string, mixed>> $files Files by hash.
	 * @return array<string, array<string, mixed>>
	 */
	private static function lacking( array $files ): array {
		return array_diff_key( $files, Staging::locate( array_column( $files, 'sha256' ) ) );
	}

	/**
	 * Hashes the attachments that have the name and size of a main file, as on a clone, and tells whether there were any.
	 *
	 * @param array<string, array<string, mixed>> $files Files by hash.
	 */
	private static function index_namesakes( array $files ): bool {
		$mains   = array_filter( $files, static fn( array $file ): bool => Stored::MAIN === $file['variant'] );
		$sizes   = array_column( $mains, 'size' );
		$ids     = Stored::namesakes( $mains );
		$started = time();
		foreach ( $ids ? Stored::attachments( $ids ) : array() as $item ) {
			if ( time() - $started < self::MAX_SECONDS && Paths::exists( $item->main ) && in_array( filesize( Paths::absolute( $item->main ) ), $sizes, true ) ) {
				Hasher::hash( $item );
			}
		}
		return (bool) $ids;
	}

	/**
	 * Returns the largest body that PHP takes, and can hold in memory a few times over.
	 */
	private static function body_limit(): int {
		$post   = wp_convert_hr_to_bytes( (string) ini_get( 'post_max_size' ) );
		$memory = wp_convert_hr_to_bytes( (string) ini_get( 'memory_limit' ) );
		return min(
			self::LARGEST_BODY,
			$post > 0 ? $post : PHP_INT_MAX,
			$memory > 0 ? intdiv( $memory - memory_get_usage( true ), 6 ) : PHP_INT_MAX
		);
	}
}
