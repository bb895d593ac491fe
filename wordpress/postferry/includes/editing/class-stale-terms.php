<?php
/**
 * The terms and template of a save that overlaps a write by the hub.
 *
 * @package Postferry
 */

namespace Postferry\Editing;

/**
 * WordPress sets a post's categories and template again on every save, as it read them. This keeps what has changed in between.
 *
 * There is no filter for the terms that it sets. But a save that adds a term which it believed to be there,
 * or removes one that it never saw, has undone another's change, and that is put right at once.
 */
final class Stale_Terms {
	private const TEMPLATE = '_wp_page_template';

	/**
	 * The terms that the request believes each post to have: by post, by taxonomy, with term_taxonomy_ids as keys.
	 *
	 * @var array<int, array<string, array<int, bool>>>
	 */
	private array $believed = array();

	/**
	 * What to put right, in the same form: true to add a term again, and false to remove it.
	 *
	 * @var array<int, array<string, array<int, bool>>>
	 */
	private array $undone = array();

	/**
	 * The templates as they were read, by post.
	 *
	 * @var array<int, mixed>
	 */
	private array $templates = array();

	/**
	 * Notes what the request has read of a post whose save begins. It asks only the caches.
	 */
	public function begin( int $id, string $type ): void {
		$this->end( $id );
		foreach ( get_object_taxonomies( $type ) as $taxonomy ) {
			$terms = get_object_term_cache( $id, $taxonomy );
			if ( is_array( $terms ) ) {
				$this->believed[ $id ][ $taxonomy ] = array_fill_keys( array_column( $terms, 'term_taxonomy_id' ), true );
			}
		}
		$this->templates[ $id ] = wp_cache_get( $id, 'post_meta' )[ self::TEMPLATE ][0] ?? null;

		add_action( 'added_term_relationship', array( $this, 'added' ), PHP_INT_MIN, 3 );
		add_action( 'deleted_term_relationships', array( $this, 'removed' ), PHP_INT_MIN, 3 );
		add_action( 'set_object_terms', array( $this, 'put_right' ), PHP_INT_MIN, 4 );
		add_filter( 'update_post_metadata', array( $this, 'keep_template' ), 1, 4 );
		add_action( 'transition_post_status', array( $this, 'saved' ), PHP_INT_MIN, 3 );
		add_action( 'edit_attachment', array( $this, 'end' ), PHP_INT_MIN );
	}

	/**
	 * Notes a term that was added.
	 *
	 * @param mixed $id       The post's ID.
	 * @param mixed $term     The term_taxonomy_id.
	 * @param mixed $taxonomy Its taxonomy.
	 */
	public function added( $id, $term, $taxonomy = '' ): void {
		$this->note( (int) $id, (string) $taxonomy, (int) $term, true );
	}

	/**
	 * Notes terms that were removed.
	 *
	 * @param mixed $id       The post's ID.
	 * @param mixed $terms    The term_taxonomy_ids.
	 * @param mixed $taxonomy Their taxonomy.
	 */
	public function removed( $id, $terms, $taxonomy = '' ): void {
		foreach ( (array) $terms as $term ) {
			$this->note( (int) $id, (string) $taxonomy, (int) $term, false );
		}
	}

	/**
	 * Makes again the changes that setting a taxonomy's terms has undone.
	 *
	 * @param mixed $id       The post's ID.
	 * @param mixed $terms    What was set.
	 * @param mixed $tt_ids   The same, as term_taxonomy_ids.
	 * @param mixed $taxonomy The taxonomy.
	 */
	public function put_right( $id, $terms = null, $tt_ids = null, $taxonomy = '' ): void {
		$undone = $this->undone[ (int) $id ][ $taxonomy ] ?? array();
		unset( $this->undone[ (int) $id ][ $taxonomy ], $this->believed[ (int) $id ][ $taxonomy ] );
		foreach ( $undone as $tt_id => $belongs ) {
			$term = get_term_by( 'term_taxonomy_id', $tt_id );
			if ( ! $term instanceof \WP_Term ) {
				continue;
			}
			if ( $belongs ) {
				wp_add_object_terms( (int) $id, $term->term_id, $taxonomy );
			} else {
				wp_remove_object_terms( (int) $id, $term->term_id, $taxonomy );
			}
		}
	}

	/**
	 * Skips setting the template that was read.
	 *
	 * @param mixed $done  Null unless another plugin has done the write.
	 * @param mixed $id    The post's ID.
	 * @param mixed $key   The key.
	 * @param mixed $value The value.
	 * @return mixed
	 */
	public function keep_template( $done, $id, $key, $value ) {
		return null === $done && self::TEMPLATE === $key && null !== $value && ( $this->templates[ (int) $id ] ?? null ) === $value ? false : $done;
	}

	/**
	 * Ends a save, at the first hook after its terms and template.
	 *
	 * @param mixed $status The new status.
	 * @param mixed $former The former status.
	 * @param mixed $post   The post.
	 */
	public function saved( $status, $former = '', $post = null ): void {
		$this->end( $post->ID ?? 0 );
	}

	/**
	 * Forgets a post.
	 *
	 * @param mixed $id Its ID.
	 */
	public function end( $id ): void {
		unset( $this->believed[ (int) $id ], $this->undone[ (int) $id ], $this->templates[ (int) $id ] );
	}

	/**
	 * Notes that a post now has a term, or lacks it.
	 */
	private function note( int $id, string $taxonomy, int $term, bool $has ): void {
		if ( ! isset( $this->believed[ $id ][ $taxonomy ] ) ) {
			return;
		}
		if ( ( $this->believed[ $id ][ $taxonomy ][ $term ] ?? false ) === $has ) {
			$this->undone[ $id ][ $taxonomy ][ $term ] = ! $has;
		}
		$this->believed[ $id ][ $taxonomy ][ $term ] = $has;
	}
}
