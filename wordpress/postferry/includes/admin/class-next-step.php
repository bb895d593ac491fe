<?php
/**
 * What to do after activation.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;

/**
 * Says on the Plugins screen how to go on, until the site has been connected once.
 */
final class Next_Step {
	/**
	 * Prints the notice.
	 */
	public static function render(): void {
		if ( 'plugins' === ( get_current_screen()->id ?? '' ) && ! Settings::was_paired() && current_user_can( Page::CAPABILITY ) ) {
			printf(
				'<div class="notice notice-info" id="postferry-next-step"><p><strong>%s</strong> %s</p><p><a class="button button-primary" href="%s">%s</a></p></div>',
				esc_html__( 'Postferry is active, and not connected yet.', 'postferry' ),
				esc_html__( 'Next, add this site to your hub, or to the site that will send it posts. You approve that here, with no password to copy.', 'postferry' ),
				esc_url( Page::url() ),
				esc_html__( 'Show me how', 'postferry' )
			);
		}
	}
}
