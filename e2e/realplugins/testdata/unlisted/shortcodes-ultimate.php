<?php
/**
 * Shows: one two story
 * Differs: lacks one-alfa, lacks onealt-alfa, lacks story-alfa, lacks two-alfa, lacks twoalt-alfa, shows one-bravo, shows onealt-bravo, shows story-bravo, shows two-bravo, shows twoalt-bravo, other files
 * Warns of: su_image_carousel
 */

function fixture_make() {
	$images = make_image( 'one' ) . ',' . make_image( 'two' );
	$story  = make_post( 'story', 'Text.' );
	return make_post( 'post', "[su_image_carousel source=\"media: $images\"] [su_permalink id=\"$story\"][/su_permalink]" );
}
