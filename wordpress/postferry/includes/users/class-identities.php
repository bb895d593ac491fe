<?php
/**
 * Names for accounts that outlast a change of email address.
 *
 * @package Postferry
 */

namespace Postferry\Users;

use Postferry\Pairing\Settings;
use Postferry\Storage\Db;

/**
 * Gives each account an identity, "{site}:{UUID}", and remembers the identities on other sites that it stands for.
 *
 * Each is part of a meta key, because only keys are indexed.
 */
final class Identities {
	private const PREFIX = '_postferry_identity_';

	private const MAX_LISTED = 20;

	/**
	 * Returns the members of the protocol's User that name an account, handing out its identity if it has none.
	 *
	 * @return array{identity?: string, created_for?: string[], matched?: string[]}
	 */
	public static function describe( \WP_User $user ): array {
		$site = Settings::pairing()['site'];
		$held = self::of( $user->ID );
		$same = array_keys( wp_list_filter( $held, array( 'is_same' => true ) ) );
		$own  = current( array_filter( $same, static fn( string $identity ): bool => self::site_of( $identity ) === $site ) );
		if ( ! $own ) {
			$own = "$site:" . wp_generate_uuid4();
			self::add( $user->ID, $own, $user->user_login, true );
		}
		return array_filter(
			array(
				'identity'    => $own,
				'created_for' => array_slice( array_diff( $same, array( $own ) ), 0, self::MAX_LISTED ),
				'matched'     => array_slice( array_diff( array_keys( $held ), $same ), 0, self::MAX_LISTED ),
			)
		);
	}

	/**
	 * Records that an account stands for an identity.
	 *
	 * @param string $login   The login that goes with the identity.
	 * @param bool   $is_same Whether the account was created for it, and not merely matched.
	 */
	public static function add( int $user_id, string $identity, string $login, bool $is_same ): void {
		if ( self::is_valid( $identity ) && ! metadata_exists( 'user', $user_id, self::PREFIX . $identity ) ) {
			add_user_meta( $user_id, self::PREFIX . $identity, wp_slash( compact( 'login', 'is_same' ) ), true );
		}
	}

	/**
	 * Finds the account that stands for the first of some identities that any does.
	 *
	 * @param string[] $identities Identities from another site.
	 */
	public static function holder( array $identities ): ?\WP_User {
		global $wpdb;
		$keys = array_map( static fn( string $identity ): string => self::PREFIX . $identity, array_filter( $identities, array( self::class, 'is_valid' ) ) );
		$list = Db::texts( $keys );
		$ids  = $keys ? Db::numbers( "SELECT user_id FROM $wpdb->usermeta WHERE meta_key IN ($list) ORDER BY FIELD(meta_key, $list), umeta_id" ) : array();
		return current( array_filter( array_map( 'get_userdata', $ids ) ) ) ?: null;
	}

	/**
	 * Tells whether an account stands for another user of an identity's site, as when an address has changed hands there.
	 */
	public static function stands_for_another( int $user_id, string $identity, string $login ): bool {
		$from_site = array_filter( self::of( $user_id ), static fn( string $held ): bool => self::site_of( $held ) === self::site_of( $identity ), ARRAY_FILTER_USE_KEY );
		return $from_site && ! in_array( $login, array_column( $from_site, 'login' ), true );
	}

	/**
	 * Returns what add() recorded for an account, by identity.
	 *
	 * @return array<string, array{login: string, is_same: bool}>
	 */
	private static function of( int $user_id ): array {
		$held = array();
		foreach ( preg_grep( '/^' . self::PREFIX . '/', array_keys( (array) get_user_meta( $user_id ) ) ) as $key ) {
			$held[ substr( $key, strlen( self::PREFIX ) ) ] = (array) get_user_meta( $user_id, $key, true );
		}
		return $held;
	}

	/**
	 * Tells whether text has the form of an identity.
	 */
	private static function is_valid( string $identity ): bool {
		return 1 === preg_match( '/^[\w.-]{1,63}:[\w-]{1,40}\z/', $identity );
	}

	/**
	 * Returns the site that handed out an identity.
	 */
	private static function site_of( string $identity ): string {
		return (string) strstr( $identity, ':', true );
	}
}
