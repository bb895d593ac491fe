<?php
/**
 * Shows the post, and whatever the fixture adds.
 */

get_header();
while ( have_posts() ) {
	the_post();
	$shown_id = get_the_ID();
	the_title( '<h1>', '</h1>' );
	the_post_thumbnail();
	the_content();
	if ( function_exists( 'fixture_show' ) ) {
		echo '<p>', implode( ' ', fixture_show( $shown_id ) ), '</p>';
	}
}
get_footer();
