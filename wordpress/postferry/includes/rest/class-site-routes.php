<?php
/**
 * The routes "info" and "pair".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Access\Gatekeepers;
use Postferry\Changes\Site_Catch_Up;
use Postferry\Changes\Unrecorded;
use Postferry\Changes\Volatile_Meta;
use Postferry\Failure;
use Postferry\Identity\Links;
use Postferry\Items\Adapters;
use Postferry\Items\Site_Local;
use Postferry\Media\Uploads;
use Postferry\Pairing\Settings;
use Postferry\Services;
use Postferry\Storage\Db;
use Postferry\Storage\Outbox;
use Postferry\Storage\Value_Index;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Describes the site, and gives it its place in a hub.
 */
final class Site_Routes {
	/**
	 * Describes the site.
	 *
	 * @return array<string, mixed>
	 */
	public static function info(): array {
		Services::access_watcher()->poll();
		Services::site_catch_up()->resume();
		$integrations = array();
		foreach ( Adapters::active() as $adapter ) {
			// The one for attachments, and those with no name, are the plugin's own parts.
			if ( '' !== $adapter->name() && ! $adapter instanceof \Postferry\Media\Attachments ) {
				$integrations[ $adapter->name() ] = (object) $adapter->report();
			}
		}
		// A save may leave a row just as the site's last route goes. Nothing will collect that, so nobody should wait for it.
		$unread = Settings::pairing()['send_types'] ? Outbox::count() + Unrecorded::count() : 0;
		return array(
			'protocol'        => \Postferry\PROTOCOL,
			'plugin'          => \Postferry\VERSION,
			'wordpress'       => get_bloginfo( 'version' ),
			'name'            => wp_specialchars_decode( (string) get_option( 'blogname' ), ENT_QUOTES ),
			'addresses'       => self::addresses(),
			'paired_as'       => Settings::pairing()['site'],
			'enabled'         => Settings::is_enabled(),
			'moved'           => Settings::moved(),
			'outbox'          => $unread + Site_Catch_Up::backlog() + \Postferry\Actions\Table::backlog(),
			'post_types'      => array_values( array_filter( get_post_types(), static fn( string $type ): bool => ! Site_Local::is_post_type( $type ) ) ),
			'taxonomies'      => array_values( array_diff( get_taxonomies(), Site_Local::taxonomies() ) ),
			'unfiltered_html' => current_user_can( 'unfiltered_html' ),
			'integrations'    => (object) $integrations,
			'enforces'        => Gatekeepers::enforcing(),
			'has_inbox'       => true,
			'guards_copies'   => true,
			'limits'          => self::limits(),
			'form'            => Form::limits(),
			'takes_pins'      => true,
		);
	}

	/**
	 * Stores or ends the pairing.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, mixed>
	 * @throws Failure If the pairing is not valid, or not the user's to change.
	 */
	public static function pair( array $body ): array {
		$old = Settings::pairing();
		$new = self::read_pairing( '' === Wire::get( $body, 'site', '' ) ? array() : $body );
		// An editor may pair a free site and keep that pairing up, but not hand the site to another hub.
		$is_own = '' === $old['site'] || get_current_user_id() === $old['user'] || hash_equals( $old['secret'], $new['secret'] );
		if ( ! current_user_can( 'manage_options' ) && ! ( $is_own && current_user_can( 'edit_others_posts' ) ) ) {
			throw Permission::denied( 'pair this site' );
		}

		$is_other_site = '' !== $new['site'] && $new['site'] !== $old['last_site'];
		if ( $is_other_site ) {
			Settings::expect_choices( false );
			Links::clear();
		}
		if ( $is_other_site || ! $new['send_types'] ) {
			Outbox::clear();
		}
		$new['user']      = get_current_user_id();
		$new['last_site'] = '' === $new['site'] ? $old['last_site'] : $new['site'];
		$has_moved        = ! $is_other_site && '' !== $new['site'] && '' !== Settings::moved();
		$new['former']    = $is_other_site ? array() : array_values( array_unique( array_merge( $old['former'], $has_moved ? array( $old['addresses'][0] ) : array() ) ) );
		Settings::pair( $new );
		Services::address_watcher()->rules_flushed();
		if ( $has_moved ) {
			Services::site_catch_up()->request();
		}
		// This check reads many rows, so the frequent calls of info() go without it.
		$info           = self::info();
		$info['limits'] = array_merge( $info['limits'], Value_Index::advice() );
		return $info;
	}

