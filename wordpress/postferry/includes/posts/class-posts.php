<?php
/**
 * Posts as items.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Items\Batch_Search;
use Postferry\Items\Kind;
use Postferry\Items\Meta;
use Postferry\Items\Site_Local;
use Postferry\Storage\Db;
use Postferry\Support\Type_Rights;
use Postferry\Writing;

/**
 * The handler for posts of every type, attachments included.
 */
final class Posts extends Kind {
	/**
	 * Reads posts.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array<int, \Postferry\Reading>
	 */
	public function read( array $ids ): array {
		return Reader::read( $ids );
	}

	/**
	 * Names posts.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array<int, array{type: string, slug: string}>
	 */
	public function identify( array $ids ): array {
		global $wpdb;
		$found = array();
		foreach ( Db::rows( "SELECT ID, post_type, post_name, post_status, SUBSTR( post_title, 1, 200 ) AS title FROM $wpdb->posts WHERE ID IN (" . Db::ids( $ids ) . ") AND post_status <> 'auto-draft' ORDER BY ID" ) as $post ) {
			if ( ! Site_Local::is_post_type( $post->post_type ) ) {
				$found[ (int) $post->ID ] = array(
					'type'  => $post->post_type,
					'slug'  => Slugs::real( $post->post_name, 'trash' === $post->post_status, array() ),
					'title' => wp_check_invalid_utf8( $post->title ),
				);
			}
		}
		return $found;
	}

	/**
	 * Fills the cache.
	 *
	 * @param int[] $ids Post IDs.
	 */
	public function prime( array $ids ): void {
		_prime_post_caches( $ids, false !== strpos( (string) get_option( 'permalink_structure' ), '%category%' ), false );
	}

	/**
	 * Returns a post's permalink and its plain address.
	 *
	 * @return array<string, string>
	 */
	public function urls( int $id ): array {
		$type  = (string) get_post_type( $id );
		$query = array(
			'page'       => 'page_id',
			'attachment' => 'attachment_id',
		);
		return array(
			'@page'  => post_type_exists( $type ) ? (string) get_permalink( $id ) : home_url( "/?p=$id" ),
			'@query' => home_url( '/?' . ( $query[ $type ] ?? 'p' ) . "=$id" ),
		);
	}

	/**
	 * Lists a post's ancestors, if its address holds their slugs.
	 *
	 * @return int[]|null
	 */
	public function ancestors( int $id ): ?array {
		return Slugs::depends_on_parent( (string) get_post_type( $id ) ) ? get_post_ancestors( $id ) : null;
	}

	/**
	 * Raw content, meta and passwords are for those who may edit the post.
	 */
	public function can_read( int $id ): bool {
		return Type_Rights::allow( get_post_type_object( (string) get_post_type( $id ) ), 'edit_post', $id );
	}

	/**
	 * Finds posts that are like the write. Attachments are adopted by their files instead.
	 *
	 * @return int[]
	 */
	public function adoptable( Writing $write, bool $match_slug, Batch_Search $batch ): array {
		return 'attachment' === $write->type ? array() : Adoption_Candidates::of( $write, $match_slug, $batch );
	}

	/**
	 * Checks a write.
	 */
	public function check( Writing $write ): void {
		Rules::check( $write );
	}

	/**
	 * Writes a post.
	 */
	public function write( Writing $write ): void {
		( new Writer( $write ) )->run();
	}

	/**
	 * Puts the modification time back, if a hook or an adapter has saved the post once more.
	 */
	public function finish( Writing $write ): void {
		global $wpdb;
		$post = '' === $write->first( 'modified' ) ? null : get_post( $write->id );
		if ( ! $post ) {
			return;
		}
		$columns = Dates::columns( 'modified', $write->sent['modified'] ?? $write->before->fields['modified'] );
		if ( $post->post_modified_gmt !== $columns['post_modified_gmt'] && $post->post_modified !== $columns['post_modified'] ) {
			Db::checked( $wpdb->update( $wpdb->posts, $columns, array( 'ID' => $write->id ) ) );
			clean_post_cache( $write->id );
		}
	}

	/**
	 * Keeps the post as it is in a revision.
	 *
	 * @param string[] $fields The fields about to be overwritten.
	 */
	public function preserve( Writing $write, array $fields ): bool {
		return Revisions::keep( $write, $fields );
	}

	/**
	 * Locks posts with their meta and terms.
	 *
	 * @param int[] $ids Post IDs.
	 */
	public function lock( array $ids ): void {
		global $wpdb;
		Db::run( "SELECT ID FROM $wpdb->posts WHERE ID IN (" . Db::ids( $ids ) . ') FOR UPDATE' );
		( new Meta( 'post' ) )->lock( $ids );
		Db::run( "SELECT object_id FROM $wpdb->term_relationships WHERE object_id IN (" . Db::ids( $ids ) . ') FOR UPDATE' );
		// The cache may be older than the lock. Nothing has changed yet, so no hook fires.
		foreach ( $ids as $id ) {
			wp_cache_delete( $id, 'posts' );
			wp_cache_delete( $id, 'post_meta' );
			clean_object_term_cache( $id, (string) get_post_type( $id ) );
		}
	}

	/**
	 * A post is hidden by its status or password, or by its parent's.
	 */
	public function is_hidden_from( int $id, int $user ): bool {
		return Visibility::is_hidden_from( $id, $user );
	}
}
