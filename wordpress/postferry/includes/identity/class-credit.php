<?php
/**
 * The credit line of a copy.
 *
 * @package Postferry
 */

namespace Postferry\Identity;

use Postferry\Failure;

/**
 * Ends a copy with a line that names its original. The line is added as the post is shown, so it is never an edit.
 */
final class Credit {
	/**
	 * Marks the posts that have a line. WordPress loads a post's meta anyway, so other posts cost no query.
	 */
	private const META = '_postferry_credit';

	/**
	 * Brings the mark in line with a link's origin.
	 */
	public static function mark( Link $link ): void {
		if ( empty( $link->origin['credit'] ) ) {
			delete_post_meta( $link->id, self::META );
		} else {
			update_post_meta( $link->id, self::META, '1' );
		}
	}

	/**
	 * Filters the content of a post that is shown whole: on its own page, or in a feed.
	 *
	 * @param mixed $content The content so far.
	 * @return mixed
	 */
	public static function append( $content ) {
		$post = $GLOBALS['post'] ?? null;
		if ( ! is_string( $content ) || ! $post instanceof \WP_Post || ! isset( wp_cache_get( $post->ID, 'post_meta' )[ self::META ] ) ) {
			return $content;
		}
		$is_whole = is_feed() || ( is_singular() && get_queried_object_id() === $post->ID );
		// Excerpts, and text within the post, pass through this filter too.
		$is_part = doing_filter( 'get_the_excerpt' ) || count( array_keys( $GLOBALS['wp_current_filter'], 'the_content', true ) ) > 1;
		return $is_whole && ! $is_part && ! post_password_required( $post ) ? $content . self::line( $post->ID ) : $content;
	}

	/**
	 * Returns the line as HTML, or "" for a copy that was unlinked.
	 */
	private static function line( int $post_id ): string {
		try {
			$link = Links::get( 'post', $post_id );
		} catch ( Failure $ignored ) {
			return '';
		}
		if ( ! $link || $link->unlinked || empty( $link->origin['credit'] ) ) {
			return '';
		}
		$url    = $link->origin['url'];
		$anchor = sprintf( '<a href="%s">%s</a>', esc_url( $url ), esc_html( (string) preg_replace( '/^www\./', '', (string) wp_parse_url( $url, PHP_URL_HOST ) ) ) );
		/* translators: %s: a link to the original, which shows its website's domain. */
		$line = '<p class="postferry-credit">' . sprintf( esc_html__( 'First published on %s.', 'postferry' ), $anchor ) . '</p>';

		/**
		 * Filters the credit line of a copy.
		 *
		 * @param string $line    The line, as HTML.
		 * @param string $url     The original's address.
		 * @param int    $post_id The copy.
		 */
		return "\n" . apply_filters( 'postferry_credit_line', $line, $url, $post_id );
	}
}
