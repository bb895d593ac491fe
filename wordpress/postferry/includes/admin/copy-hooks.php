<?php
/**
 * The hooks for edits to copies.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Copies\No_Category;
use Postferry\Pairing\Settings;
use Postferry\Services;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

// A site whose routes neither lock nor keep pays for neither.
add_action(
	'init',
	static function (): void {
		$modes = array_merge( array(), ...array_map( 'array_values', array_values( Settings::local_edits() ) ) );
		if ( in_array( 'lock', $modes, true ) ) {
			$lock = Services::lock();
			// A post type's own capability, such as edit_page, stands for edit_post.
			add_filter( 'map_meta_cap', static fn( $needed, $capability, $user, $args ) => isset( $args[0] ) && in_array( $capability, array( 'edit_post', 'edit_page' ), true ) ? $lock->deny( $needed, $args[0] ) : $needed, 10, 4 );
			add_filter( 'rest_request_before_callbacks', array( $lock, 'begin' ), 10, 3 );
			add_filter( 'rest_request_after_callbacks', array( $lock, 'end' ) );
			add_action( 'admin_action_edit', array( Locked_Copy::class, 'replace_editor' ) );
			add_action( 'admin_action_editpost', array( Locked_Copy::class, 'refuse_form' ), -1 );
			add_action( 'wp_ajax_inline-save', array( Locked_Copy::class, 'refuse_form' ), -1 );
			add_filter( 'post_row_actions', array( Locked_Copy::class, 'row_actions' ), 10, 2 );
			add_filter( 'page_row_actions', array( Locked_Copy::class, 'row_actions' ), 10, 2 );
			add_filter( 'bulk_post_updated_messages', array( Locked_Copy::class, 'explain_bulk_edit' ) );
		}
		if ( array_intersect( array( 'keep', 'shared' ), $modes ) ) {
			add_filter( 'wp_insert_post_empty_content', array( No_Category::class, 'begin_save' ), PHP_INT_MAX, 2 );
		}
		if ( in_array( 'keep', $modes, true ) ) {
			add_filter( 'wp_insert_post_data', array( Services::kept_edits(), 'keep_spelling' ), 10, 2 );
			add_action( 'wp_after_insert_post', array( Services::kept_edits(), 'post_saved' ) );
		}
	},
	0
);

if ( is_admin() ) {
	add_action( 'admin_enqueue_scripts', array( Copy_Notices::class, 'enqueue' ), 20 );
	add_action( 'edit_form_top', array( Copy_Notices::class, 'render' ) );
	add_action( 'admin_post_postferry_copy', array( Copy_Commands::class, 'run' ) );
}
