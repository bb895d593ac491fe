<?php
/**
 * Co-Authors Plus.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Bylines;

use Postferry\Writing;

/**
 * A term's slug names a user, or a guest, who is a post and travels as an embedded item.
 */
final class Co_Authors_Plus extends Bylines {
	private const GUEST_TYPE = 'guest-author';

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'co-authors-plus';
	}

	/**
	 * Reports the plugin's name.
	 *
	 * @return array<string, string>
	 */
	public function report(): array {
		return array( 'title' => 'Co-Authors Plus' );
	}

	/**
	 * Keeps home a guest's tie to an account. The same login may be somebody else's on another site.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array( 'cap-linked_account' );
	}

	/**
	 * Shares a guest that this site has already, since the plugin tells guests by their slug.
	 */
	public function adopt( Writing $write ): int {
		return self::GUEST_TYPE === $write->type ? get_page_by_path( $write->first( 'slug' ), OBJECT, array( self::GUEST_TYPE ) )->ID ?? 0 : 0;
	}

	/**
	 * Also gives an arriving guest the term that the plugin expects.
	 */
	public function written( Writing $write ): void {
		if ( self::GUEST_TYPE === $write->type && $this->guests() ) {
			$this->guests()->delete_guest_author_cache( $write->id );
			wp_set_object_terms( $write->id, array_filter( array( $this->term( 'post', $write->id ) ) ), self::TAXONOMY );
		}
		parent::written( $write );
	}

	/**
	 * Returns the row for an author's term.
	 */
	protected function person( \WP_Term $term ): string {
		$person = $GLOBALS['coauthors_plus']->get_coauthor_by( 'user_nicename', $term->slug );
		if ( ! $person ) {
			return '';
		}
		return ( self::GUEST_TYPE === $person->type ? 'post:' : 'user:' ) . $person->ID;
	}

	/**
	 * Returns the ID of a person's term.
	 */
	protected function term( string $kind, int $id ): int {
		$person = 'user' === $kind ? get_userdata( $id ) : null;
		if ( 'post' === $kind && $this->guests() ) {
			$person = $this->guests()->get_guest_author_by( 'ID', $id, true );
		}
		return $person ? $GLOBALS['coauthors_plus']->update_author_term( $person )->term_id ?? 0 : 0;
	}

	/**
	 * A guest's own term is no byline.
	 */
	protected function has_byline( string $type ): bool {
		return self::GUEST_TYPE !== $type;
	}

	/**
	 * Clears the plugin's cache.
	 */
	protected function assigned( int $post_id ): void {
		wp_cache_delete( "coauthors_post_$post_id", 'co-authors-plus' );
	}

	/**
	 * Returns the plugin's service for guests, or null if they are switched off.
	 */
	private function guests(): ?object {
		return $GLOBALS['coauthors_plus']->guest_authors ?? null;
	}
}