	/**
	 * Returns the URL prefixes that belong to the site.
	 *
	 * @return array{home: string, former: string[], uploads: string[]}
	 */
	public static function addresses(): array {
		return array(
			'home'    => untrailingslashit( set_url_scheme( (string) get_option( 'home' ), (string) wp_parse_url( home_url(), PHP_URL_SCHEME ) ) ),
			'former'  => Settings::former_homes(),
			'uploads' => array_values( Uploads::prefixes() ),
		);
	}

	/**
	 * Checks a pairing.
	 *
	 * @param array<string, mixed> $body The request, or nothing to end the pairing.
	 * @return array<string, mixed>
	 * @throws Failure If it is not valid.
	 */
	private static function read_pairing( array $body ): array {
		$pairing = array(
			'site'       => Wire::get( $body, 'site', '' ),
			'url'        => Wire::get( $body, 'url', '' ),
			'hub'        => Wire::get( $body, 'hub', '' ),
			'secret'     => Wire::get( $body, 'secret', '' ),
			'send_types' => array_values( Wire::entries( $body, 'send_types', 'string' ) ),
			'targets'    => array(),
			'inbox'      => Wire::get( $body, 'inbox', false ),
		);
		foreach ( array_keys( Wire::entries( $body, 'local_edits', 'array' ) ) as $type ) {
			$pairing['local_edits'][ $type ] = Wire::entries( $body['local_edits'], (string) $type, 'string' );
		}
		foreach ( Wire::entries( $body, 'targets', 'array' ) as $target ) {
			$pairing['targets'][] = array(
				'site'  => Wire::get( $target, 'site', '' ),
				'url'   => Wire::get( $target, 'url', '' ),
				'types' => array_values( Wire::entries( $target, 'types', 'string' ) ),
			) + array_filter( array( 'groups' => array_values( Wire::entries( $target, 'groups', 'string' ) ) ) );
		}
		if ( $body && ( ! preg_match( '#^https?://[^/\s]+\S*\z#i', $pairing['hub'] ) || ! base64_decode( preg_replace( '/^whsec_/', '', $pairing['secret'] ), true ) ) ) {
			throw new Failure( 'bad_request', 'A pairing needs the hub\'s http or https address and a secret in base64.' );
		}
		return $pairing;
	}

	/**
	 * Says what cannot travel with this user or database.
	 *
	 * @return string[]
	 */
	private static function limits(): array {
		global $wpdb;
		$needs  = array(
			'edit_others_posts' => 'The user can sync only its own posts.',
			'upload_files'      => 'The user may not upload files, so media cannot arrive.',
			'manage_categories' => 'The user may not create categories.',
			'list_users'        => 'The user may not see email addresses, so authors from this site cannot be matched on others.',
			'create_users'      => 'The user may not create accounts, so authors who have none here cannot arrive.',
		);
		$limits = array_values( array_filter( $needs, static fn( string $capability ): bool => ! current_user_can( $capability ), ARRAY_FILTER_USE_KEY ) );
		if ( Db::rows( "SELECT 1 FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = %s AND engine IN ('MyISAM', 'Aria')", $wpdb->posts ) ) {
			$limits[] = 'The posts table has no transactions, so a write that fails half-way is not undone. Convert the tables to InnoDB.';
		}
		return array_merge( $limits, Volatile_Meta::limits() );
	}
}
