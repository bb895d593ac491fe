<?php
/**
 * The hooks of the core. Naming a class here does not load it.
 *
 * @package Postferry
 */

namespace Postferry;

defined( 'ABSPATH' ) || exit;

register_activation_hook( PLUGIN_FILE, array( Schema::class, 'ensure' ) );
add_filter( 'wpmu_drop_tables', array( Schema::class, 'drop_with_site' ), 10, 2 );

add_action( 'rest_api_init', array( Rest\Routes::class, 'register' ) );
if ( isset( $_SERVER['HTTP_X_POSTFERRY_AUTHORIZATION'] ) ) {
	Rest\Auth::restore_credentials();
}
