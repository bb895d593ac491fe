<?php
/**
 * The brake, in wp-admin.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Brake;
use Postferry\Pairing\Hub;
use Postferry\Support\Budget;

/**
 * Tells editors that their deletions wait, and lets an administrator release or discard them.
 */
final class Brake_Notice {
	private const ACTION       = 'postferry_brake';
	private const POSTS_LISTED = 10;
	private const MAX_SECONDS  = 15;

	/**
	 * Prints the notice while the brake is on.
	 */
	public static function render(): void {
		if ( ! Brake::is_on() || ! current_user_can( 'edit_posts' ) ) {
			return;
		}
		$may_decide = current_user_can( 'manage_options' );
		// Only the Dashboard waits for the hub's list.
		$is_detailed = $may_decide && 'dashboard' === ( get_current_screen()->id ?? '' );
		$answer      = $is_detailed ? Hub::call( 'brake' ) : null;
		if ( is_array( $answer ) && ! $answer['brakes'] ) {
			Brake::set( false );
			return;
		}
		echo '<div class="notice notice-warning postferry-brake"><p><strong>' . esc_html__( 'Postferry’s brake is on.', 'postferry' ) . '</strong> ';
		echo esc_html( Brake::explanation() ) . '</p>';
		if ( is_wp_error( $answer ) ) {
			echo '<p>' . esc_html( $answer->get_error_message() ) . '</p>';
		} elseif ( $answer ) {
			self::render_choice( $answer['brakes'][0] );
		} elseif ( $may_decide ) {
			printf( '<p><a href="%s">%s</a></p>', esc_url( admin_url( 'index.php' ) ), esc_html__( 'Review them on the Dashboard', 'postferry' ) );
		}
		echo '</div>';
	}

	/**
	 * Carries out the administrator's choice. What there is no time for stays held, and the notice with it.
	 */
	public static function decide(): void {
		check_admin_referer( self::ACTION );
		if ( ! current_user_can( 'manage_options' ) ) {
			wp_die( esc_html__( 'Only an administrator can release or discard these changes.', 'postferry' ), 403 );
		}
		$budget = new Budget( self::MAX_SECONDS );
		do {
			$answer = Hub::call( 'brake.settle', array( 'release' => isset( $_POST['release'] ) ), 25 );
			if ( is_wp_error( $answer ) ) {
				wp_die( esc_html( $answer->get_error_message() ), '', array( 'back_link' => true ) );
			}
		} while ( ! $answer['done'] && ! $budget->is_spent() );
		Brake::set( ! $answer['done'] );
		wp_safe_redirect( admin_url( 'index.php' ) );
		exit;
	}

	/**
	 * Prints what is held, and the two buttons.
	 *
	 * @param array{held: int, posts: array<array{title: string, what: string}>} $brake The hub's answer.
	 */
	private static function render_choice( array $brake ): void {
		$labels = array(
			'deleted'     => __( 'Deleted', 'postferry' ),
			'trashed'     => __( 'Moved to the trash', 'postferry' ),
			'unpublished' => __( 'Unpublished', 'postferry' ),
			'blanked'     => __( 'Emptied', 'postferry' ),
		);
		echo '<ul class="ul-disc">';
		foreach ( array_slice( $brake['posts'], 0, self::POSTS_LISTED ) as $post ) {
			printf( '<li>%s: %s</li>', esc_html( $labels[ $post['what'] ] ?? $post['what'] ), esc_html( $post['title'] ) );
		}
		if ( $brake['held'] > self::POSTS_LISTED ) {
			/* translators: %s: a number of posts. */
			echo '<li>' . esc_html( sprintf( __( 'And %s more', 'postferry' ), number_format_i18n( $brake['held'] - self::POSTS_LISTED ) ) ) . '</li>';
		}
		printf( '</ul><form method="post" action="%s"><input type="hidden" name="action" value="%s">', esc_url( admin_url( 'admin-post.php' ) ), esc_attr( self::ACTION ) );
		wp_nonce_field( self::ACTION );
		printf(
			'<p><button class="button" name="discard">%s</button> <button class="button" name="release">%s</button></p></form>',
			esc_html__( 'Put these posts back', 'postferry' ),
			esc_html__( 'Send these changes to the other sites', 'postferry' )
		);
	}
}
