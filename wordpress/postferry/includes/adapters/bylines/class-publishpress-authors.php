<?php
/**
 * PublishPress Authors.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Bylines;

use MultipleAuthors\Classes\Objects\Author;
use MultipleAuthors\Classes\Utils;

/**
 * A term names its user in meta. A guest is only a term, and travels as one.
 */
final class PublishPress_Authors extends Bylines {
	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'publishpress-authors';
	}

	/**
	 * Reports the plugin's name.
	 *
	 * @return array<string, string>
	 */
	public function report(): array {
		return array( 'title' => 'PublishPress Authors' );
	}

	/**
	 * Lists what the plugin works out on each site.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array( 'ppma_authors_name' );
	}

	/**
	 * Returns the row for an author's term.
	 */
	protected function person( \WP_Term $term ): string {
		$user = (int) get_term_meta( $term->term_id, 'user_id', true );
		return $user && get_userdata( $user ) ? "user:$user" : "term:$term->term_id";
	}

	/**
	 * Returns the ID of a person's term.
	 */
	protected function term( string $kind, int $id ): int {
		if ( 'user' === $kind ) {
			$author = Author::get_by_user_id( $id ) ?: Author::create_from_user( $id );
			return $author instanceof Author ? (int) $author->term_id : 0;
		}
		return 'term' === $kind && term_exists( $id, self::TAXONOMY ) ? $id : 0;
	}

	/**
	 * Has the plugin store the names, and clear its caches.
	 */
	protected function assigned( int $post_id ): void {
		$terms = wp_get_object_terms( $post_id, self::TAXONOMY, array( 'orderby' => 'term_order' ) );
		Utils::set_post_authors_name_meta( $post_id, array_map( static fn( \WP_Term $term ) => Author::get_by_term_id( $term->term_id ), is_array( $terms ) ? $terms : array() ) );
		do_action( 'publishpress_authors_flush_cache', $post_id );
	}
}
