<?php
/**
 * The routes that the hub calls.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Actions\Mirror;
use Postferry\Actions\Runner;
use Postferry\Failure;
use Postferry\Pairing\Brake;
use Postferry\Storage\Database;
use Postferry\Storage\Schema;
use Postferry\Support\Hub_Request;

/**
 * Registers routes that share one authentication and one form of reply.
 */
final class Routes {
	/**
	 * Registers every route that the hub calls.
	 */
	public static function register(): void {
		add_filter( 'rest_pre_serve_request', array( Reply::class, 'serve' ), PHP_INT_MAX, 3 );
		self::add( 'info', array( Site_Routes::class, 'info' ), true );
		self::add( 'pair', array( Site_Routes::class, 'pair' ), true );
		self::add( 'ack', array( Link_Routes::class, 'ack' ) );
		self::add( 'brake', array( Brake::class, 'handle' ) );
		self::add( 'requeue', array( Link_Routes::class, 'requeue' ) );
		self::add( 'relink', array( Link_Routes::class, 'relink' ) );
		self::add( 'read', array( Read_Route::class, 'handle' ) );
		self::add( 'describe', array( Describe_Route::class, 'handle' ) );
		self::add( 'resolve', array( Resolve_Route::class, 'handle' ) );
		self::add( 'write', array( Write_Route::class, 'handle' ) );
		self::add( 'forecast', array( Forecast_Route::class, 'handle' ) );
		self::add( 'pin', array( Pin_Route::class, 'handle' ) );

		self::add( 'files/offer', array( File_Routes::class, 'offer' ) );
		self::add( 'files/store', array( File_Routes::class, 'store' ) );
		self::add( 'files/fetch', array( Download_Route::class, 'handle' ) );

		self::add( 'actions/exchange', array( Mirror::class, 'exchange' ) );
		self::add( 'actions/allowed', array( Mirror::class, 'check_hook' ) );
		self::add( 'actions/run', array( Runner::class, 'handle' ) );
		self::add( 'actions/expiry', array( Expiry_Route::class, 'handle' ) );
	}

	/**
	 * Registers a POST route, during "rest_api_init".
	 *
	 * @param string[]|callable $handler Takes the JSON body as an array and the WP_REST_Request. Returns the reply's data or throws a Failure.
	 * @param bool              $always  Whether it also answers on a site that is unpaired, moved or switched off.
	 */
	private static function add( string $route, $handler, bool $always = false ): void {
		register_rest_route(
			Hub_Request::NAMESPACE,
			"/$route",
			array(
				'methods'             => 'POST',
				'show_in_index'       => false,
				'permission_callback' => array( Auth::class, 'permit' ),
				'callback'            => static fn( \WP_REST_Request $request ): \WP_REST_Response => self::run( $handler, $request, $always ),
			)
		);
	}

	/**
	 * Runs a handler.
	 */
	private static function run( callable $handler, \WP_REST_Request $request, bool $always ): \WP_REST_Response {
		try {
			Database::require_supported();
			if ( ! $always ) {
				Auth::require_hub( (string) $request->get_header( 'X-Postferry-Site' ) );
			}
			Schema::ensure();
			if ( Form::was_sent() ) {
				Form::unwrap( $request );
			}
			return Reply::data( $handler( Deflate::unpack( (array) $request->get_json_params() ), $request ) );
		} catch ( \Throwable $thrown ) {
			return Reply::error( Failure::from( $thrown ) );
		}
	}
}
