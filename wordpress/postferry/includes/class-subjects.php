<?php
/**
 * The kinds of item.
 *
 * @package Postferry
 */

namespace Postferry;

/**
 * Finds the subject for a kind.
 */
final class Subjects {
	private const CLASSES = array(
		'post' => Posts\Posts::class,
		'term' => Terms\Terms::class,
		'file' => Media\Files::class,
	);

	private const COMPANION_POST_TYPES = array( 'attachment', 'wp_block', 'wp_navigation', 'product_variation', 'elementor_library' );

	/**
	 * Returns the subject for "post", "term" or "file".
	 *
	 * @throws Failure For any other kind.
	 */
	public static function get( string $kind ): Subject {
		$name = self::CLASSES[ $kind ] ?? '';
		if ( ! class_exists( $name ) ) {
			throw new Failure( 'bad_request', "There is no kind of item called \"$kind\"." );
		}
		return new $name();
	}

	/**
	 * Returns the kind of an item of the given type.
	 */
	public static function kind_of( string $type ): string {
		if ( 0 === strpos( $type, 'term:' ) ) {
			return 'term';
		}
		return 'file:' === $type ? 'file' : 'post';
	}

	/**
	 * Tells whether items of a type travel with the posts that use them.
	 */
	public static function is_companion( string $type ): bool {
		return in_array( $type, self::COMPANION_POST_TYPES, true ) || 'post' !== self::kind_of( $type );
	}
}
