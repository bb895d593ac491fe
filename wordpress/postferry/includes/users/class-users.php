<?php
/**
 * Authors.
 *
 * @package Postferry
 */

namespace Postferry\Users;

use Postferry\Storage\Db;
use Postferry\Storage\Transaction;
use Postferry\Support\Wire;

/**
 * Describes accounts, and finds or creates their counterparts. An account that exists is never changed.
 */
final class Users {
	private const PROFILE        = array( 'display_name', 'nickname', 'first_name', 'last_name', 'description', 'user_url', 'user_nicename' );
	private const PUBLIC_PROFILE = array( 'display_name', 'description', 'user_url', 'user_nicename' );

	/**
	 * User meta that names the account on another site for which this one was created.
	 */
	private const CREATED_FOR = '_postferry_created_for';

	/**
	 * Describes users. Only those who may list users see more than a post shows of its author.
	 *
	 * @param int[] $ids User IDs.
	 * @return array<int, array<string, mixed>>
	 */
	public static function describe( array $ids ): array {
		cache_users( $ids );
		$users = array();
		foreach ( array_filter( array_map( 'get_userdata', $ids ) ) as $user ) {
			if ( ! self::is_visible( $user->ID ) ) {
				continue;
			}
			$is_open = get_current_user_id() === $user->ID || current_user_can( 'list_users' );
			$profile = array();
			foreach ( $is_open ? self::PROFILE : self::PUBLIC_PROFILE as $key ) {
				$profile[ $key ] = (string) $user->get( $key );
			}
			$users[ $user->ID ] = array(
				'login'   => $is_open ? $user->user_login : $user->user_nicename,
				'email'   => $is_open ? $user->user_email : '',
				'roles'   => $is_open ? array_values( $user->roles ) : array(),
				'profile' => (object) array_filter( $profile, 'strlen' ),
			);
		}
		return $users;
	}

	/**
	 * Finds or creates one account.
	 *
	 * @param array<string, mixed> $request The protocol's UserRequest.
	 * @return array{id: int, warning: string}
	 */
	public static function resolve( array $request ): array {
		$login = Wire::get( $request, 'login', '' );
		$email = Wire::get( $request, 'email', '' );
		if ( Wire::get( $request, 'existing', false ) ) {
			$user = get_user_by( 'login', $login );
			return self::account( $user ? $user->ID : 0, $user ? '' : "This site has no user \"$login\"." );
		}

		$rights = new Rights( Wire::entries( $request, 'roles', 'string' ), Wire::get( $request, 'allow_administrator', false ) );
		$user   = self::find( $login, $email );
		if ( $user ) {
			// Said again for as long as it is true, in case the first answer was lost.
			$is_lowered = $user->get( self::CREATED_FOR ) && array_values( $user->roles ) === $rights->roles;
			return self::account( $user->ID, $is_lowered ? $rights->warning( $user->user_login ) : '' );
		}
		if ( ! current_user_can( 'create_users' ) ) {
			return self::account( 0, "The author \"$login\" has no account on this site, and the sync user may not create one." );
		}

		$transaction = new Transaction();
		$transaction->begin();
		try {
			wp_cache_delete( 'last_changed', 'users' );
			$user = self::find( $login, $email );
			return $user ? self::account( $user->ID, '' ) : self::create( $login, $email, Wire::entries( $request, 'profile', 'string' ), $rights );
		} finally {
			$transaction->commit();
		}
	}

	/**
	 * Matches by login and email, then by email, then by what an account was created for.
	 */
	private static function find( string $login, string $email ): ?\WP_User {
		$user = get_user_by( 'login', $login );
		if ( $user && 0 === strcasecmp( $user->user_email, $email ) ) {
			return $user;
		}
		$user = '' === $email ? false : get_user_by( 'email', $email );
		if ( $user ) {
			return $user;
		}
		$query = array(
			'blog_id'     => 0,
			'meta_key'    => self::CREATED_FOR,
			'meta_value'  => self::signature( $login, $email ),
			'number'      => 1,
			'count_total' => false,
		);
		return get_users( $query )[0] ?? null;
	}

	/**
	 * Creates an account that nobody can log in to until its password is reset.
	 *
	 * @param array<string, string> $profile The profile.
	 * @return array{id: int, warning: string}
	 */
	private static function create( string $login, string $email, array $profile, Rights $rights ): array {
		$base = substr( sanitize_user( $login, true ), 0, 50 );
		$base = '' === trim( $base ) ? 'author' : $base;
		$free = $base;
		for ( $suffix = 2; username_exists( $free ); $suffix++ ) {
			$free = $base . ( is_multisite() ? '' : '-' ) . $suffix;
		}
		$data = array(
			'user_login' => $free,
			'user_email' => $email,
			'user_pass'  => wp_generate_password( 32 ),
			'role'       => $rights->roles[0] ?? '',
			'meta_input' => array( self::CREATED_FOR => self::signature( $login, $email ) ),
		);
		$lock = static fn( array $row ): array => array( 'user_pass' => '*' ) + $row;
		add_filter( 'wp_pre_insert_user_data', $lock );
		$id = wp_insert_user( wp_slash( $data + wp_array_slice_assoc( $profile, self::PROFILE ) ) );
		remove_filter( 'wp_pre_insert_user_data', $lock );
		if ( is_wp_error( $id ) ) {
			return self::account( 0, "No account was created for the author \"$login\": " . wp_strip_all_tags( $id->get_error_message() ) );
		}
		array_map( array( new \WP_User( $id ), 'add_role' ), array_slice( $rights->roles, 1 ) );
		$renamed = $free === $login ? '' : "The login \"$login\" is someone else's or not allowed on this site, so the author's account is \"$free\". ";
		return self::account( $id, trim( $renamed . $rights->warning( $free ) ) );
	}

	/**
	 * Tells whether this site may describe a user. In a network, those are its members and its posts' authors.
	 */
	private static function is_visible( int $user_id ): bool {
		global $wpdb;
		return ! is_multisite() || is_super_admin() || is_user_member_of_blog( $user_id )
			|| Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_author = %d LIMIT 1", $user_id );
	}

	/**
	 * Names an account on another site.
	 */
	private static function signature( string $login, string $email ): string {
		return hash( 'sha256', strtolower( "$login\n$email" ) );
	}

	/**
	 * Returns the protocol's Account.
	 *
	 * @return array{id: int, warning: string}
	 */
	private static function account( int $id, string $warning ): array {
		return compact( 'id', 'warning' );
	}
}
