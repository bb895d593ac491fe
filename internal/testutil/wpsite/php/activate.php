<?php
/**
 * Activates the plugin in a folder.
 */

require_once ABSPATH . 'wp-admin/includes/admin.php';

$main_file = array_key_first( get_plugins( '/' . $args['folder'] ) );
if ( null === $main_file ) {
	return new WP_Error( 'no_plugin', "No file in {$args['folder']} has a plugin header." );
}

return activate_plugin( "{$args['folder']}/$main_file", '', is_multisite() );
