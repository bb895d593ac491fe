<?php
/**
 * Plugins that give a post several authors.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Bylines;

use Postferry\Adapters\Bundled;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Sends the people behind a post's terms of the taxonomy "author", since each site makes those terms for its own accounts.
 *
 * The field "{name}:byline" has a row for each, in order: "user:12", or a guest as "post:34" or "term:56".
 */
abstract class Bylines extends Bundled {
	protected const TAXONOMY = 'author';

	/**
	 * Returns the row for an author's term, or "" if nobody stands behind it.
	 */
	abstract protected function person( \WP_Term $term ): string;

	/**
	 * Returns the ID of a person's term, which it makes if need be, or 0.
	 *
	 * @param string $kind "user", "post" or "term".
	 */
	abstract protected function term( string $kind, int $id ): int;

	/**
	 * Replaces the terms with the people.
	 */
	public function read( Reading $item ): void {
		if ( ! isset( $item->fields[ 'tax:' . self::TAXONOMY ] ) ) {
			return;
		}
		$item->remove( 'tax:' . self::TAXONOMY );
		if ( ! $this->has_byline( $item->type ) ) {
			return;
		}
		$terms = array_filter( array_map( 'get_term', self::term_ids( $item->id ) ), static fn( $term ): bool => $term instanceof \WP_Term );
		$item->set( $this->field(), array_filter( array_map( fn( \WP_Term $term ): string => $this->person( $term ), $terms ) ) );
		foreach ( array( 'user', 'post', 'term' ) as $to ) {
			$item->hint( compact( 'to' ) + array( 'field' => $this->field() ) + array( 'prefix' => "$to:" ) );
		}
	}

	/**
	 * Takes the field over.
	 */
	public function prepare( Writing $write ): void {
		if ( 'post' === $write->kind && $this->has_byline( $write->type ) && is_object_in_taxonomy( $write->type, self::TAXONOMY ) ) {
			$write->take( $this->field() );
		}
	}

	/**
	 * Assigns the terms, after the plugin's own hooks have chosen some.
	 */
	public function written( Writing $write ): void {
		$people = $write->taken[ $this->field() ] ?? $write->sent[ $this->field() ] ?? $write->before->fields[ $this->field() ] ?? null;
		if ( null === $people || ! is_object_in_taxonomy( $write->type, self::TAXONOMY ) ) {
			return;
		}
		$terms = array();
		foreach ( preg_grep( '/^(?:user|post|term):[1-9]\d*\z/', $people ) as $person ) {
			$terms[] = $this->term( (string) strstr( $person, ':', true ), (int) substr( $person, 5 ) );
		}
		$terms = self::ids( $terms );
		if ( self::term_ids( $write->id ) !== $terms && ( $terms || isset( $write->taken[ $this->field() ] ) ) ) {
			wp_set_object_terms( $write->id, $terms, self::TAXONOMY );
			self::put_in_order( $write->id, $terms );
			$this->assigned( $write->id );
			clean_post_cache( $write->id );
		}
	}

	/**
	 * Tells whether the terms on posts of a type are a byline.
	 */
	protected function has_byline( string $type ): bool {
		return '' !== $type;
	}

	/**
	 * Lets the plugin catch up with a post's new terms.
	 */
	protected function assigned( int $post_id ): void {}

	/**
	 * Names the field.
	 */
	private function field(): string {
		return $this->name() . ':byline';
	}

	/**
	 * Stores the order of a post's terms.
	 *
	 * @param int[] $terms Their IDs.
	 */
	private static function put_in_order( int $post_id, array $terms ): void {
		global $wpdb;
		foreach ( $terms as $at => $term ) {
			Db::run( "UPDATE $wpdb->term_relationships SET term_order = %d WHERE object_id = %d AND term_taxonomy_id = %d", $at + 1, $post_id, get_term( $term )->term_taxonomy_id );
		}
		wp_cache_set_terms_last_changed();
	}

	/**
	 * Loads a post's terms in their order.
	 *
	 * @return int[]
	 */
	private static function term_ids( int $post_id ): array {
		global $wpdb;
		return Db::numbers( "SELECT term_id FROM $wpdb->term_relationships JOIN $wpdb->term_taxonomy USING (term_taxonomy_id) WHERE object_id = %d AND taxonomy = %s ORDER BY term_order, term_id", $post_id, self::TAXONOMY );
	}
}
