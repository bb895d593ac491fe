<?php
/**
 * What the site knows of the hub's brake.
 *
 * @package Postferry
 */

namespace Postferry\Pairing;

use Postferry\Support\Wire;

/**
 * Remembers whether the hub holds this site's deletions back.
 */
final class Brake {
	private const OPTION = 'postferry_brake';

	/**
	 * Answers the route "brake", and mails the site's administrator when the brake comes on.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 */
	public static function handle( array $body ): array {
		$on = Wire::get( $body, 'on', false );
		if ( $on && ! self::is_on() ) {
			wp_mail( (string) get_option( 'admin_email' ), __( 'Postferry’s brake is on.', 'postferry' ), self::explanation() . "\n\n" . admin_url( 'index.php' ) );
		}
		self::set( $on );
		return array();
	}

	/**
	 * Tells whether the brake is on. It costs no query.
	 */
	public static function is_on(): bool {
		return 'on' === ( wp_load_alloptions()[ self::OPTION ] ?? '' );
	}

	/**
	 * Stores that.
	 */
	public static function set( bool $on ): void {
		update_option( self::OPTION, $on ? 'on' : 'off', true );
	}

	/**
	 * Says what the brake does.
	 */
	public static function explanation(): string {
		return __( 'Many posts were deleted, unpublished or emptied on this site in a short time. The other sites keep showing them until an administrator decides. Other edits are sent as usual.', 'postferry' );
	}
}
