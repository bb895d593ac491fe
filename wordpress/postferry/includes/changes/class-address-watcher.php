<?php
/**
 * Addresses that change with no edit for the hub to read.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Support\Best_Effort;

/**
 * Has the hub look again when settings move many pages at once, or an editor moves a copy on a site that only receives.
 */
final class Address_Watcher {
	/**
	 * Holds the pattern of each post type's and taxonomy's addresses, as of the last flush of the rewrite rules.
	 */
	private const PATTERNS = 'postferry_address_patterns';

	private Site_Catch_Up $catch_up;
	private Write_Context $context;

	/**
	 * Makes the watcher.
	 */
	public function __construct( Site_Catch_Up $catch_up, Write_Context $context ) {
		$this->catch_up = $catch_up;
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
	 * Notices a copy that has moved.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $after   The post now.
	 * @param mixed $before  The post as it was.
	 */
	public function post_updated( $post_id, $after = null, $before = null ): void {
		if ( ! $after instanceof \WP_Post || ! $before instanceof \WP_Post || 'auto-draft' === $before->post_status ) {
			return;
		}
		$place = static fn( \WP_Post $post ): array => array( $post->post_name, $post->post_parent, $post->post_status, $post->post_date );
		if ( $place( $after ) !== $place( $before ) ) {
			$this->copy_moved( 'post', $after->ID, $after->post_type );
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
		if ( self::is_in_post_addresses( "%$taxonomy%" ) ) {
			$this->catch_up->request();
		} else {
			$this->copy_moved( 'term', $term->term_id, "term:$taxonomy" );
		}
		return $columns;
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
