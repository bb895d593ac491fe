<?php
/**
 * Shows: port cell
 * Differs: lacks cell-alfa, other text
 * Warns of: ninja_table_items
 */

function fixture_make() {
	$meta  = array(
		'_ninja_table_columns'  => data( '[{"key":"port","name":"' . mark( 'port' ) . '","data_type":"text","breakpoints":""}]' ),
		'_ninja_table_settings' => array( 'render_type' => 'legacy_table' ) + getDefaultNinjaTableSettings(),
	);
	$table = make_post( 'table', '', array( 'post_type' => 'ninja-table', 'meta_input' => $meta ) );
	ninjaTableInsertDataToTable( $table, array( array( mark( 'cell' ) ) ), array( 'port' => 'port' ) );
	return make_post( 'post', "[ninja_tables id=\"$table\"]" );
}

// The page may come from a cache in meta. The editor shows the rows themselves.
function fixture_show( $id ) {
	global $wpdb;
	return $wpdb->get_col( $wpdb->prepare( "SELECT value FROM {$wpdb->prefix}ninja_table_items WHERE table_id = %d", preg_replace( '/\D/', '', get_post_field( 'post_content', $id ) ) ) );
}
