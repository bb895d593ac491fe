<?php
/**
 * What a write may replace.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Identity\Link;
use Postferry\Support\Wire;
use Postferry\Writing;

/**
 * Holds a write to the rights of its editors, who on their own site may not change other people's posts or terms.
 */
final class Limits {
	/**
	 * The account on this site of the post's real author, or 0.
	 */
	private int $author;

	/**
	 * The ID that the hub knows the copy to have, or 0.
	 */
	private int $copy;

	private bool $may_replace_published;

	/**
	 * The protocol's Clone, if the source hides the author's address.
	 *
	 * @var array<string, mixed>
	 */
	private array $clone;

	/**
	 * Reads the member "limits" of a write.
	 *
	 * @param mixed $json Its decoded value.
	 */
	public function __construct( $json ) {
		$this->author                = Wire::get( $json, 'author', 0 );
		$this->copy                  = Wire::get( $json, 'copy', 0 );
		$this->may_replace_published = Wire::get( $json, 'published', false );
		$this->clone                 = Wire::get( $json, 'clone', array() );
	}

	/**
	 * Tells whether an existing item may become the copy. A term may, since protect_term() keeps its description.
	 */
	public function allow_adopting( string $kind, int $id ): bool {
		$post = 'post' === $kind && $id !== $this->copy ? get_post( $id ) : null;
		if ( ! $post ) {
			return true;
		}
		$is_unpublished = in_array( $post->post_status, array( 'draft', 'pending', 'trash', 'inherit' ), true );
		$is_own         = ( $this->author > 0 && (int) $post->post_author === $this->author ) || $this->is_clone( $post );
		return $is_own && ( $is_unpublished || $this->may_replace_published );
	}

	/**
	 * Tells whether a post has the original's ID, and an author with the same ID and slug, as on a site that began as a clone.
	 */
	private function is_clone( \WP_Post $post ): bool {
		$author = Wire::get( $this->clone, 'id', 0 ) === $post->ID ? get_userdata( (int) $post->post_author ) : false;
		return $author && Wire::get( $this->clone, 'author', 0 ) === $author->ID && Wire::get( $this->clone, 'author_slug', '' ) === $author->user_nicename;
	}

	/**
	 * Keeps a write from describing a term that this site made itself.
	 */
	public function protect_term( Writing $write, ?Link $link ): void {
		if ( 'term' === $write->kind && $write->before && ! isset( $link->written['content'] ) && $write->first( 'content' ) !== $write->before->first( 'content' ) ) {
			$write->refuse( 'content', "The term \"{$write->before->first( 'title' )}\" keeps its description on this site, because the user who wrote the other may not edit terms." );
		}
	}
}
