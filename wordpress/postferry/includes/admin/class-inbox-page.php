<?php
/**
 * The inbox's page.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;

/**
 * Gives the site's editors a page of the offers and updates that wait for them.
 */
final class Inbox_Page {
	private const SLUG = 'postferry-inbox';

	/**
	 * Adds the page to the menu of a site whose routes fill an inbox.
	 */
	public static function add(): void {
		if ( empty( Settings::pairing()['inbox'] ) || ! Page::has_hub() || ! Inbox_Rights::editable() ) {
			return;
		}
		$title  = __( 'Inbox', 'postferry' );
		$screen = add_menu_page( $title, $title, 'read', self::SLUG, array( self::class, 'render' ), 'dashicons-download', 26 );
		add_action( "admin_print_styles-$screen", static fn() => Assets::enqueue( 'inbox' ) );
	}

	/**
	 * Returns the page's address.
	 */
	public static function url(): string {
		return admin_url( 'admin.php?page=' . self::SLUG );
	}

	/**
	 * Prints the page.
	 */
	public static function render(): void {
		printf( '<div class="wrap postferry-page"><h1>%s</h1><hr class="wp-header-end">', esc_html__( 'Inbox', 'postferry' ) );
		$types = array_filter( array_map( 'get_post_type_object', Inbox_Rights::editable() ), static fn( $type ): bool => $type && $type->public );
		Assets::mount_point(
			'postferry-inbox',
			array(
				'types'      => (object) wp_list_pluck( $types, 'label', 'name' ),
				'sendersUrl' => current_user_can( Page::CAPABILITY ) ? Page::url( 'senders' ) : '',
			)
		);
		echo '</div>';
	}
}
