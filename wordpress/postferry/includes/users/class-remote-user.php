<?php
/**
 * A user of another site.
 *
 * @package Postferry
 */

namespace Postferry\Users;

use Postferry\Support\Wire;

/**
 * Finds the account that stands for the user on this site, without letting them borrow someone else's.
 */
final class Remote_User {
	/**
	 * User meta that holds the signature of the user for whom an account was created.
	 */
	public const CREATED_FOR = '_postferry_created_for';

	public string $login;

	public string $email;

	public bool $is_email_unconfirmed;

	/**
	 * The user's identity, or "" if their site gives none.
	 */
	public string $identity;

	/**
	 * The identities for which their account was created.
	 *
	 * @var string[]
	 */
	private array $created_for;

	/**
	 * The identities that their site has matched with their account.
	 *
	 * @var string[]
	 */
	private array $matched;

	/**
	 * The addresses that are or were theirs, in lower case.
	 *
	 * @var string[]
	 */
	private array $proven_emails;

	/**
	 * Whether their account was created for a user with this very login and address, perhaps with a lower role.
	 */
	private bool $is_created;

	private int $rank;

	/**
	 * Reads a request.
	 *
	 * @param array<string, mixed> $request The protocol's UserRequest.
	 */
	public function __construct( array $request ) {
		$this->login                = Wire::get( $request, 'login', '' );
		$this->email                = Wire::get( $request, 'email', '' );
		$this->is_email_unconfirmed = Wire::get( $request, 'email_unconfirmed', false );
		$this->identity             = Wire::get( $request, 'identity', '' );
		$this->created_for          = Wire::entries( $request, 'created_for', 'string' );
		$this->matched              = Wire::entries( $request, 'matched', 'string' );
		$this->is_created           = Wire::get( $request, 'created', false );
		$this->rank                 = Wire::get( $request, 'rank', 0 ) ?: Rank::of_roles( Wire::entries( $request, 'roles', 'string' ) );
		$this->proven_emails        = array_map( 'strtolower', array_merge( Wire::entries( $request, 'former_emails', 'string' ), $this->is_email_unconfirmed ? array() : array( $this->email ) ) );
	}

	/**
	 * Names a user of another site by login and address.
	 */
	public static function signature( string $login, string $email ): string {
		return hash( 'sha256', strtolower( "$login\n$email" ) );
	}

	/**
	 * Returns the user's account on this site, if they have one.
	 */
	public function account(): ?\WP_User {
		$known = Identities::holder( array_merge( array( $this->identity ), $this->created_for ) );
		foreach ( $known ? array() : $this->candidates() as $account ) {
			if ( $account && '' === $this->objection( $account ) ) {
				return $account;
			}
		}
		return $known;
	}

	/**
	 * Says why the account that has the user's address is not theirs, or returns "".
	 */
	public function email_objection(): string {
		$holder = '' === $this->email ? false : get_user_by( 'email', $this->email );
		if ( ! $holder ) {
			return '';
		}
		$reason = $this->objection( $holder ) ?: $this->doubt_of_email( $holder );
		return '' === $reason ? '' : "The author \"$this->login\" was not matched to the account that has the same email address on this site, because $reason.";
	}

	/**
	 * Yields the accounts that may be the user's, the likeliest first, each looked up only when it is needed.
	 *
	 * @return \Generator<\WP_User|false|null>
	 */
	private function candidates(): \Generator {
		$namesake = get_user_by( 'login', $this->login );
		$holder   = '' === $this->email ? false : get_user_by( 'email', $this->email );
		if ( $namesake && array_intersect( Emails::proven( $namesake ), $this->proven_emails ) ) {
			yield $namesake;
		}
		if ( $holder && '' === $this->doubt_of_email( $holder ) ) {
			yield $holder;
		}
		yield Identities::holder( $this->matched );
		yield from get_users(
			array(
				'blog_id'      => 0,
				'meta_key'     => self::CREATED_FOR,
				'meta_value'   => $this->signatures() ?: array( 'none' ),
				'meta_compare' => 'IN',
				'count_total'  => false,
			)
		);
	}

	/**
	 * Says why an account may not stand for the user, or returns "".
	 */
	private function objection( \WP_User $account ): string {
		if ( Identities::stands_for_another( $account->ID, $this->identity, $this->login ) ) {
			return 'that account stands for another of their site\'s users';
		}
		// One of the two accounts was made from the other, so they are one person's whatever their roles have become.
		$is_same_person = in_array( $account->get( self::CREATED_FOR ), $this->signatures(), true ) || ( $this->is_created && 0 === strcasecmp( $account->user_login, $this->login ) );
		return ! $is_same_person && Rank::of( $account ) > $this->rank ? 'that account has more rights than they have on their own site' : '';
	}

	/**
	 * Says why an equal address proves nothing, or returns "".
	 */
	private function doubt_of_email( \WP_User $holder ): string {
		if ( $this->is_email_unconfirmed ) {
			return 'they gave themselves the address without confirming it';
		}
		return Emails::is_unconfirmed( $holder ) ? 'its owner took the address without confirming it' : '';
	}

	/**
	 * Lists the signatures under which an account may have been created for the user.
	 *
	 * @return string[]
	 */
	private function signatures(): array {
		return array_map( fn( string $email ): string => self::signature( $this->login, $email ), $this->proven_emails );
	}
}
