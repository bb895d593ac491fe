<?php
/**
 * Capabilities that plugins define for their types.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Many plugins give nobody the capabilities of their post types and taxonomies, and check for an administrator on their own screens.
 */
final class Type_Rights {
	/**
	 * Tells whether the current user has a capability of a post type or taxonomy. An administrator has all those of a plugin's.
	 *
	 * @param \WP_Post_Type|\WP_Taxonomy|false|null $type       The type, if it is registered.
	 * @param string|false                          $capability The capability, which a plugin may have set to false.
	 * @param int                                   ...$item    The post or term, if the capability is about one.
	 */
	public static function allow( $type, $capability, int ...$item ): bool {
		return ( ( ! $type || ! $type->_builtin ) && current_user_can( 'manage_options' ) ) || ( $type && current_user_can( (string) $capability, ...$item ) );
	}
}
