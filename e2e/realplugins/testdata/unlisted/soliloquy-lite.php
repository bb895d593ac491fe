<?php
/**
 * Shows: one two
 */

function fixture_make() {
	$slider = make_post( 'slider', '', array( 'post_type' => 'soliloquy' ) );
	$images = array( make_image( 'one' ), make_image( 'two' ) );
	$data   = array( 'id' => $slider, 'config' => array( 'slider' => 0 ) + Soliloquy_Common_Lite::get_instance()->get_config_defaults( $slider ) );
	foreach ( $images as $image ) {
		$data['slider'][ $image ] = data( "{\"status\":\"active\",\"id\":$image,\"attachment_id\":$image,\"src\":\"" . url( $image ) . '","title":"","link":"","alt":"","caption":"","type":"image"}' );
	}
	update_post_meta( $slider, '_sol_slider_data', $data );
	update_post_meta( $slider, '_sol_in_slider', $images );
	return make_post( 'post', "[soliloquy id=\"$slider\"]" );
}
