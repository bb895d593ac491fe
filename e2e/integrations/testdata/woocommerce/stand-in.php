<?php
/**
 * Plugin Name: WooCommerce stand-in
 * Description: For tests. Stores products as WooCommerce does, and derives prices and the lookup table only in save().
 */

const WC_VERSION = '0.0.1';

require __DIR__ . '/products.php';

register_activation_hook(
	__FILE__,
	function () {
		global $wpdb;
		$wpdb->query( "CREATE TABLE {$wpdb->prefix}wc_product_meta_lookup (product_id BIGINT PRIMARY KEY, sku VARCHAR(100), min_price DECIMAL(19,4), max_price DECIMAL(19,4), stock_status VARCHAR(100))" );
		$wpdb->query( "CREATE TABLE {$wpdb->prefix}wc_product_attributes_lookup (product_or_parent_id BIGINT, taxonomy VARCHAR(32), term_id BIGINT)" );
		array_map( array( get_role( 'administrator' ), 'add_cap' ), array( 'manage_product_terms', 'edit_product_terms', 'delete_product_terms', 'assign_product_terms' ) );
	}
);

add_action(
	'init',
	function () {
		register_post_type( 'product', array( 'public' => true ) );
		register_post_type( 'product_variation' );
		register_taxonomy( 'product_cat', 'product', array( 'hierarchical' => true ) );
		foreach ( array_merge( array( 'product_type', 'product_visibility' ), array_map( fn( $one ) => "pa_$one->attribute_name", wc_get_attribute_taxonomies() ) ) as $taxonomy ) {
			register_taxonomy( $taxonomy, 'product', array( 'public' => false ) );
		}
		do_action( 'woocommerce_init' );
	},
	0
);
add_action( 'wp_trash_post', fn( $id ) => array_map( 'wp_trash_post', get_posts( "post_type=product_variation&post_parent=$id&fields=ids&numberposts=-1" ) ) );
add_action( 'untrashed_post', fn( $id ) => array_map( 'wp_untrash_post', get_posts( "post_type=product_variation&post_parent=$id&post_status=trash&fields=ids&numberposts=-1" ) ) );
add_filter( 'wp_untrash_post_status', fn( $status, $id, $former ) => $former, 10, 3 );
add_action( 'shutdown', fn() => array_map( array( 'WC_Product_Variable', 'sync' ), array_unique( $GLOBALS['wc_deferred_product_sync'] ?? array() ) ) );

function wc_get_product( $id ) {
	$type  = 'product_variation' === get_post_type( $id ) ? 'variation' : ( wp_get_object_terms( $id, 'product_type' )[0]->name ?? 'simple' );
	$class = WC_Product_Factory::get_product_classname( $id, $type );
	return get_post( $id ) ? new $class( $id ) : false;
}

function wc_get_product_types() {
	return array_flip( array( 'simple', 'variable', 'grouped', 'external' ) );
}

function wc_get_product_id_by_sku( $sku ) {
	global $wpdb;
	return (int) $wpdb->get_var( $wpdb->prepare( "SELECT ID FROM $wpdb->posts JOIN {$wpdb->prefix}wc_product_meta_lookup ON ID = product_id WHERE sku = %s AND post_status <> 'trash'", $sku ) );
}

function wc_delete_product_transients( $id ) {
	delete_transient( "wc_product_children_$id" );
}

// A sale changes the number in SQL, so no meta hook fires.
function wc_update_product_stock( $id, $quantity, $operation ) {
	global $wpdb;
	$wpdb->query( $wpdb->prepare( "UPDATE $wpdb->postmeta SET meta_value = meta_value + %f WHERE post_id = %d AND meta_key = '_stock'", 'decrease' === $operation ? -$quantity : $quantity, $id ) );
	wp_cache_delete( $id, 'post_meta' );
	do_action( 'woocommerce_updated_product_stock', $id );
	wc_get_product( $id )->save();
}

function wc_get_attribute_taxonomies() {
	return array_map( fn( $row ) => (object) $row, get_option( 'stand_in_attributes', array() ) );
}

function wc_attribute_taxonomy_id_by_name( $name ) {
	return (int) array_search( preg_replace( '/^pa_/', '', $name ), wp_list_pluck( wc_get_attribute_taxonomies(), 'attribute_name' ), true );
}

// As in WooCommerce, the taxonomy exists only from the next request on.
function wc_create_attribute( $args ) {
	$all        = get_option( 'stand_in_attributes', array() );
	$id         = count( $all ) + 1;
	$all[ $id ] = array(
		'attribute_name'    => $args['slug'],
		'attribute_label'   => $args['name'],
		'attribute_type'    => $args['type'] ?? 'select',
		'attribute_orderby' => $args['order_by'] ?? 'menu_order',
		'attribute_public'  => (int) ( $args['has_archives'] ?? 0 ),
	);
	update_option( 'stand_in_attributes', $all );
	return $id;
}

// As in WooCommerce, only the products' own meta is changed through WordPress.
function wc_update_attribute( $id, $args ) {
	global $wpdb;
	$all                          = get_option( 'stand_in_attributes' );
	$old                          = $all[ $id ]['attribute_name'];
	$new                          = $args['slug'];
	$all[ $id ]['attribute_name'] = $new;
	update_option( 'stand_in_attributes', $all );
	do_action( 'woocommerce_attribute_updated', $id, $all[ $id ], $old );
	$wpdb->update( $wpdb->term_taxonomy, array( 'taxonomy' => "pa_$new" ), array( 'taxonomy' => "pa_$old" ) );
	foreach ( get_posts( 'post_type=product&numberposts=-1' ) as $product ) {
		$attributes = $product->_product_attributes;
		if ( isset( $attributes[ "pa_$old" ] ) ) {
			$attributes[ "pa_$new" ] = array( 'name' => "pa_$new" ) + $attributes[ "pa_$old" ];
			update_post_meta( $product->ID, '_product_attributes', array_diff_key( $attributes, array( "pa_$old" => 0 ) ) );
		}
	}
	$wpdb->update( $wpdb->postmeta, array( 'meta_key' => "attribute_pa_$new" ), array( 'meta_key' => "attribute_pa_$old" ) );
	return $id;
}
