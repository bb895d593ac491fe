<?php
/**
 * The hooks of timed actions. Those that run often look for their post or key before they load a class.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

require __DIR__ . '/functions.php';

add_filter( 'postferry_adapters', array( Timing_Adapter::class, 'add' ) );

// Late, so that a theme's own status of this name stands.
add_action(
	'init',
	static function (): void {
		if ( ! get_post_status_object( 'expired' ) ) {
			register_post_status(
				'expired',
				array(
					'label'     => _x( 'Expired', 'post status', 'postferry' ),
					'protected' => true,
				)
			);
		}
	},
	1000
);

add_action( 'transition_post_status', array( Post_Timers::class, 'status_changed' ), -900, 3 );
add_action( 'deleted_post', array( Post_Timers::class, 'post_deleted' ), -900, 2 );
foreach ( array( 'added_post_meta', 'updated_post_meta', 'deleted_post_meta' ) as $postferry_hook ) {
	add_action(
		$postferry_hook,
		static function ( $meta_id, $post_id = 0, $key = '' ): void {
			if ( is_string( $key ) && 0 === strpos( $key, '_expiry_postferry' ) ) {
				Post_Timers::expiry_changed( (int) $post_id, $key );
			}
		},
		-900,
		3
	);
}
// A page view does this too, but one that a cache answers never gets here.
if ( wp_doing_cron() ) {
	add_action( 'wp_loaded', array( Overdue_Expiries::class, 'run' ) );
}

foreach ( array( 'add_option_cron', 'update_option_cron', 'add_option_postferry_wp_cron', 'update_option_postferry_wp_cron' ) as $postferry_hook ) {
	add_action( $postferry_hook, array( Wp_Cron::class, 'follow' ), 10, 0 );
}
unset( $postferry_hook );
