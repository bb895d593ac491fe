<?php
/**
 * The route "forecast".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Failure;
use Postferry\Items\Batch_Search;
use Postferry\Posts\Slugs;
use Postferry\Services;
use Postferry\Storage\Db;
use Postferry\Support\Wire;
use Postferry\Writes\Delivery;
use Postferry\Writes\Write_Request;
use Postferry\Writing;

/**
 * Says what would become of the writes of posts that the site does not hold. It changes nothing.
 */
final class Forecast_Route {
	/**
	 * Answers the request.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array{forecasts: array[]}
	 */
	public static function handle( array $body ): array {
		$writes    = array_values( Wire::entries( $body, 'writes', 'array' ) );
		$batch     = new Batch_Search( count( $writes ), static fn(): array => Write_Request::valid_writings( $writes ) );
		$forecasts = array();
		foreach ( $writes as $json ) {
			try {
				$delivery = new Delivery( new Write_Request( $json ), Services::write_context(), $batch, '__return_null' );
				$forecast = $delivery->forecast();
				if ( 'created' === $forecast['outcome'] ) {
					$forecast = self::slug_clash( $delivery->write ) + $forecast;
				}
				$forecasts[] = $forecast + array( 'warnings' => $delivery->write->warnings );
			} catch ( Failure $failure ) {
				$forecasts[] = array(
					'outcome'  => 'failed',
					'warnings' => array( $failure->getMessage() ),
				);
			}
		}
		return compact( 'forecasts' );
	}

	/**
	 * Returns the slug that a new post would get in place of its own, and the post that has its own.
	 *
	 * @return array{slug?: string, id?: int}
	 */
	private static function slug_clash( Writing $write ): array {
		global $wpdb;
		$slug = Slugs::clean( $write->first( 'slug' ) );
		// A page whose parent has yet to come will stand elsewhere.
		if ( '' === $slug || 'trashed' === $write->first( 'life' ) || ( $write->awaits_parent && Slugs::depends_on_parent( $write->type ) ) ) {
			return array();
		}
		$parent = (int) $write->first( 'parent' );
		$free   = wp_unique_post_slug( $slug, 0, $write->first( 'status' ), $write->type, $parent );
		if ( $free === $slug ) {
			return array();
		}
		$holders = Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_name = %s AND post_type IN (%s, 'attachment') ORDER BY post_type = 'attachment', post_parent <> %d LIMIT 1", $slug, $write->type, $parent );
		return array(
			'slug' => $free,
			'id'   => $holders[0] ?? 0,
		);
	}
}
