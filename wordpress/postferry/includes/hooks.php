<?php
/**
 * The hooks of the core. Naming a class here does not load it.
 *
 * @package Postferry
 */

namespace Postferry;

use Postferry\Changes\Steering;
use Postferry\Changes\Watcher;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

register_activation_hook( PLUGIN_FILE, array( Schema::class, 'ensure' ) );
add_filter( 'wpmu_drop_tables', array( Schema::class, 'drop_with_site' ), 10, 2 );

add_action( 'rest_api_init', array( Rest\Routes::class, 'register' ) );
if ( isset( $_SERVER['HTTP_X_POSTFERRY_AUTHORIZATION'] ) ) {
	Rest\Auth::restore_credentials();
}

add_filter( 'get_canonical_url', array( Canonical::class, 'filter' ), 10, 2 );

add_action( 'postferry_force_sync', array( Steering::class, 'force_sync' ) );
add_action( 'postferry_force_delete', array( Steering::class, 'force_delete' ) );
add_action( 'codicts-voxel-crossposter::force_sync', array( Steering::class, 'force_sync' ) );
add_action( 'codicts-voxel-crossposter::force_delete', array( Steering::class, 'force_delete' ) );

// Early, so that a change is in the outbox before another plugin's hook can end PHP.
foreach (
	array(
		'pre_post_update'            => array( 'post', 1 ),
		'clean_post_cache'           => array( 'post_cache_cleaned', 2 ),
		'transition_post_status'     => array( 'status_changed', 3 ),
		'wp_insert_post'             => array( 'post', 1 ),
		'wp_after_insert_post'       => array( 'post_saved', 1 ),
		'add_attachment'             => array( 'attachment_added', 1 ),
		'edit_attachment'            => array( 'attachment_saved', 1 ),
		'wp_media_attach_action'     => array( 'media_attached', 3 ),
		'deleted_post'               => array( 'post_deleted', 2 ),
		'added_post_meta'            => array( 'post_meta', 3 ),
		'updated_post_meta'          => array( 'post_meta', 3 ),
		'deleted_post_meta'          => array( 'post_meta', 3 ),
		'delete_post_meta'           => array( 'deleting_post_meta', 3 ),
		'added_term_relationship'    => array( 'terms_assigned', 3 ),
		'deleted_term_relationships' => array( 'terms_assigned', 3 ),
		'set_object_terms'           => array( 'terms_set', 4 ),
		'add_option_sticky_posts'    => array( 'stickies', 2 ),
		'update_option_sticky_posts' => array( 'stickies', 2 ),
		'create_term'                => array( 'term_created', 1 ),
		'edited_term'                => array( 'term', 1 ),
		'edited_term_taxonomies'     => array( 'terms_moved', 1 ),
		'delete_term'                => array( 'term_deleted', 1 ),
		'added_term_meta'            => array( 'term_meta', 3 ),
		'updated_term_meta'          => array( 'term_meta', 3 ),
		'deleted_term_meta'          => array( 'term_meta', 3 ),
	) as $postferry_hook => $postferry_watcher
) {
	add_action( $postferry_hook, array( Watcher::class, $postferry_watcher[0] ), -1000, $postferry_watcher[1] );
}
unset( $postferry_hook, $postferry_watcher );
