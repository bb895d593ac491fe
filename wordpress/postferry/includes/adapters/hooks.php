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
add_action( 'woocommerce_init', array( WooCommerce\Changes::class, 'watch' ) );
add_action( 'pll_init', static fn() => ( new Polylang\Changes() )->watch() );

add_filter( 'wpseo_canonical', array( Yoast::class, 'canonical' ), 20 );
add_filter( 'wpseo_sitemap_entry', array( Yoast::class, 'sitemap_entry' ), 10, 3 );
add_filter( 'rank_math/frontend/canonical', array( Rank_Math::class, 'canonical' ), 20 );
add_filter( 'rank_math/sitemap/entry', array( Rank_Math::class, 'sitemap_entry' ), 10, 3 );

add_action( 'admin_menu', array( Tools::class, 'add' ) );
