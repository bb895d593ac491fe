<?php
/**
 * Plugin Name: Yoast SEO stand-in
 * Description: For tests. Prints the canonical tag and a sitemap, and keeps the settings of terms in an option.
 */

const WPSEO_VERSION = '0.0.1';

class WPSEO_Taxonomy_Meta {
	public static function set_values( $term_id, $taxonomy, $values ) {
		$all                          = get_option( 'wpseo_taxonomy_meta', array() );
		$all[ $taxonomy ][ $term_id ] = array_filter( $values );
		update_option( 'wpseo_taxonomy_meta', $all );
	}
}

remove_action( 'wp_head', 'rel_canonical' );
add_action( 'wp_head', fn() => printf( '<link rel="canonical" href="%s" />', esc_url( apply_filters( 'wpseo_canonical', get_post_meta( get_queried_object_id(), '_yoast_wpseo_canonical', true ) ?: get_permalink(), null ) ) ) );
add_action(
	'wp_loaded',
	function () {
		if ( '/post-sitemap.xml' === ( $_SERVER['REQUEST_URI'] ?? '' ) ) {
			$entries = array_map( fn( $post ) => apply_filters( 'wpseo_sitemap_entry', array( 'loc' => get_permalink( $post ) ), 'post', $post ), get_posts() );
			exit( implode( "\n", array_column( array_filter( $entries ), 'loc' ) ) );
		}
	}
);
