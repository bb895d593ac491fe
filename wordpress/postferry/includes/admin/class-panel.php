<?php
/**
 * The panel in the editors.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Failure;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;

/**
 * Loads the panel into the block editor and the classic editor, from what the site itself knows.
 */
final class Panel {
	/**
	 * Adds the panel to the block editor of a post.
	 */
	public static function add_to_block_editor(): void {
		$screen = get_current_screen();
		$post   = get_post();
		if ( $post && $screen && 'post' === $screen->base ) {
			self::enqueue( 'block-editor', $post );
		}
	}

	/**
	 * Adds the panel to the classic editor.
	 *
	 * @param mixed $post What is being edited; comments and links have meta boxes too.
	 */
	public static function add_to_classic_editor( string $type, $post ): void {
		$screen = get_current_screen();
		if ( $post instanceof \WP_Post && $screen && ! $screen->is_block_editor() && self::enqueue( 'classic-editor', $post ) ) {
			wp_enqueue_style( 'wp-components' );
			add_meta_box( 'postferry', __( 'Postferry', 'postferry' ), array( self::class, 'render_meta_box' ), $type, 'side', 'high', array( '__back_compat_meta_box' => true ) );
		}
	}

	/**
	 * Prints the classic editor's meta box.
	 */
	public static function render_meta_box( \WP_Post $post ): void {
		$refusal = Panel_Fields::take_refusal( $post );
		if ( '' !== $refusal ) {
			printf( '<div class="postferry-message is-error" role="alert"><p>%s</p></div>', esc_html( $refusal ) );
		}
		wp_nonce_field( Panel_Fields::NONCE . $post->ID, Panel_Fields::NONCE, false );
		Assets::mount_point( 'postferry-meta-box' );
	}

	/**
	 * Enqueues an editor's script, unless the panel would be empty. Tells whether it did.
	 */
	private static function enqueue( string $script, \WP_Post $post ): bool {
		if ( ! Settings::was_paired() ) {
			return false;
		}
		$fields = Settings::is_paired() ? Panel_Fields::of( $post ) : array();
		try {
			$origin = postferry_get_origin( $post->ID );
			$link   = $origin ? Links::get( 'post', $post->ID ) : null;
			$notes  = $link ? $link->receipts[ $link->gid ]['warnings'] ?? array() : array();
			$values = array_map( static fn( Panel_Field $field ): array => $field->value( $post ), $fields );
		} catch ( Failure $ignored ) {
			// WordPress has logged the database's error, and the editor must open all the same.
			return false;
		}
		if ( ! $fields && ! $origin ) {
			return false;
		}
		$settings = array(
			'post'        => $post->ID,
			'isNew'       => 'auto-draft' === $post->post_status,
			'values'      => (object) $values,
			'targets'     => isset( $fields['targets'] ) ? Settings::websites( $post->post_type ) : array(),
			'origin'      => $origin,
			'warnings'    => $notes,
			'unlinked'    => $origin && $origin['unlinked'],
			'idle'        => Settings::is_enabled() ? Settings::moved() : __( 'Postferry is switched off on this site. Changes are sent when it is on again.', 'postferry' ),
			'activityUrl' => Page::has_hub() && current_user_can( Page::CAPABILITY ) ? add_query_arg( 'post', $post->ID, Page::url( 'activity' ) ) : '',
		);
		Assets::configure( 'panel', 'postferryPanel', $settings );
		foreach ( $fields as $field ) {
			$field->enqueue();
		}
		Assets::enqueue( $script );
		return true;
	}
}
