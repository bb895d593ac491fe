<?php
/**
 * Authors.
 *
 * @package Postferry
 */

namespace Postferry\Users;

use Postferry\Storage\Database;
use Postferry\Storage\Db;
use Postferry\Storage\Transaction;
use Postferry\Support\Wire;

/**
 * Describes accounts, and finds or creates their counterparts. An account that exists keeps its roles and profile.
 */
final class Users {
	private const PROFILE        = array( 'display_name', 'nickname', 'first_name', 'last_name', 'description', 'user_url', 'user_nicename' );
	private const PUBLIC_PROFILE = array( 'display_name', 'description', 'user_url', 'user_nicename' );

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
			) + Identities::describe( $user ) + ( $is_open ? self::credentials( $user ) : array() );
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
		$remote = new Remote_User( $request );
		if ( Wire::get( $request, 'match_only', false ) ) {
			return self::account( $remote->account()->ID ?? 0, '' );
		}
		if ( Wire::get( $request, 'existing', false ) ) {
			$user = get_user_by( 'login', $remote->login );
			return self::account( $user ? $user->ID : 0, $user ? '' : "This site has no user \"$remote->login\"." );
		}
		$rights = new Rights( Wire::entries( $request, 'roles', 'string' ), Wire::get( $request, 'allow_administrator', false ) );
		$user   = $remote->account();
		if ( $user ) {
			return self::matched( $user, $remote, $rights );
		}
		if ( ! current_user_can( 'create_users' ) ) {
			return self::account( 0, $remote->email_objection(), "The author \"$remote->login\" has no account on this site, and the sync user may not create one." );
		}
		$transaction = new Transaction();
		$transaction->begin();
		try {
			wp_cache_delete( 'last_changed', 'users' );
			$user = $remote->account();
			return $user ? self::matched( $user, $remote, $rights ) : self::create( $remote, Wire::entries( $request, 'profile', 'string' ), $rights );
		} finally {
			$transaction->commit();
		}
	}

	/**
	 * Returns the members of the protocol's User by which another site judges a match.
	 *
	 * @return array<string, mixed>
	 */
	private static function credentials( \WP_User $user ): array {
		$is_unconfirmed = Emails::is_unconfirmed( $user );
		return array_filter(
			array(
				'rank'              => Rank::of( $user ),
				'former_emails'     => Emails::former( $user ),
				'email_unconfirmed' => $is_unconfirmed,
				'created'           => ! $is_unconfirmed && Remote_User::signature( $user->user_login, $user->user_email ) === $user->get( Remote_User::CREATED_FOR ),
			)
		);
	}

	/**
	 * Remembers a match. Its warnings are given for as long as they are true, in case the first answer was lost.
	 *
	 * @return array{id: int, warning: string}
	 */
	private static function matched( \WP_User $user, Remote_User $remote, Rights $rights ): array {
		Identities::add( $user->ID, $remote->identity, $remote->login, false );
		$is_lowered = $user->get( Remote_User::CREATED_FOR ) && array_values( $user->roles ) === $rights->roles;
		return self::account( $user->ID, 0 === strcasecmp( $user->user_email, $remote->email ) ? '' : $remote->email_objection(), $is_lowered ? $rights->warning( $user->user_login ) : '' );
	}

	/**
	 * Creates an account that nobody can log in to until its password is reset.
	 *
	 * @param array<string, string> $profile The profile.
	 * @return array{id: int, warning: string}
	 */
	private static function create( Remote_User $remote, array $profile, Rights $rights ): array {
		$login     = $remote->login;
		$objection = $remote->email_objection();
		// An address can belong to only one account.
		$email = '' === $objection ? $remote->email : '';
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
			'meta_input' => array( Remote_User::CREATED_FOR => Remote_User::signature( $login, $remote->email ) ),
		);
		$lock = static fn( array $row ): array => array( 'user_pass' => '*' ) + $row;
		add_filter( 'wp_pre_insert_user_data', $lock );
		$fit = static fn( string $text ): string => Database::fit_text( $text, $GLOBALS['wpdb']->users, 'display_name' );
		$id  = wp_insert_user( wp_slash( $data + array_map( $fit, wp_array_slice_assoc( $profile, self::PROFILE ) ) ) );
		remove_filter( 'wp_pre_insert_user_data', $lock );
		if ( is_wp_error( $id ) ) {
			return self::account( 0, "No account was created for the author \"$login\": " . wp_strip_all_tags( $id->get_error_message() ) );
		}
		array_map( array( new \WP_User( $id ), 'add_role' ), array_slice( $rights->roles, 1 ) );
		Identities::add( $id, $remote->identity, $login, true );
		if ( $remote->is_email_unconfirmed ) {
			Emails::mark_unconfirmed( $id, $email );
		}
		$renamed = $free === $login ? '' : "The login \"$login\" is someone else's or not allowed on this site, so the author's account is \"$free\".";
		return self::account( $id, $objection, $renamed, $rights->warning( $free ) );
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
	 * Returns the protocol's Account.
	 *
	 * @return array{id: int, warning: string}
	 */
	private static function account( int $id, string ...$warnings ): array {
		$warning = implode( ' ', array_filter( $warnings ) );
		return compact( 'id', 'warning' );
	}
}
