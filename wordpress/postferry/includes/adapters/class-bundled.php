<?php
/**
 * The adapters that come with Postferry.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Adapter;
use Postferry\Writing;

/**
 * Their common ground. Only those whose plugin or theme is there are loaded.
 */
abstract class Bundled extends Adapter {
	/**
	 * Adds them to the filter "postferry_adapters".
	 *
	 * @param mixed $adapters The adapters so far.
	 * @return Adapter[]
	 */
	public static function register( $adapters ): array {
		// It comes first, since the others take fields over in the form that it gives them.
		$adapters = array_merge( (array) $adapters, array( new Any_Plugin() ), Listed_Plugin::all() );
		foreach ( array_keys( array_filter( self::present() ) ) as $name ) {
			$adapters[] = new $name();
		}
		$adapters[] = new Absent();
		return $adapters;
	}

	/**
	 * Tells for each adapter's class whether its plugin or theme is there.
	 *
	 * @return array<string, bool>
	 */
	public static function present(): array {
		return array(
			Voxel::class       => 'voxel' === get_template() && class_exists( 'Voxel\Post' ) && class_exists( 'Voxel\Post_Type' ),
			ACF::class         => function_exists( 'acf_get_field' ),
			Elementor::class   => defined( 'ELEMENTOR_VERSION' ),
			Yoast::class       => defined( 'WPSEO_VERSION' ),
			Rank_Math::class   => defined( 'RANK_MATH_VERSION' ),
			WooCommerce::class => defined( 'WC_VERSION' ) && function_exists( 'wc_get_product' ),
			Polylang::class    => defined( 'POLYLANG_VERSION' ),
			TablePress::class  => defined( 'TABLEPRESS_ABSPATH' ),

			Fields\Meta_Box::class => function_exists( 'rwmb_get_registry' ),
			Fields\CMB2::class     => defined( 'CMB2_LOADED' ),
			Fields\Pods::class     => function_exists( 'pods_api' ),

			Bylines\Co_Authors_Plus::class      => isset( $GLOBALS['coauthors_plus'] ) && defined( 'COAUTHORS_PLUS_VERSION' ),
			Bylines\PublishPress_Authors::class => defined( 'PP_AUTHORS_VERSION' ),
		);
	}

	/**
	 * Tells whether the plugin or theme is there.
	 */
	public function is_active(): bool {
		return self::present()[ static::class ];
	}

	/**
	 * Tells whether a write gives a field another value, whoever stores it.
	 */
	public static function changes( Writing $write, string $field ): bool {
		return isset( $write->sent[ $field ] ) && ( $write->before->fields[ $field ] ?? array() ) !== $write->sent[ $field ];
	}

	/**
	 * Returns the IDs in a field's rows, without the zeros that stand for items yet to arrive.
	 *
	 * @param string[] $rows The rows.
	 * @return int[]
	 */
	public static function ids( array $rows ): array {
		return array_values( array_unique( array_filter( array_map( 'intval', $rows ), static fn( int $id ): bool => $id > 0 ) ) );
	}
}
