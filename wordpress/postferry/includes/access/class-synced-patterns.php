<?php
/**
 * The text that a post takes from synced patterns.
 *
 * @package Postferry
 */

namespace Postferry\Access;

/**
 * Lets a check see that text as a part of the post.
 */
final class Synced_Patterns {
	/**
	 * Puts each pattern's content in the place of its block.
	 *
	 * @param int[] $outer The patterns that the content stands in, since one may include itself.
	 */
	public static function expand( string $content, array $outer = array() ): string {
		$insert = static function ( array $block ) use ( $outer ): string {
			$id      = (int) ( json_decode( $block[1], true )['ref'] ?? 0 );
			$pattern = $id && ! in_array( $id, $outer, true ) ? get_post( $id ) : null;
			return $pattern && 'wp_block' === $pattern->post_type ? self::expand( $pattern->post_content, array_merge( $outer, array( $id ) ) ) : '';
		};
		return preg_replace_callback( '#<!--\s+wp:(?:core/)?block\s+(\{[^>]*\})\s+/?-->#', $insert, $content ) ?? $content;
	}
}
