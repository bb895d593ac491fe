<?php
/**
 * What an editor is told on opening a copy.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Copies\Local_Edits;
use Postferry\Copies\Replaced_Edits;
use Postferry\Failure;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;

/**
 * Says, above both editors, where a copy comes from, what will become of an edit, and what an update has replaced.
 */
final class Copy_Notices {
	/**
	 * Enqueues the copy's part of the panel, which also shows the notices in the block editor.
	 */
	public static function enqueue(): void {
		$screen = get_current_screen();
		$link   = $screen && 'post' === $screen->base ? self::link_of( get_post() ) : null;
		if ( ! $link || ! wp_script_is( 'postferry-panel', 'registered' ) ) {
			return;
		}
		$replaced = array();
		foreach ( Replaced_Edits::of( $link ) as $field => $rows ) {
			$replaced[] = array(
				'label' => Field_Labels::of( $field ),
				'text'  => Field_Labels::value( $field, $rows ),
			);
		}
		$settings = array(
			'mode'     => Local_Edits::mode( $link ),
			'notices'  => $screen->is_block_editor() ? self::of( $link ) : array(),
			'replaced' => $replaced,
			'actions'  => self::replaced_actions( $link ),
		);
		Assets::configure( 'copy-edits', 'postferryCopy', $settings );
		Assets::enqueue( 'copy-edits' );
	}

	/**
	 * Prints the notices.
	 */
	public static function render( \WP_Post $post ): void {
		$link = self::link_of( $post );
		foreach ( $link ? self::of( $link ) : array() as $notice ) {
			printf( '<div id="%s" class="notice notice-%s inline postferry-copy-notice"><p>%s', esc_attr( $notice['id'] ), esc_attr( $notice['status'] ), esc_html( $notice['text'] ) );
			foreach ( $notice['actions'] as $action ) {
				printf( ' <a href="%s">%s</a>', esc_url( $action['url'] ), esc_html( $action['label'] ) );
			}
			echo '</p></div>';
		}
	}

	/**
	 * Returns the link of a post that follows an original, or else null.
	 */
	private static function link_of( ?\WP_Post $post ): ?Link {
		try {
			$link = $post && 'attachment' !== $post->post_type && Settings::is_paired() ? Links::get( 'post', $post->ID ) : null;
		} catch ( Failure $ignored ) {
			// WordPress has logged the database's error, and the editor must open all the same.
			return null;
		}
		return '' === Local_Edits::mode( $link ) ? null : $link;
	}

	/**
	 * Returns a copy's notices.
	 *
	 * @return array<array{id: string, status: string, text: string, actions: array[]}>
	 */
	private static function of( Link $link ): array {
		$summary  = Local_Edits::summary( $link );
		$original = array(
			'label' => __( 'View original', 'postferry' ),
			'url'   => $link->origin['url'] ?? '',
		);
		$notices  = array(
			array(
				'id'      => 'postferry-copy',
				'status'  => Local_Edits::OVERWRITE === $summary['mode'] ? 'warning' : 'info',
				'text'    => sprintf( self::sentence( $summary['mode'] ), $link->origin['site'] ),
				'actions' => '' === $original['url'] ? array() : array( $original ),
			),
		);
		if ( $summary['replaced'] ) {
			$notices[] = array(
				'id'      => 'postferry-replaced',
				'status'  => 'error',
				/* translators: 1: a website's name, 2: names of fields. */
				'text'    => sprintf( __( 'An update from %1$s replaced edits that were made here: %2$s.', 'postferry' ), $link->origin['site'], Field_Labels::listed( array_keys( $link->replaced ) ) ),
				'actions' => self::replaced_actions( $link ),
			);
		}
		return $notices;
	}

	/**
	 * Says what a mode means, with a placeholder for the original's site.
	 */
	private static function sentence( string $mode ): string {
		switch ( $mode ) {
			case Local_Edits::KEEP:
				/* translators: %s: a website's name. */
				return __( 'This is a copy from %s. What you change here stays yours, and everything else follows the original.', 'postferry' );
			case Local_Edits::LOCK:
				/* translators: %s: a website's name. */
				return __( 'This is a read-only copy from %s. Change it there, and the change arrives here.', 'postferry' );
			case Local_Edits::SHARED:
				/* translators: %s: a website's name. */
				return __( 'This post is shared with %s. What you change here changes it there too.', 'postferry' );
		}
		/* translators: %s: a website's name. */
		return __( 'This is a copy from %s. The next change there replaces what you edit here. To make it your own, unlink it in the Postferry panel.', 'postferry' );
	}

	/**
	 * Returns what can be done about replaced edits.
	 *
	 * @return array<array{label: string, url: string}>
	 */
	private static function replaced_actions( Link $link ): array {
		return array(
			array(
				'label' => __( 'Restore these edits', 'postferry' ),
				'url'   => Copy_Commands::url( 'restore', $link->id ),
			),
			array(
				'label' => __( 'Keep the update', 'postferry' ),
				'url'   => Copy_Commands::url( 'dismiss', $link->id ),
			),
		);
	}
}
