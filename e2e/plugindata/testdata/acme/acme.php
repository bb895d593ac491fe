<?php
/**
 * Plugin Name: Acme
 *
 * A plugin that no rule lists.
 */

add_action(
	'init',
	function () {
		// Nobody has the capabilities of this type.
		register_post_type( 'acme_sheet', array( 'capability_type' => 'sheet', 'map_meta_cap' => false ) );
		register_post_type( 'acme_venue', array( 'public' => true ) );
		register_post_type( 'acme_speaker', array( 'public' => true ) );
		foreach ( array( 'acme_entry', 'acme_snippet', 'acme_cell', 'acme_gallery', 'acme_meeting' ) as $type ) {
			register_post_type( $type );
		}
		register_post_type( 'acme_slip', array( 'capabilities' => array( 'create_posts' => 'do_not_allow' ), 'map_meta_cap' => true ) );

		$title = fn( $attributes ) => get_post_field( 'post_title', (int) ( $attributes['id'] ?? $attributes['sheetId'] ) );
		add_shortcode( 'acme', $title );
		add_shortcode( 'acme_box', fn() => '' );
		register_block_type( 'acme/view', array( 'render_callback' => $title ) );
	}
);

register_activation_hook(
	__FILE__,
	function () {
		global $wpdb;
		$wpdb->query( "CREATE TABLE {$wpdb->prefix}acme_meetings (id int AUTO_INCREMENT PRIMARY KEY, post_id bigint, room text, KEY (post_id))" );
		$wpdb->query( "CREATE TABLE {$wpdb->prefix}acme_lines (id int AUTO_INCREMENT PRIMARY KEY, sheet_id bigint, line text, KEY (sheet_id))" );
	}
);
