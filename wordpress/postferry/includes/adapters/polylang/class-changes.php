<?php
/**
 * Changes that concern Polylang's adapter.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Polylang;

use Postferry\Items\Serialized;
use Postferry\Services;
use Postferry\Support\Best_Effort;

/**
 * Marks items whose language or translations changed, and keeps copies in step with edits made on this site.
 */
final class Changes {
	/**
	 * The posts that this request changed, as keys.
	 *
	 * @var array<int, bool>
	 */
	private array $edited = array();

	/**
	 * Adds the hooks.
	 */
	public function watch(): void {
		add_action( 'added_term_relationship', array( $this, 'tied' ), 10, 3 );
		add_action( 'deleted_term_relationships', array( $this, 'tied' ), 10, 3 );
		add_action( 'edit_terms', array( $this, 'group' ), 10, 2 );
		add_action( 'pre_delete_term', array( $this, 'group' ), 10, 2 );

		add_action( 'wp_after_insert_post', array( $this, 'edited' ) );
		add_action( 'set_object_terms', array( $this, 'edited' ) );
		foreach ( array( 'added', 'updated', 'deleted' ) as $verb ) {
			add_action( "{$verb}_post_meta", fn( $meta_id, $id = 0, $key = '' ) => '_edit_lock' === $key || $this->edited( $id ), 10, 3 );
		}
		add_action( 'before_delete_post', array( $this, 'deleting' ), 5 );
	}

	/**
	 * Marks an item that gained or lost a language or a group.
	 *
	 * @param mixed $id       The item's ID.
	 * @param mixed $terms    The terms.
	 * @param mixed $taxonomy Their taxonomy.
	 */
	public function tied( $id, $terms = array(), $taxonomy = '' ): void {
		if ( in_array( $taxonomy, array( 'language', 'post_translations', 'term_language', 'term_translations' ), true ) ) {
			postferry_mark_changed( (int) $id, 0 === strpos( $taxonomy, 'term_' ) ? 'term' : 'post' );
		}
	}

	/**
	 * Marks the members of a group that is about to change.
	 *
	 * @param mixed $term_id  The group's term.
	 * @param mixed $taxonomy Its taxonomy.
	 */
	public function group( $term_id, $taxonomy = '' ): void {
		if ( 'post_translations' === $taxonomy || 'term_translations' === $taxonomy ) {
			foreach ( array_filter( (array) Serialized::for_hooks( get_term( (int) $term_id )->description ?? '' ), 'is_numeric' ) as $id ) {
				$this->tied( $id, array(), $taxonomy );
			}
		}
	}

	/**
	 * Notes a post whose copies may have to follow. They do at the end of the request, when all its fields are stored.
	 *
	 * @param mixed $id The post's ID.
	 */
	public function edited( $id ): void {
		if ( (int) $id > 0 && ! Services::write_context()->is_hub_writing() && ! Copies::is_writing() && ! ( is_multisite() && ms_is_switched() ) ) {
			$this->edited[ (int) $id ] = true;
			add_action( 'shutdown', array( $this, 'follow' ), 100 );
		}
	}

	/**
	 * Updates the copies of the posts that changed.
	 */
	public function follow(): void {
		foreach ( array_keys( $this->edited ) as $id ) {
			Best_Effort::run( static fn() => Copies::update( $id, '' ) );
		}
		$this->edited = array();
	}

	/**
	 * Trashes the copies of a post that is being deleted for good.
	 *
	 * @param mixed $id The post's ID.
	 */
	public function deleting( $id ): void {
		if ( Copies::supports( (string) get_post_type( (int) $id ) ) ) {
			Best_Effort::run( static fn() => Copies::retire( Copies::of( (int) $id ) ) );
		}
	}
}
