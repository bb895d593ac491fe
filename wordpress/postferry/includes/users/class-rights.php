<?php
/**
 * The roles that a new account may get.
 *
 * @package Postferry
 */

namespace Postferry\Users;

/**
 * Judges roles by what they can do on this site, since a name means something else on each.
 */
final class Rights {
	/**
	 * Capabilities that let a user take over the site, or other accounts.
	 */
	private const ADMINISTRATIVE = '/^(?:manage_options|manage_network.*|manage_sites|setup_network|upgrade_network|unfiltered_upload|edit_files|import|update_core|switch_themes|activate_plugins|(?:edit|create|delete|promote|remove|add)_users|(?:edit|install|update|upload|delete)_(?:plugins|themes))\z/';

	/**
	 * The roles to give.
	 *
	 * @var string[]
	 */
	public array $roles = array();

	/**
	 * The roles that may not be given.
	 *
	 * @var string[]
	 */
	private array $withheld = array();

	/**
	 * The roles that this site does not have.
	 *
	 * @var string[]
	 */
	private array $unknown = array();

	/**
	 * Sorts the roles that an account has on another site.
	 *
	 * @param string[] $wanted Role names.
	 */
	public function __construct( array $wanted, bool $allow_administrator ) {
		foreach ( array_unique( $wanted ) as $name ) {
			if ( ! get_role( $name ) ) {
				$this->unknown[] = $name;
			} elseif ( self::may_give( $name, $allow_administrator ) ) {
				$this->roles[] = $name;
			} else {
				$this->withheld[] = $name;
			}
		}
		if ( $this->withheld && ! $this->roles && self::may_give( 'author', false ) ) {
			$this->roles[] = 'author';
		}
	}

	/**
	 * Says which roles an account did not get, or returns "".
	 */
	public function warning( string $login ): string {
		$parts = array();
		if ( $this->withheld ) {
			$parts[] = "The account \"$login\" was created without administrator rights, or others that may not be given here: it lacks the role " . implode( ', ', $this->withheld ) . '.';
		}
		if ( $this->unknown ) {
			$parts[] = "The account \"$login\" lacks the role " . implode( ', ', $this->unknown ) . ', which this site does not have.';
		}
		return implode( ' ', $parts );
	}

	/**
	 * Tells whether a role may be given. A sync user that is no administrator gives no right that it lacks itself.
	 */
	private static function may_give( string $name, bool $allow_administrator ): bool {
		$role = get_role( $name );
		if ( ! $role ) {
			return false;
		}
		$capabilities = array_map( 'strval', array_keys( array_filter( $role->capabilities ) ) );
		if ( ! $allow_administrator && preg_grep( self::ADMINISTRATIVE, $capabilities ) ) {
			return false;
		}
		return ( current_user_can( 'manage_options' ) && current_user_can( 'promote_users' ) ) || ! array_diff( $capabilities, array_keys( array_filter( wp_get_current_user()->allcaps ) ) );
	}
}
