<?php
/**
 * The route "describe".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Identity\Address_Book;
use Postferry\Kinds\Permalinks;
use Postferry\Media\Uploads;
use Postferry\Support\Wire;

/**
 * Says what local IDs and URLs point at.
 */
final class Describe_Route {
	/**
	 * Answers the request.
	 *
	 * @param array<string, mixed> $body The request.
	 */
	public static function handle( array $body ): object {
		wp_raise_memory_limit( 'admin' );
		$descriptions = new Descriptions();
		$descriptions->check_readers( Wire::entries( $body, 'readers', 'integer' ) );
		foreach ( array( 'post', 'term', 'user' ) as $kind ) {
			$descriptions->want( $kind, Wire::entries( $body, "{$kind}s", 'integer' ) );
		}
		$urls = array_values( array_unique( Wire::entries( $body, 'urls', 'string' ) ) );
		if ( $urls ) {
			$files = Uploads::describe( $urls );
			$descriptions->want_urls( $files );
			$descriptions->want_urls( Permalinks::describe( array_diff( $urls, array_keys( $files ) ) ) );
		}
		$answer = $descriptions->to_object();
		$pages  = array_filter( (array) $answer->urls, static fn( array $item ): bool => in_array( $item['variant'], array( '@page', '@query' ), true ) );
		Address_Book::remember( wp_list_pluck( $pages, 'gid' ) );
		return $answer;
	}
}
