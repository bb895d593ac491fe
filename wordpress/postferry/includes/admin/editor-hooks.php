<?php
/**
 * The hooks for open editors.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

add_filter(
	'rest_dispatch_request',
	static fn( $result, $request ) => isset( $request['postferry_editor'] ) ? Editor_Save::from_rest( $result, $request ) : $result,
	10,
	2
);

if ( is_admin() ) {
	add_action( 'load-post.php', array( Editor_Screens::class, 'note_opening' ), PHP_INT_MIN );
	add_action( 'wp', array( Editor_Screens::class, 'note_listing' ), PHP_INT_MIN );
	add_action( 'edit_form_top', array( Editor_Screens::class, 'add_to_form' ) );
	add_action( 'block_editor_meta_box_hidden_fields', array( Editor_Screens::class, 'add_to_form' ) );
	add_action( 'add_inline_data', array( Editor_Screens::class, 'add_to_row' ) );
	add_filter( 'heartbeat_received', array( Editor_Screens::class, 'add_notice' ), 10, 2 );

	add_action( 'admin_action_editpost', array( Editor_Save::class, 'from_form' ), 0 );
	add_action( 'wp_ajax_inline-save', array( Editor_Save::class, 'from_form' ), 0 );
	add_action( 'load-revision.php', array( Editor_Save::class, 'from_revision_screen' ) );
	add_filter( 'heartbeat_received', array( Editor_Save::class, 'from_heartbeat' ), 10, 2 );
}
