<?php
/**
 * The roles behind a change.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Reading;

/**
 * Turns acting users into the roles that routes ask about.
 */
final class Roles {
	/**
	 * Returns the roles of users. The item's author stands in where there was no user.
	 *
	 * @param int[] $actors User IDs, with 0 for none.
	 * @return string[]
	 */
	public static function of( array $actors, ?Reading $reading ): array {
		$roles = array();
		foreach ( $actors as $actor ) {
			$user = get_userdata( 0 === $actor && $reading ? (int) $reading->first( 'author' ) : $actor );
			if ( $user ) {
				$roles = array_merge( $roles, $user->roles, is_multisite() && is_super_admin( $user->ID ) ? array( 'administrator' ) : array() );
			}
		}
		$roles = array_unique( $roles );
		sort( $roles );
		return $roles;
	}
}
