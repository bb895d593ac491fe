<?php
/**
 * The hooks of the admin area.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

add_action( 'rest_api_init', array( Panel_Fields::class, 'register' ) );
add_filter( 'site_status_tests', array( Health::class, 'add_test' ) );

if ( is_admin() ) {
	add_action( 'admin_menu', array( Page::class, 'add' ) );
	add_action( 'admin_menu', array( Inbox_Page::class, 'add' ) );
	add_action( 'admin_enqueue_scripts', array( Page::class, 'enqueue' ) );
	add_action( 'admin_post_postferry_settings', array( Settings_Tab::class, 'save' ) );
	add_action( 'admin_notices', array( Brake_Notice::class, 'render' ) );
	add_action( 'admin_post_postferry_brake', array( Brake_Notice::class, 'decide' ) );
	add_action( 'admin_notices', array( Next_Step::class, 'render' ) );
	add_action( 'load-index.php', array( Dashboard::class, 'extend' ) );
	add_filter( 'plugin_action_links_' . plugin_basename( \Postferry\PLUGIN_FILE ), array( Page::class, 'add_plugin_link' ) );

	add_action( 'enqueue_block_editor_assets', array( Panel::class, 'add_to_block_editor' ) );
	add_action( 'add_meta_boxes', array( Panel::class, 'add_to_classic_editor' ), 10, 2 );
	add_action( 'admin_action_editpost', array( Panel_Fields::class, 'save_from_form' ) );
	add_action( 'wp_ajax_inline-save', array( Panel_Fields::class, 'save_from_form' ), 0 );

	add_action( 'load-edit.php', array( Post_List::class, 'extend' ) );
	add_action( 'wp_ajax_inline-save', array( Post_List::class, 'extend' ), 0 );
	add_action( 'load-edit.php', array( Expiry_List::class, 'extend' ) );
	add_action( 'wp_ajax_inline-save', array( Expiry_List::class, 'extend' ), 0 );
}
