<?php
/**
 * Plugin Name: Rank Math stand-in
 * Description: For tests. Prints the canonical tag and a sitemap.
 */

const RANK_MATH_VERSION = '0.0.1';

remove_action( 'wp_head', 'rel_canonical' );
add_action( 'wp_head', fn() => printf( '<link rel="canonical" href="%s" />', esc_url( apply_filters( 'rank_math/frontend/canonical', get_post_meta( get_queried_object_id(), 'rank_math_canonical_url', true ) ?: get_permalink() ) ) ) );
add_action(
	'wp_loaded',
	function () {
		if ( '/post-sitemap.xml' === ( $_SERVER['REQUEST_URI'] ?? '' ) ) {
			$entries = array_map( fn( $post ) => apply_filters( 'rank_math/sitemap/entry', array( 'loc' => get_permalink( $post ) ), 'post', $post ), get_posts() );
			exit( implode( "\n", array_column( array_filter( $entries ), 'loc' ) ) );
		}
	}
);
