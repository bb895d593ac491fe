<?php
/**
 * The References tab.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * Shows the numbers that may be IDs, and lets an administrator confirm or dismiss them.
 */
final class References_Tab {
	/**
	 * Prints the tab.
	 */
	public static function render(): void {
		Assets::mount_point( 'postferry-references' );
	}

	/**
	 * Registers the tab's routes.
	 */
	public static function register_routes(): void {
		$choice = array(
			'id'      => Routes::NAME,
			'confirm' => Routes::FLAG,
		);
		Routes::add( 'references', array(), array( self::class, 'doubts' ) );
		Routes::add( 'references/settle', $choice, Routes::relay( 'references.settle' ) );
	}

	/**
	 * Returns the hub's list, with each example's edit link and the label of what its number would name.
	 *
	 * @param array{} $args None.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function doubts( array $args, bool $insist ) {
		$answer = Hub_Calls::read( 'references', $args, $insist );
		if ( is_wp_error( $answer ) ) {
			return $answer;
		}
		foreach ( $answer['doubts'] as &$doubt ) {
			foreach ( $doubt['examples'] as &$example ) {
				$id                     = (int) $example['id'];
				$example['edit_url']    = 'term' === $example['kind'] ? get_edit_term_link( $id ) : get_edit_post_link( $id, 'raw' );
				$example['named_label'] = self::label( (string) $example['named_type'] );
			}
		}
		return $answer;
	}

	/**
	 * Names a post type or a taxonomy as wp-admin does.
	 */
	private static function label( string $type ): string {
		$named = get_post_type_object( $type ) ?? get_taxonomy( $type );
		return $named ? $named->labels->singular_name : $type;
	}
}
