<?php
/**
 * Addresses that change with no edit for the hub to read.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Storage\Outbox;
use Postferry\Support\Best_Effort;

/**
 * Has the hub look again when settings or an ancestor move many pages at once, or an editor moves a copy on a site that only receives.
 */
final class Address_Watcher {
	/**
	 * Holds the pattern of each post type's and taxonomy's addresses, as of the last flush of the rewrite rules.
	 */
	private const PATTERNS = 'postferry_address_patterns';

	private Site_Catch_Up $catch_up;
	private Recorder $recorder;
	private Write_Context $context;

	/**
	 * The descendants of the posts that are being deleted, by post and then by type.
	 *
	 * @var array<int, array<string, int[]>>
	 */
	private array $orphans = array();

	/**
	 * Makes the watcher.
	 */
	public function __construct( Site_Catch_Up $catch_up, Recorder $recorder, Write_Context $context ) {
		$this->catch_up = $catch_up;
		$this->recorder = $recorder;
		$this->context  = $context;
	}

	/**
	 * Reacts to a setting that addresses are made of.
	 */
	public function setting_changed(): void {
		$this->catch_up->request();
	}

	/**
	 * Notices a changed base, such as a shop's "/product/", whichever plugin's setting it is.
	 */
	public function rules_flushed(): void {
		global $wp_rewrite;
		if ( ! Settings::is_paired() ) {
			return;
		}
		$before = (array) get_option( self::PATTERNS, array() );
		$now    = wp_list_pluck( $wp_rewrite->extra_permastructs, 'struct' );
		update_option( self::PATTERNS, $now + $before, false );
		if ( array_diff_assoc( array_intersect_key( $now, $before ), $before ) ) {
			$this->catch_up->request();
		}
	}

	/**
	 * Notices a copy that has moved, and the pages that have moved with their ancestor.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $after   The post now.
	 * @param mixed $before  The post as it was.
	 */
	public function post_updated( $post_id, $after = null, $before = null ): void {
		if ( ! $after instanceof \WP_Post || ! $before instanceof \WP_Post || 'auto-draft' === $before->post_status ) {
			return;
		}
		$place = static fn( \WP_Post $post ): array => array( $post->post_name, $post->post_parent, $post->post_status, $post->post_date, $post->post_type, $post->post_author );
		if ( $place( $after ) !== $place( $before ) ) {
			$this->copy_moved( 'post', $after->ID, $after->post_type );
		}
		if ( ( $after->post_name !== $before->post_name || $after->post_parent !== $before->post_parent ) && is_post_type_hierarchical( $before->post_type ) ) {
			$this->descendants_moved( $this->descendants( $before->ID, $before->post_type ), $before->post_type );
		}
	}

	/**
	 * Notes a post's descendants while they can still be found.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $post    The post.
	 */
	public function deleting_post( $post_id, $post = null ): void {
		if ( ! $post instanceof \WP_Post || 'revision' === $post->post_type ) {
			return;
		}
		// A page keeps its children when it is given another type.
		$sent_types = array_filter( Settings::pairing()['send_types'], 'is_post_type_hierarchical' );
		foreach ( array_unique( array_merge( $sent_types, array_filter( array( $post->post_type ), 'is_post_type_hierarchical' ) ) ) as $type ) {
			$this->orphans[ $post->ID ][ $type ] = $this->descendants( $post->ID, $type );
		}
	}

	/**
	 * Notices the pages that have moved up with the deletion of their ancestor.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $post    The post.
	 */
	public function post_deleted( $post_id, $post = null ): void {
		if ( $post instanceof \WP_Post ) {
			foreach ( $this->orphans[ $post->ID ] ?? array() as $type => $ids ) {
				$this->descendants_moved( $ids, $type );
			}
			unset( $this->orphans[ $post->ID ] );
		}
	}

	/**
	 * Notices a copy whose address names its terms, and which has been given others.
	 *
	 * @param mixed $post_id  The post's ID.
	 * @param mixed $terms    The terms as they were named.
	 * @param mixed $after    Their term taxonomy IDs.
	 * @param mixed $taxonomy Their taxonomy.
	 * @param mixed $append   Whether they were added to the others.
	 * @param mixed $before   The former term taxonomy IDs.
	 */
	public function terms_set( $post_id, $terms = array(), $after = array(), $taxonomy = '', $append = false, $before = array() ): void {
		if ( Settings::is_paired() && wp_parse_id_list( $after ) !== wp_parse_id_list( $before ) && self::is_in_post_addresses( "%$taxonomy%" ) ) {
			$this->copy_moved( 'post', (int) $post_id, (string) get_post_type( (int) $post_id ) );
		}
	}

