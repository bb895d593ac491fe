<?php
/**
 * Unpacks a plugin with WordPress's upgrader. Returns its folder.
 */

require_once ABSPATH . 'wp-admin/includes/admin.php';
require_once ABSPATH . 'wp-admin/includes/class-wp-upgrader.php';

// These check for updates on wordpress.org.
remove_all_actions( 'upgrader_process_complete' );

$skin     = new WP_Ajax_Upgrader_Skin();
$upgrader = new Plugin_Upgrader( $skin );
if ( true !== $upgrader->install( $args['path'], array( 'overwrite_package' => true ) ) ) {
	return new WP_Error( 'not_installed', $skin->get_error_messages() . ' ' . implode( ' ', $skin->get_upgrade_messages() ) );
}

return dirname( $upgrader->plugin_info() );
