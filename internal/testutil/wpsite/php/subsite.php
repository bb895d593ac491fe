<?php
/**
 * Adds an empty site to the network.
 */

if ( ! is_multisite() ) {
	return new WP_Error( 'not_multisite', 'The site was created without the Multisite option.' );
}

/**
 * Replaces WordPress's sample content with a default category.
 */
function wp_install_defaults(): void {
	wp_insert_term( 'Uncategorized', 'category' );
}

// Before 6.6, WordPress strips the colon from a domain with a port.
add_filter( 'wp_normalize_site_data', static fn ( array $data ): array => array( 'domain' => DOMAIN_CURRENT_SITE ) + $data, 20 );

$subsite = wp_insert_site(
	array(
		'domain'  => DOMAIN_CURRENT_SITE,
		'path'    => PATH_CURRENT_SITE . $args['slug'] . '/',
		'title'   => $args['slug'],
		'user_id' => 1,
		'options' => array( 'permalink_structure' => get_option( 'permalink_structure' ) ),
	)
);
if ( is_wp_error( $subsite ) ) {
	return $subsite;
}

return array(
	'url'    => get_home_url( $subsite ),
	'prefix' => $wpdb->get_blog_prefix( $subsite ),
);