	/**
	 * Notices a term that is about to move, and with it the posts whose addresses name their terms.
	 *
	 * @param mixed $columns  The term's new name and slug.
	 * @param mixed $term_id  The term's ID.
	 * @param mixed $taxonomy Its taxonomy.
	 * @param mixed $changes  Its new values, the parent among them.
	 * @return mixed The columns.
	 */
	public function term_updating( $columns, $term_id = 0, $taxonomy = '', $changes = array() ) {
		$term = Settings::is_paired() ? get_term( (int) $term_id ) : null;
		if ( ! $term instanceof \WP_Term ) {
			return $columns;
		}
		if ( ( $columns['slug'] ?? '' ) === $term->slug && (int) ( $changes['parent'] ?? 0 ) === $term->parent ) {
			return $columns;
		}
		$this->term_moved( $term );
		return $columns;
	}

	/**
	 * Notices the children of a deleted term, which WordPress moves up with SQL.
	 *
	 * @param mixed $tt_ids Their term taxonomy IDs.
	 */
	public function terms_moved_up( $tt_ids ): void {
		foreach ( Settings::is_paired() ? (array) $tt_ids : array() as $tt_id ) {
			$term = get_term_by( 'term_taxonomy_id', $tt_id );
			if ( $term instanceof \WP_Term ) {
				$this->term_moved( $term );
			}
		}
	}

	/**
	 * Notices an author whose posts have moved.
	 *
	 * @param mixed $user_id The user's ID.
	 * @param mixed $before  The user as it was.
	 */
	public function user_updated( $user_id, $before = null ): void {
		if ( $before instanceof \WP_User && self::is_in_post_addresses( '%author%' ) && get_the_author_meta( 'user_nicename', (int) $user_id ) !== $before->user_nicename ) {
			$this->catch_up->request();
		}
	}

	/**
	 * Tells the hub of a term's new address, which may be part of those of its posts.
	 */
	private function term_moved( \WP_Term $term ): void {
		if ( self::is_in_post_addresses( "%$term->taxonomy%" ) ) {
			$this->catch_up->request();
		} else {
			$this->copy_moved( 'term', $term->term_id, "term:$term->taxonomy" );
		}
	}

	/**
	 * Lists the pages below one that an editor moves. The hub cannot find them through ancestors that it has never read.
	 *
	 * @return int[]
	 */
	private function descendants( int $post_id, string $type ): array {
		if ( ! Settings::is_paired() || $this->context->is_hub_writing() ) {
			return array();
		}
		$found = array();
		Best_Effort::run(
			static function () use ( $post_id, $type, &$found ): void {
				global $wpdb;
				$level = array( $post_id );
				while ( $level ) {
					$children = Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_parent IN (" . Db::ids( $level ) . ') AND post_type = %s', $type );
					// A damaged tree may have a loop.
					$level = array_diff( $children, $found );
					$found = array_merge( $found, $level );
				}
			}
		);
		return $found;
	}

	/**
	 * Has the hub look again at those of some pages that it knows.
	 *
	 * @param int[] $ids The pages.
	 */
	private function descendants_moved( array $ids, string $type ): void {
		foreach ( array_chunk( $ids, 500 ) as $some ) {
			Best_Effort::run(
				function () use ( $some, $type ): void {
					$known = array_filter( Links::of( 'post', $some ), static fn( Link $link ): bool => ( $link->seq || $link->rev ) && ! $link->unlinked );
					if ( $known && Watched_Types::includes( $type ) ) {
						Outbox::put( 'post', array_keys( $known ) );
						$this->recorder->request_collection();
						return;
					}
					foreach ( array_keys( $known ) as $id ) {
						$this->copy_moved( 'post', $id, $type );
					}
				}
			);
		}
	}

	/**
	 * Tells the hub of a copy whose edits it does not read.
	 */
	private function copy_moved( string $kind, int $id, string $type ): void {
		if ( ! Settings::is_paired() || $this->context->is_hub_writing() || Watched_Types::includes( $type ) ) {
			return;
		}
		Best_Effort::run(
			function () use ( $kind, $id ): void {
				$link = Links::get( $kind, $id );
				if ( $link && $link->rev && ! $link->unlinked ) {
					$this->catch_up->request( $link->gid );
				}
			}
		);
	}

	/**
	 * Tells whether the addresses of some type of post hold a tag such as "%category%".
	 */
	private static function is_in_post_addresses( string $tag ): bool {
		global $wp_rewrite;
		$patterns = wp_list_pluck( array_intersect_key( $wp_rewrite->extra_permastructs, get_post_types() ), 'struct' );
		return false !== strpos( implode( ' ', $patterns ) . ' ' . get_option( 'permalink_structure' ), $tag );
	}
}
