<?php
/**
 * The hooks of the adapters area. Naming a class here does not load it.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

add_filter( 'postferry_adapters', array( Bundled::class, 'register' ), 5 );

// The source expires a post and sends the result. These keys would schedule nothing on a copy, and some hold local IDs.
add_filter( 'postferry_local_meta_keys', static fn( $keys ): array => array_merge( (array) $keys, array( '_expiration-date*', '_pp_future_*', '_pp_workflow_*' ) ), 5 );

add_action(
	'init',
	static function (): void {
		if ( 'voxel' === get_template() ) {
			Voxel\Changes::watch();
		}
	}
);
add_filter( 'voxel/field-types', array( Voxel\Field_Types::class, 'register' ), PHP_INT_MAX );
add_action( 'woocommerce_init', array( WooCommerce\Changes::class, 'watch' ) );
add_action( 'pll_init', static fn() => ( new Polylang\Changes() )->watch() );

add_action( 'rest_api_init', array( Safe_SVG::class, 'allow' ) );

if ( isset( $_SERVER['HTTP_X_POSTFERRY_SITE'] ) ) {
	add_action( 'registered_post_type', array( Embeds\Owners::class, 'note_post_type' ) );
	add_filter( 'pre_wp_unique_post_slug', array( Listed_Plugin::class, 'keep_slug' ), 10, 5 );
}
add_action( 'wp_insert_post', array( Embeds\Members::class, 'notice_part' ) );
add_action( 'set_object_terms', array( Embeds\Members::class, 'notice_part' ) );
add_action( 'wp_trash_post', array( Tables\Changes::class, 'guard_removal' ), PHP_INT_MIN );
add_action( 'before_delete_post', array( Tables\Changes::class, 'guard_removal' ), PHP_INT_MIN );

add_filter( 'wpseo_canonical', array( Yoast::class, 'canonical' ), 20 );
add_filter( 'wpseo_sitemap_entry', array( Yoast::class, 'sitemap_entry' ), 10, 3 );
add_filter( 'rank_math/frontend/canonical', array( Rank_Math::class, 'canonical' ), 20 );
add_filter( 'rank_math/sitemap/entry', array( Rank_Math::class, 'sitemap_entry' ), 10, 3 );

add_action( 'admin_menu', array( Tools::class, 'add' ) );
