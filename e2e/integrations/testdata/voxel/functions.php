<?php
/**
 * Post types, statuses and tables. The definitions are in the option voxel:post_types.
 */

namespace Voxel;

require __DIR__ . '/model.php';
require __DIR__ . '/field.php';
require __DIR__ . '/field-types.php';

function definitions() {
	return (array) json_decode( get_option( 'voxel:post_types', '' ), true );
}

function install( $definitions ) {
	global $wpdb;
	update_option( 'voxel:post_types', wp_json_encode( $definitions ) );
	$wpdb->query( "ALTER TABLE $wpdb->terms ADD voxel_order INT NOT NULL DEFAULT 0" );
	$tables = array(
		'relations'       => 'parent_id BIGINT, child_id BIGINT, relation_key VARCHAR(96), `order` INT NOT NULL',
		'work_hours'      => 'post_id BIGINT, field_key VARCHAR(96), start INT, end INT',
		'recurring_dates' => 'post_id BIGINT, field_key VARCHAR(96), start DATETIME, end DATETIME',
	);
	foreach ( array_keys( $definitions ) as $type ) {
		$tables[ "index_$type" ] = 'post_id BIGINT UNIQUE, post_status VARCHAR(20), priority TINYINT, _keywords TEXT';
	}
	foreach ( $tables as $name => $columns ) {
		$wpdb->query( "CREATE TABLE {$wpdb->prefix}voxel_$name (id BIGINT AUTO_INCREMENT PRIMARY KEY, $columns)" );
	}
}

// What the front-end form does: the post first, then its fields, then the index.
function submit( $post, $values ) {
	$id = empty( $post['ID'] ) ? wp_insert_post( wp_slash( $post + array( 'post_status' => 'publish' ) ) ) : $post['ID'];
	foreach ( $values as $key => $value ) {
		Post::get( $id )->get_field( $key )->update( $value );
	}
	Post::force_get( $id )->index();
	do_action( 'voxel/frontend/post_updated', array( 'post' => Post::get( $id ) ) );
	return $id;
}

add_action(
	'init',
	function () {
		foreach ( array_keys( definitions() ) as $type ) {
			register_post_type( $type, array( 'public' => true ) );
		}
		register_taxonomy( 'amenity', 'places', array( 'hierarchical' => true ) );
		array_map( 'register_post_status', array( 'expired', 'unpublished', 'rejected' ) );
	}
);
