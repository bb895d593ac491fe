<?php
/**
 * The terms in a submitted form.
 *
 * @package Postferry
 */

namespace Postferry\Editing;

/**
 * WordPress has no filter for the terms that it sets, so untouched ones are taken out of the form.
 */
final class Form_Terms {
	/**
	 * Removes the taxonomies that keep their stored terms from $_POST.
	 */
	public static function drop_untouched( Untouched_Fields $guard ): void {
		if ( isset( $_POST['post_category'] ) && $guard->keeps( 'tax:category', self::ids( (array) $_POST['post_category'] ) ) ) {
			unset( $_POST['post_category'] );
		}
		if ( is_string( $_POST['post_format'] ?? null ) ) {
			$term = get_term_by( 'slug', 'post-format-' . sanitize_key( $_POST['post_format'] ), 'post_format' );
			if ( ( $term || ! $_POST['post_format'] ) && $guard->keeps( 'tax:post_format', self::ids( $term ? array( $term->term_id ) : array() ) ) ) {
				unset( $_POST['post_format'] );
			}
		}
		foreach ( is_array( $_POST['tax_input'] ?? null ) ? $_POST['tax_input'] : array() as $name => $terms ) {
			$taxonomy = get_taxonomy( (string) $name );
			$sanitize = $taxonomy instanceof \WP_Taxonomy ? $taxonomy->meta_box_sanitize_cb : null;
			if ( ! is_callable( $sanitize ) ) {
				continue;
			}
			if ( $guard->keeps( "tax:$name", self::ids( (array) $sanitize( $name, $terms ) ) ) ) {
				unset( $_POST['tax_input'][ $name ] );
			}
		}
	}

	/**
	 * Does the same for the classic editor's autosave, whose data WordPress has already taken from $_POST.
	 *
	 * @param array<string, mixed> $autosave What the page sent.
	 */
	public static function drop_from_autosave( Untouched_Fields $guard, array $autosave ): void {
		$priority = has_filter( 'heartbeat_received', 'heartbeat_autosave' );
		if ( false !== $priority && is_string( $autosave['catslist'] ?? null ) && $guard->keeps( 'tax:category', self::ids( explode( ',', $autosave['catslist'] ) ) ) ) {
			unset( $autosave['catslist'] );
			remove_filter( 'heartbeat_received', 'heartbeat_autosave', $priority );
			add_filter( 'heartbeat_received', static fn( $response ) => heartbeat_autosave( $response, array( 'wp_autosave' => $autosave ) ), $priority );
		}
	}

	/**
	 * Returns terms as rows, without the 0 that stands for an empty list. A new term is still its name.
	 *
	 * @param mixed[] $terms Submitted terms.
	 * @return string[]
	 */
	private static function ids( array $terms ): array {
		return array_values( array_unique( array_filter( array_map( 'strval', array_filter( $terms, 'is_scalar' ) ) ) ) );
	}
}
