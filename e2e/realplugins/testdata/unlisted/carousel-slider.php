<?php
/**
 * Shows: one two
 */

function fixture_make() {
	$meta = array( '_slide_type' => 'image-carousel', '_wpdh_image_ids' => make_image( 'one' ) . ',' . make_image( 'two' ) );
	return make_post( 'post', '[carousel_slide id="' . make_post( 'slider', '', array( 'post_type' => 'carousels', 'meta_input' => $meta ) ) . '"]' );
}
