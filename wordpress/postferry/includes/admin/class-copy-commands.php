<?php
/**
 * The links that act on a copy.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Copies\Local_Edits;
use Postferry\Copies\Lock;
use Postferry\Copies\Replaced_Edits;
use Postferry\Failure;
use Postferry\Identity\Link;
use Postferry\Identity\Links;

/**
 * Each changes the post behind the editor's back, so each is a link that loads the editor afresh.
 */
final class Copy_Commands {
	private const ACTION = 'postferry_copy';

	/**
	 * Returns the address of a command.
	 */
	public static function url( string $command, int $post ): string {
		$arguments = array(
			'action'   => self::ACTION,
			'_wpnonce' => wp_create_nonce( self::ACTION . "_{$command}_$post" ),
		);
		return add_query_arg( $arguments + compact( 'command', 'post' ), admin_url( 'admin-post.php' ) );
	}

	/**
	 * Tells whether the user may unlink a copy. Unlinking would let any editor past a lock.
	 */
	public static function may_unlink( int $post ): bool {
		return current_user_can( Page::CAPABILITY ) || ! Local_Edits::applies( Local_Edits::LOCK, $post );
	}

	/**
	 * Runs the command of this request, and goes back to the editor.
	 */
	public static function run(): void {
		$command = sanitize_key( $_GET['command'] ?? '' );
		$id      = (int) ( $_GET['post'] ?? 0 );
		check_admin_referer( self::ACTION . "_{$command}_$id" );
		try {
			$link    = $id > 0 && current_user_can( 'edit_post', $id ) ? Links::get( 'post', $id ) : null;
			$refusal = $link ? self::carry_out( $command, $link ) : __( 'You may not edit this post.', 'postferry' );
		} catch ( Failure $failure ) {
			/* translators: %s: the cause. */
			$refusal = sprintf( __( 'The post was not changed: %s', 'postferry' ), $failure->getMessage() );
		}
		if ( '' !== $refusal ) {
			wp_die(
				esc_html( $refusal ),
				'',
				array(
					'back_link' => true,
					'response'  => 403,
				)
			);
		}
		wp_safe_redirect( (string) get_edit_post_link( $id, 'raw' ) );
		exit;
	}

	/**
	 * Carries a command out, and returns why it could not, or "".
	 *
	 * @throws Failure If the post cannot be written.
	 */
	private static function carry_out( string $command, Link $link ): string {
		$is_locked = Local_Edits::LOCK === Local_Edits::mode( $link );
		if ( 'restore' === $command && ! $is_locked ) {
			$left = $link->replaced ? Replaced_Edits::restore( $link ) : array();
			/* translators: %s: names of fields. */
			return $left ? sprintf( __( 'Your edits were restored, except for: %s. An administrator may be able to restore the rest.', 'postferry' ), Field_Labels::listed( $left ) ) : '';
		}
		if ( 'dismiss' === $command ) {
			Replaced_Edits::dismiss( $link );
			return '';
		}
		if ( 'unlink' === $command && self::may_unlink( $link->id ) && postferry_unlink( $link->id ) ) {
			return '';
		}
		if ( 'draft' === $command || ( 'publish' === $command && current_user_can( 'publish_post', $link->id ) ) ) {
			$change = array(
				'ID'          => $link->id,
				'post_status' => $command,
			);
			$saved  = wp_update_post( $change, true );
			return is_wp_error( $saved ) ? $saved->get_error_message() : '';
		}
		return $is_locked ? Lock::refusal() : __( 'You may not do that.', 'postferry' );
	}
}
