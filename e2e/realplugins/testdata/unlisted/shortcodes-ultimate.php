<?php
/**
 * Shows: one two story
 * Warns of: su_image_carousel
 */

function fixture_make() {
	$images = make_image( 'one' ) . ',' . make_image( 'two' );
	$story  = make_post( 'story', 'Text.' );
	return make_post( 'post', "[su_image_carousel source=\"media: $images\"] [su_permalink id=\"$story\"][/su_permalink]" );
}
