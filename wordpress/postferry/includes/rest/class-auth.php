<?php
/**
 * Who may call the routes.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Failure;
use Postferry\Pairing\Settings;
use Postferry\Support\Hub_Request;
use Postferry\Support\Permission;

/**
 * Admits requests made with an Application Password, and explains refusals.
 */
final class Auth {
	/**
	 * Hands WordPress the credentials from the header that servers do not drop.
	 */
	public static function restore_credentials(): void {
		// phpcs:disable WordPress.Security -- WordPress checks the credentials, and the route is only compared.
		$route  = $_GET['rest_route'] ?? '';
		$header = (string) ( $_SERVER['HTTP_X_POSTFERRY_AUTHORIZATION'] ?? '' );
		// phpcs:enable
		// The hub also replaces a password that has been through a browser.
		$is_for_hub = is_string( $route ) && ( Hub_Request::matches( $route ) || 0 === strpos( $route, '/wp/v2/users/me/application-passwords' ) );
		if ( ! $is_for_hub || 0 !== stripos( $header, 'Basic ' ) ) {
			return;
		}
		$parts = explode( ':', (string) base64_decode( substr( $header, 6 ), true ), 2 );
		if ( 2 === count( $parts ) ) {
			$_SERVER['PHP_AUTH_USER'] = $parts[0];
			$_SERVER['PHP_AUTH_PW']   = $parts[1];
		}
	}

	/**
	 * Admits a user who gave an Application Password and may edit posts. A cookie is not enough.
	 *
	 * @return true|\WP_Error
	 */
	public static function permit() {
		if ( ! is_user_logged_in() || ! rest_get_authenticated_app_password() ) {
			return new \WP_Error( 'credentials', '', array( 'status' => 401 ) );
		}
		if ( ! current_user_can( 'edit_posts' ) ) {
			return new \WP_Error( 'forbidden', '', array( 'status' => 403 ) );
		}
		return true;
	}

	/**
	 * Refuses unless the caller is this site's hub, and the site is willing to sync.
	 *
	 * @param string $site The name that the caller has for this site.
	 * @throws Failure With the reason.
	 */
	public static function require_hub( string $site ): void {
		$pairing = Settings::pairing();
		if ( '' !== Settings::moved() ) {
			throw new Failure( 'moved', Settings::moved(), 'If the site has really moved, give the hub its new address and run "postferry apply".', true, 409 );
		}
		if ( '' === $pairing['site'] ) {
			throw new Failure( 'not_paired', 'The site is not paired with a hub.', 'Run "postferry apply".', true, 409 );
		}
		if ( get_current_user_id() !== $pairing['user'] && ! current_user_can( 'edit_others_posts' ) ) {
			throw Permission::denied( 'sync this site' );
		}
		if ( '' !== $site && $site !== $pairing['site'] ) {
			throw new Failure( 'wrong_site', "The site at this address is paired as \"{$pairing['site']}\", not as \"$site\".", 'Check the address, and run "postferry apply".', true, 409 );
		}
		if ( ! Settings::is_enabled() ) {
			throw new Failure( 'disabled', 'Postferry is switched off on the site.', 'Switch it on in the site\'s Postferry settings.', false, 503 );
		}
	}

	/**
	 * Puts a refusal by WordPress or another plugin into the protocol's terms.
	 */
	public static function explain( string $code, string $message, int $status ): Failure {
		$wrong = in_array( $code, array( 'credentials', 'invalid_username', 'invalid_email', 'incorrect_password' ), true );
		if ( 0 === strpos( $code, 'application_passwords_disabled' ) || ( 401 === $status && ! wp_is_application_passwords_available() ) ) {
			return new Failure( 'application_passwords_off', 'Application Passwords are switched off on the site, or for this user.', 'Serve the site over HTTPS, and allow Application Passwords in any security plugin.', true, 401 );
		}
		if ( $wrong || ( 401 === $status && ! is_user_logged_in() ) ) {
			return new Failure( 'credentials', 'The site does not accept this user name and Application Password.', 'Create an Application Password in the user\'s profile; the login password does not work.', true, 401 );
		}
		if ( 'forbidden' === $code ) {
			return Permission::denied( 'edit posts on this site' );
		}
		if ( 'rest_no_route' === $code ) {
			return new Failure( 'unknown_route', 'The plugin on the site does not know this request.', 'Update the Postferry plugin.', true, 404 );
		}
		if ( 'rest_invalid_json' === $code ) {
			return new Failure( 'bad_request', 'The request is not valid JSON.' );
		}
		return new Failure( 'firewall', "The site refused the request ($code): " . wp_strip_all_tags( $message ), 'Allow the routes under postferry/v1 in any plugin that restricts the REST API.', false, max( 400, $status ) );
	}
}
