<?php
/**
 * The routes of timed actions.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Rest;

/**
 * Registers what the hub and the screens call.
 */
final class Routes {
	/**
	 * Registers every route.
	 */
	public static function register(): void {
		Rest\Routes::add( 'actions/exchange', array( Mirror::class, 'exchange' ) );
		Rest\Routes::add( 'actions/allowed', array( Mirror::class, 'check_hook' ) );
		Rest\Routes::add( 'actions/run', array( Runner::class, 'handle' ) );
		Rest\Routes::add( 'actions/expiry', array( Expiry_Route::class, 'handle' ) );
		Tab::register_routes();
	}
}
