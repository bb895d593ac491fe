<?php
/**
 * Whether an email address shows who a user is.
 *
 * @package Postferry
 */

namespace Postferry\Users;

/**
 * Remembers a user's former addresses, and whether they gave themselves the present one without proving it.
 *
 * The profile screen asks for that proof. The REST API and many account forms do not.
 */
final class Emails {
	private const FORMER = '_postferry_former_emails';

	/**
	 * Holds the address that is unconfirmed, so that any later change clears the doubt.
	 */
	private const UNCONFIRMED = '_postferry_unconfirmed_email';

	private const MAX_FORMER = 5;

	/**
	 * Notes a change of address.
	 *
	 * @param mixed $user_id The user's ID.
	 * @param mixed $before  The user before the update.
	 */
	public static function note_change( $user_id, $before = null ): void {
		$user = get_userdata( (int) $user_id );
		if ( $user instanceof \WP_User && $before instanceof \WP_User && 0 !== strcasecmp( $user->user_email, $before->user_email ) ) {
			self::record( $user, $before );
		}
	}

	/**
	 * Keeps the former address, and judges the new one.
	 */
	private static function record( \WP_User $user, \WP_User $before ): void {
		$proven = array_filter( self::proven( $before ) );
		update_user_meta( $user->ID, self::FORMER, wp_slash( array_slice( $proven, -self::MAX_FORMER ) ) );

		$is_own_doing = get_current_user_id() === $user->ID && ! current_user_can( 'edit_users' );
		if ( $is_own_doing && ! in_array( strtolower( $user->user_email ), $proven, true ) && ! self::is_following_confirmation_link( $user ) ) {
			self::mark_unconfirmed( $user->ID, $user->user_email );
		} else {
			delete_user_meta( $user->ID, self::UNCONFIRMED );
		}
	}

	/**
	 * Records that nobody has shown an address to be a user's.
	 */
	public static function mark_unconfirmed( int $user_id, string $email ): void {
		update_user_meta( $user_id, self::UNCONFIRMED, wp_slash( strtolower( $email ) ) );
	}

	/**
	 * Tells whether a user's present address may be someone else's.
	 */
	public static function is_unconfirmed( \WP_User $user ): bool {
		return '' !== $user->user_email && strtolower( $user->user_email ) === get_user_meta( $user->ID, self::UNCONFIRMED, true );
	}

	/**
	 * Lists the addresses that a user had before, in lower case, the oldest first.
	 *
	 * @return string[]
	 */
	public static function former( \WP_User $user ): array {
		return array_values( array_filter( (array) get_user_meta( $user->ID, self::FORMER, true ) ) );
	}

	/**
	 * Lists the former addresses, and the present one unless it is unconfirmed.
	 *
	 * @return string[]
	 */
	public static function proven( \WP_User $user ): array {
		return array_values( array_unique( array_merge( self::former( $user ), self::is_unconfirmed( $user ) ? array() : array( strtolower( $user->user_email ) ) ) ) );
	}

	/**
	 * Tells whether this request came from the link that WordPress mailed to the new address.
	 */
	private static function is_following_confirmation_link( \WP_User $user ): bool {
		$pending = (array) get_user_meta( $user->ID, '_new_email', true );
		$hash    = $_GET['newuseremail'] ?? null; // phpcs:ignore WordPress.Security -- It is only compared with the secret that was mailed.
		return is_string( $hash ) && isset( $pending['hash'], $pending['newemail'] ) && hash_equals( $pending['hash'], $hash ) && 0 === strcasecmp( trim( $pending['newemail'] ), $user->user_email );
	}
}
