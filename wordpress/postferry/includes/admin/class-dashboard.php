<?php
/**
 * Failures on the Dashboard.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;

/**
 * Tells editors and administrators what has failed. A script asks, so the page does not wait for the hub.
 */
final class Dashboard {
	public const CAPABILITY = 'edit_others_posts';

	/**
	 * Hooks into the Dashboard.
	 */
	public static function extend(): void {
		if ( Page::has_hub() && Settings::is_enabled() && current_user_can( self::CAPABILITY ) ) {
			add_action( 'admin_enqueue_scripts', static fn() => Assets::enqueue( 'dashboard' ) );
			// WordPress's script moves a notice under the page's heading.
			add_action( 'admin_notices', static fn() => print( '<div class="notice postferry-bare-notice"><div id="postferry-dashboard"></div></div>' ) );
		}
	}

	/**
	 * Returns what has failed, and where to look. The title is empty if nothing has.
	 *
	 * @return array{title: string, notes: string[], links: array<array{url: string, text: string}>}
	 */
	public static function failures(): array {
		list( $verdict, $title, $notes ) = Health::diagnose( false );
		$links                           = array();
		foreach ( array_slice( array_filter( array_map( 'get_post_type_object', Settings::pairing()['send_types'] ) ), 0, 3 ) as $type ) {
			if ( $type->show_ui && current_user_can( $type->cap->edit_posts ) ) {
				$links[] = array(
					'url'  => admin_url( "edit.php?post_type=$type->name&" . State_Filter::STATE . '=failed' ),
					/* translators: %s: a post type, such as Posts. */
					'text' => sprintf( __( '%s that failed', 'postferry' ), $type->label ),
				);
			}
		}
		if ( current_user_can( Page::CAPABILITY ) ) {
			$links[] = array(
				'url'  => Page::url( 'activity' ),
				'text' => __( 'Activity', 'postferry' ),
			);
			$links[] = array(
				'url'  => Page::url(),
				'text' => __( 'Open the Postferry settings', 'postferry' ),
			);
		}
		return array(
			'title' => 'good' === $verdict ? '' : $title,
			'notes' => array_values( array_filter( $notes ) ),
			'links' => $links,
		);
	}
}
