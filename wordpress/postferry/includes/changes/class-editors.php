<?php
/**
 * The users behind an item.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Reading;
use Postferry\Storage\Schema;

/**
 * Remembers who has edited an item, so that the hub can hold the item to their rights on other sites.
 *
 * Administrators are left out, since nothing is closed to them.
 */
final class Editors {
	/**
	 * Records the users behind a scan's changes. The author stands in for anyone who could not have edited the post, such as a buyer, and for no user.
	 *
	 * @param int[] $actors User IDs, with 0 for none.
	 */
	public static function note( Link $link, Reading $reading, array $actors ): void {
		if ( 'post' !== $link->kind ) {
			// Only a term's creator is recorded, until someone who may edit terms has done so.
			$link->editors = array_filter( $actors ) ? null : $link->editors;
			return;
		}
		$author = (int) $reading->first( 'author' );
		foreach ( $actors as $actor ) {
			$link->editors ??= array();

			$user = self::could_edit( $actor, $reading ) ? $actor : $author;
			if ( self::is_limited( $user ) ) {
				$link->editors[ $user ] = $link->seq;
			}
		}
	}

	/**
	 * Records a user who described a new term but may not edit terms, as an Author can through the REST API.
	 */
	public static function note_term_creator( int $term_id ): void {
		$term = is_user_logged_in() ? get_term( $term_id ) : null;
		if ( $term instanceof \WP_Term && '' !== $term->description && ! current_user_can( 'edit_term', $term_id ) ) {
			Schema::ensure();
			Links::ensure( 'term', array( $term_id => "term:$term->taxonomy" ) );
			Links::update( 'term', $term_id, static fn( Link $link ) => $link->editors = array( get_current_user_id() => 0 ) );
		}
	}

	/**
	 * Returns the protocol's list of editors, with the rights that they have now.
	 *
	 * @return array<array{id: int, seq: int, edits_others: bool, edits_published: bool}>
	 */
	public static function describe( Link $link, ?Reading $reading ): array {
		// The first release recorded none.
		$author  = $link->edits && $reading ? (int) $reading->first( 'author' ) : 0;
		$editors = array();
		$type    = get_post_type_object( $link->type );
		foreach ( $link->editors ?? array_filter( array( $author => $link->seq ), array( self::class, 'is_limited' ), ARRAY_FILTER_USE_KEY ) as $id => $seq ) {
			$may       = static fn( string $name ): bool => user_can( $id, 'manage_options' ) || ( $type && user_can( $id, $type->cap->$name ?? $type->cap->edit_others_posts ) );
			$editors[] = compact( 'id', 'seq' ) + array(
				'edits_others'    => $may( 'edit_others_posts' ) && $may( 'edit_private_posts' ) && $may( 'edit_published_posts' ),
				'edits_published' => $may( 'edit_published_posts' ),
			);
		}
		return $editors;
	}

	/**
	 * Tells whether a user may edit a post.
	 */
	private static function could_edit( int $user, Reading $post ): bool {
		return $user > 0 && ( user_can( $user, 'manage_options' ) || ( post_type_exists( $post->type ) && user_can( $user, 'edit_post', $post->id ) ) );
	}

	/**
	 * Tells whether a user exists and is no administrator.
	 */
	private static function is_limited( int $user ): bool {
		return $user > 0 && get_userdata( $user ) && ! user_can( $user, 'manage_options' );
	}
}
