<?php
/**
 * Installs the template that every site is cloned from.
 */

/**
 * Replaces WordPress's sample content with the one thing a site needs: a default category.
 */
function wp_install_defaults(): void {
	wp_insert_term( 'Uncategorized', 'category' );
}

define( 'WP_SITEURL', 'http://127.0.0.1' );
require_once ABSPATH . 'wp-admin/includes/upgrade.php';

// The installer would otherwise probe the address, where nothing of ours listens.
add_filter( 'pre_http_request', static fn (): WP_Error => new WP_Error( 'offline', 'The template has no web server.' ) );
wp_install( 'WordPress', 'admin', 'admin@example.test', true, '', wp_generate_password() );
update_option( 'default_pingback_flag', 0 );
