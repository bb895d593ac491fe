<?php
/**
 * Stands in for the post types, tables and hooks of plugins that have a bundled rule file.
 */

add_action(
	'init',
	function () {
		register_post_type( 'wpforms', array( 'capability_type' => 'wpforms_form', 'map_meta_cap' => false ) );
		foreach ( array( 'wpcf7_contact_form', 'tablepress_table', 'ml-slider', 'ml-slide' ) as $type ) {
			register_post_type( $type );
		}
		foreach ( array( 'event', 'location', 'gd_place' ) as $type ) {
			register_post_type( $type, array( 'public' => true ) );
		}
		add_shortcode( 'contact-form-7', '__return_empty_string' );
		register_taxonomy( 'ml-slider', 'ml-slide', array( 'hierarchical' => true, 'public' => false ) );
	}
);

function create_tables() {
	global $wpdb;
	foreach ( array(
		'em_events'              => 'event_id int AUTO_INCREMENT PRIMARY KEY, post_id bigint, event_name text, event_status int, event_start_date date, location_id int',
		'em_locations'           => 'location_id int AUTO_INCREMENT PRIMARY KEY, post_id bigint, location_town text',
		'em_tickets'             => 'ticket_id int AUTO_INCREMENT PRIMARY KEY, event_id int',
		'aioseo_posts'           => 'id int AUTO_INCREMENT PRIMARY KEY, post_id bigint, title text, description text, primary_term text, seo_score int',
		'geodir_gd_place_detail' => 'post_id bigint PRIMARY KEY, post_status text, street text, post_category text, submit_ip text',
		'nf3_forms'              => 'id int AUTO_INCREMENT PRIMARY KEY, title text',
	) as $table => $columns ) {
		$wpdb->query( "CREATE TABLE $wpdb->prefix$table ($columns)" );
	}
}

function add_row( $table, $row ) {
	global $wpdb;
	$wpdb->insert( $wpdb->prefix . $table, $row );
	return $wpdb->insert_id;
}

// Events Manager believes the number in a post's meta.
add_action(
	'before_delete_post',
	function ( $id ) {
		global $wpdb;
		foreach ( array( 'em_events', 'em_tickets' ) as $table ) {
			$wpdb->delete( $wpdb->prefix . $table, array( 'event_id' => (int) get_post_meta( $id, '_event_id', true ) ) );
		}
	}
);

// GeoDirectory makes a row for each new place, and resets its address on each save.
add_action(
	'save_post_gd_place',
	function ( $id, $post, $is_update ) {
		global $wpdb;
		$is_update ? $wpdb->update( "{$wpdb->prefix}geodir_gd_place_detail", array( 'street' => '' ), array( 'post_id' => $id ) ) : add_row( 'geodir_gd_place_detail', array( 'post_id' => $id ) );
	},
	10,
	3
);
