<?php
/**
 * Plugin Name: Secure Custom Fields stand-in
 * Description: For tests. Stores each value beside its field's key, and flattens nested fields.
 */

const ACF_VERSION = '0.0.1';

function acf_add_local_field_group( $group ) {
	foreach ( array_merge( $group['fields'] ?? array(), $group['sub_fields'] ?? array(), $group['layouts'] ?? array() ) as $field ) {
		$GLOBALS['acf_fields'][ $field['key'] ] = $field;
		acf_add_local_field_group( $field );
	}
}

function acf_get_field( $key ) {
	return $GLOBALS['acf_fields'][ $key ] ?? false;
}

function update_field( $key, $value, $owner, $prefix = '' ) {
	$field = acf_get_field( $key );
	$name  = $prefix . $field['name'];
	$cells = function ( $fields, $row, $prefix ) use ( $owner ) {
		foreach ( array_intersect_key( array_column( $fields, 'key', 'name' ), $row ) as $cell => $key ) {
			update_field( $key, $row[ $cell ], $owner, $prefix );
		}
	};
	if ( 'group' === $field['type'] ) {
		$cells( $field['sub_fields'], $value, "{$name}_" );
		$value = '';
	} elseif ( 'clone' === $field['type'] ) {
		$cells( array_map( 'acf_get_field', $field['clone'] ), $value, "{$name}_" );
		$value = '';
	} elseif ( 'repeater' === $field['type'] || 'flexible_content' === $field['type'] ) {
		foreach ( $value as $index => $row ) {
			$cells( $field['sub_fields'] ?? array_column( $field['layouts'], 'sub_fields', 'name' )[ $row['acf_fc_layout'] ], $row, "{$name}_{$index}_" );
		}
		$value = 'repeater' === $field['type'] ? count( $value ) : array_column( $value, 'acf_fc_layout' );
	} elseif ( is_array( $value ) && in_array( $field['type'], array( 'gallery', 'relationship', 'post_object', 'page_link', 'user' ), true ) ) {
		$value = array_map( 'strval', $value );
	}
	list( $kind, $id ) = is_numeric( $owner ) ? array( 'post', $owner ) : explode( '_', $owner );
	update_metadata( $kind, $id, $name, $value );
	update_metadata( $kind, $id, "_$name", $key );
}

add_action( 'init', fn() => do_action( 'acf/include_fields' ), 5 );
