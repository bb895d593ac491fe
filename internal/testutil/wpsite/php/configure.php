<?php
/**
 * Makes a copy of the template into a site of its own. Returns the Application Password.
 */

global $wp_rewrite;

require_once ABSPATH . 'wp-admin/includes/upgrade.php';

wp_set_password( $args['password'], 1 );
update_option( 'blogname', '' === $args['title'] ? DB_NAME : $args['title'] );
update_option( 'timezone_string', $args['time_zone'] );
$wp_rewrite->set_permalink_structure( $args['plain'] ? '' : '/%postname%/' );
delete_option( 'rewrite_rules' );
if ( '' !== $args['theme'] ) {
	switch_theme( $args['theme'] );
}

for ( $number = 1; $number <= $args['decoys']; $number++ ) {
	$decoy = 'decoy-' . DB_NAME . "-$number";
	wp_insert_post(
		array(
			'post_title'  => $decoy,
			'post_status' => 'publish',
			'post_author' => 1,
			'tags_input'  => array( $decoy ),
		)
	);
	$upload = wp_upload_bits( "$decoy.txt", null, $decoy );
	wp_insert_attachment( array( 'post_mime_type' => 'text/plain' ), $upload['file'] );
	wp_create_user( $decoy, wp_generate_password(), "$decoy@example.test" );
}

if ( $args['first_id'] > 0 ) {
	// Term and term-taxonomy IDs differ on old sites, and code that mixes them up should fail here too.
	$gaps = array(
		$wpdb->posts         => 0,
		$wpdb->users         => 0,
		$wpdb->terms         => 0,
		$wpdb->term_taxonomy => 500,
	);
	foreach ( $gaps as $table => $gap ) {
		$wpdb->query( $wpdb->prepare( "ALTER TABLE $table AUTO_INCREMENT = %d", $args['first_id'] + $gap ) );
	}
}

if ( $args['network'] ) {
	foreach ( $wpdb->tables( 'ms_global' ) as $table => $prefixed ) {
		$wpdb->$table = $prefixed;
	}
	install_network();
	$populated = populate_network( 1, $_SERVER['HTTP_HOST'], 'admin@example.test', 'Network', $_SERVER['REQUEST_URI'] );
	if ( is_wp_error( $populated ) ) {
		return $populated;
	}
	$wp_rewrite->set_permalink_structure( $args['plain'] ? '' : '/%postname%/' );
	// A network keeps this flag among its own options.
	$wpdb->insert(
		$wpdb->sitemeta,
		array(
			'site_id'    => 1,
			'meta_key'   => WP_Application_Passwords::OPTION_KEY_IN_USE,
			'meta_value' => 1,
		)
	);
}

return WP_Application_Passwords::create_new_application_password( 1, array( 'name' => 'Postferry' ) )[0];
