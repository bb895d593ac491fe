<?php
/**
 * Shows: one two
 */

function fixture_make() {
	$images = array_map( fn( $name ) => array( 'id' => make_image( $name ) ) + data( '{"alt":"","title":"","description":"","halign":"center","valign":"middle","link":"","target":"","width":2,"height":2}' ), array( 'one', 'two' ) );
	$meta   = array( 'modula-images' => $images, 'modula-settings' => Modula_CPT_Fields_Helper::get_defaults() );
	return make_post( 'post', '[modula id="' . make_post( 'gallery', '', array( 'post_type' => 'modula-gallery', 'meta_input' => $meta ) ) . '"]' );
}
