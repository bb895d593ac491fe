<?php
/**
 * Refusals for want of a capability.
 *
 * @package Postferry
 */

namespace Postferry\Support;

use Postferry\Failure;

/**
 * Checks the current user, who in a request of the hub is the sync user.
 */
final class Permission {
	/**
	 * Says that the current user lacks a capability.
	 *
	 * @param string $action What the user may not do, such as "edit this post".
	 */
	public static function denied( string $action ): Failure {
		$login = wp_get_current_user()->user_login;
		return new Failure( 'forbidden', "The user \"$login\" may not $action.", 'Give the user a role that may, such as Administrator.', true, 403 );
	}

	/**
	 * Refuses a user who may not upload.
	 *
	 * @throws Failure If the user may not.
	 */
	public static function require_uploader(): void {
		if ( ! current_user_can( 'upload_files' ) ) {
			throw self::denied( 'upload files' );
		}
	}
}
