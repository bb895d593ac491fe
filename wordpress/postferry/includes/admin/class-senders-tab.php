<?php
/**
 * The Senders tab.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * Shows an administrator who sends to the site, and lets them narrow what arrives.
 */
final class Senders_Tab {
	/**
	 * Prints the tab.
	 */
	public static function render(): void {
		$props = array(
			'types'    => wp_list_pluck( get_post_types( array(), 'objects' ), 'label' ),
			'inboxUrl' => Inbox_Page::url(),
		);
		Assets::mount_point( 'postferry-senders', $props );
	}

	/**
	 * Registers the tab's routes.
	 */
	public static function register_routes(): void {
		$choices = array(
			'site'    => Routes::NAME,
			'choices' => array(
				'type'     => 'object',
				'required' => true,
			),
		);
		Routes::add( 'senders', array(), static fn( array $args, bool $insist ) => Hub_Calls::read( 'senders', $args, $insist ) );
		// PHP reads an empty object as an empty list.
		Routes::add( 'senders/save', $choices, static fn( array $args ) => Hub_Calls::act( 'senders.save', array( 'choices' => (object) $args['choices'] ) + $args ) );
	}
}
