<?php
/**
 * The check in Site Health.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Changes\Unrecorded;
use Postferry\Pairing\Settings;

/**
 * Asks the hub how this site and its websites are doing.
 */
final class Health {
	/**
	 * Adds the check to Site Health, which runs it after its page has loaded.
	 *
	 * @param array<string, array> $tests The direct and the asynchronous tests.
	 * @return array<string, array>
	 */
	public static function add_test( array $tests ): array {
		$tests['async']['postferry'] = array(
			'label'             => __( 'Postferry', 'postferry' ),
			'test'              => rest_url( Routes::SPACE . '/health' ),
			'has_rest'          => true,
			'async_direct_test' => array( self::class, 'check' ),
		);
		return $tests;
	}

	/**
	 * Runs the check. Site Health prints the description and the actions as HTML.
	 *
	 * @return array<string, mixed>
	 */
	public static function check(): array {
		list( $verdict, $label, $paragraphs ) = self::diagnose( true );
		return array(
			'test'        => 'postferry',
			'status'      => $verdict,
			'label'       => $label,
			'badge'       => array(
				'label' => __( 'Postferry', 'postferry' ),
				'color' => 'blue',
			),
			'description' => implode( '', array_map( static fn( string $text ): string => '<p>' . htmlspecialchars( $text, ENT_QUOTES | ENT_SUBSTITUTE ) . '</p>', array_filter( $paragraphs ) ) ),
			'actions'     => sprintf( '<p><a href="%s">%s</a></p>', esc_url( Page::url() ), esc_html__( 'Open the Postferry settings', 'postferry' ) ),
		);
	}

	/**
	 * Returns the verdict, its heading and its explanation.
	 *
	 * @param bool $is_thorough Whether to call a hub that has just failed to answer, and to count a pause as trouble.
	 * @return array{string, string, string[]}
	 */
	public static function diagnose( bool $is_thorough ): array {
		if ( ! Settings::is_paired() ) {
			return array( 'recommended', __( 'Postferry is not connected to a hub', 'postferry' ), array( __( 'No posts are sent or received until it is.', 'postferry' ) ) );
		}
		if ( '' !== Settings::moved() ) {
			return array( 'recommended', __( 'Postferry is silent at this address', 'postferry' ), array( Settings::moved(), Settings_Tab::move_remedy() ) );
		}
		if ( ! Settings::is_enabled() ) {
			return array( 'recommended', __( 'Postferry is switched off', 'postferry' ), array( __( 'Changes are kept, and catch up when it is on again.', 'postferry' ) ) );
		}
		$unrecorded = Unrecorded::recover();
		if ( $unrecorded ) {
			return array( 'critical', __( 'Postferry cannot queue changes', 'postferry' ), array( $unrecorded->getMessage(), $unrecorded->remedy ) );
		}
		$status = Hub_Calls::read( 'status', array(), $is_thorough );
		if ( is_wp_error( $status ) ) {
			$problem = Hub_Calls::problem( $status );
			return array( 'critical', __( 'Postferry cannot use its hub', 'postferry' ), array( $problem['message'], $problem['remedy'] ) );
		}
		$sites    = array_merge( array( $status['site'] ), $status['websites'] );
		$sites    = $is_thorough ? $sites : wp_list_filter( $sites, array( 'state' => 'paused' ), 'NOT' );
		$troubles = self::troubles( $sites, $status['failed'] );
		if ( $troubles ) {
			$stopped = in_array( 'stopped', array_column( $sites, 'state' ), true );
			return array( $stopped ? 'critical' : 'recommended', __( 'Postferry cannot deliver everything', 'postferry' ), $troubles );
		}
		return array( 'good', __( 'Postferry is connected', 'postferry' ), array( __( 'The hub answers, and reports no failure for this site or its websites.', 'postferry' ) ) );
	}

	/**
	 * Lists what needs a person.
	 *
	 * @param array[] $sites  This site and its websites, as the hub reports them.
	 * @param int     $failed The number of posts that have failed.
	 * @return string[]
	 */
	private static function troubles( array $sites, int $failed ): array {
		$troubles = array();
		foreach ( $sites as $site ) {
			if ( 'ok' !== $site['state'] ) {
				$cause = $site['problem']['message'] ?? __( 'It was paused in the hub.', 'postferry' );
				/* translators: 1: a website's name, 2: what is wrong with it, 3: what to do. */
				$troubles[] = sprintf( __( '%1$s: %2$s %3$s', 'postferry' ), $site['site'], $cause, $site['problem']['remedy'] ?? '' );
			}
		}
		if ( $failed > 0 ) {
			/* translators: %s: a number of posts. */
			array_unshift( $troubles, sprintf( _n( '%s post has failed.', '%s posts have failed.', $failed, 'postferry' ), number_format_i18n( $failed ) ) );
		}
		return $troubles;
	}
}
