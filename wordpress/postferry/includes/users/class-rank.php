<?php
/**
 * How much a user may do.
 *
 * @package Postferry
 */

namespace Postferry\Users;

/**
 * Puts users of any role on one scale, from 1 for a Subscriber to 5 for an Administrator.
 */
final class Rank {
	/**
	 * The capability that each rank takes, the highest first.
	 */
	private const CAPABILITIES = array(
		5 => 'manage_options',
		4 => 'edit_others_posts',
		3 => 'publish_posts',
		2 => 'edit_posts',
	);

	/**
	 * Ranks a user of this site.
	 */
	public static function of( \WP_User $user ): int {
		return self::highest( array( $user, 'has_cap' ) );
	}

	/**
	 * Ranks another site's user of whom only the roles are known. A role that this site lacks counts as Author.
	 *
	 * @param string[] $roles Role names.
	 */
	public static function of_roles( array $roles ): int {
		$ranks = array_map( static fn( ?\WP_Role $role ): int => $role ? self::highest( array( $role, 'has_cap' ) ) : 3, array_map( 'get_role', $roles ) );
		return max( array_merge( array( 1 ), $ranks ) );
	}

	/**
	 * Returns the highest rank whose capability is held.
	 *
	 * @param callable(string): bool $has Tests a capability.
	 */
	private static function highest( callable $has ): int {
		return array_key_first( array_filter( self::CAPABILITIES, $has ) ) ?? 1;
	}
}
