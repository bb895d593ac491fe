<?php
/**
 * Where posts stand on other sites.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Changes\Unrecorded;
use Postferry\Copies\Local_Edits;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Storage\Schema;

/**
 * Joins what the site knows of posts with what the hub knows, in a fixed number of queries and one call.
 */
final class Post_States {
	/**
	 * A post list shows at most 999 rows.
	 */
	public const MAX_POSTS = 1000;

	/**
	 * The hub reports on so many copies well within the time that a call has.
	 */
	private const COPIES_AT_ONCE = 2500;

	/**
	 * Returns how many posts of a type to ask about in one call.
	 */
	public static function batch_size( string $type ): int {
		return min( self::MAX_POSTS, max( 1, intdiv( self::COPIES_AT_ONCE, count( Settings::websites( $type ) ) ?: 1 ) ) );
	}

	/**
	 * Reports on the rows of a post list, leaving out posts that the user may not edit.
	 * Without the hub, each post's "copies" is null and "problem" says why.
	 *
	 * @param array{posts: int[]} $args The posts.
	 * @return array{posts: object, problem: ?array}
	 */
	public static function for_list( array $args, bool $insist ): array {
		_prime_post_caches( $args['posts'], false, true );
		$ids     = array_filter( $args['posts'], static fn( int $id ): bool => $id > 0 && current_user_can( 'edit_post', $id ) );
		$unsent  = self::unsent( $ids );
		$links   = Links::of( 'post', $ids );
		$reports = self::reports( array_filter( $links, static fn( Link $link ): bool => (bool) Settings::websites( $link->type ) ), $insist );
		$posts   = array();
		foreach ( $ids as $id ) {
			$link         = $links[ $id ] ?? null;
			$posts[ $id ] = array(
				'origin'   => $link && $link->origin ? $link->origin : null,
				'unlinked' => $link && $link->unlinked,
				'edits'    => self::effect_of_edits( $link ),
				'sent'     => (bool) Settings::websites( (string) get_post_type( $id ) ),
				'copies'   => is_wp_error( $reports ) ? null : self::copies( $id, $link, $reports, $unsent[ $id ] ?? array() ),
			);
		}
		return array(
			'posts'   => (object) $posts,
			'problem' => is_wp_error( $reports ) ? Hub_Calls::problem( $reports ) : null,
		);
	}

	/**
	 * Reports on the post in an editor.
	 *
	 * @param array{post: int} $args The post.
	 * @return array{saved?: true, copies: array[]}|\WP_Error
	 */
	public static function for_panel( array $args, bool $insist ) {
		$id = $args['post'];
		if ( 'auto-draft' === get_post_status( $id ) || ! Page::has_hub() ) {
			return array( 'copies' => array() );
		}
		// The outbox comes first: the hub records a change before it releases the row.
		$unsent  = self::unsent( array( $id ) );
		$links   = Links::of( 'post', array( $id ) );
		$reports = self::reports( $links, $insist );
		if ( is_wp_error( $reports ) ) {
			return $reports;
		}
		return array(
			'saved'  => true,
			'copies' => self::copies( $id, $links[ $id ] ?? null, $reports, $unsent[ $id ] ?? array() ),
		);
	}

	/**
	 * Says in a few words what becomes of an edit to a copy, or returns "" for a post that follows no original.
	 */
	private static function effect_of_edits( ?Link $link ): string {
		$copy    = Local_Edits::summary( $link );
		$effects = array(
			Local_Edits::OVERWRITE => __( 'Edits here get overwritten', 'postferry' ),
			Local_Edits::KEEP      => $copy['kept'] ? __( 'Edited here; edits are kept', 'postferry' ) : __( 'Edits here are kept', 'postferry' ),
			Local_Edits::LOCK      => __( 'Read-only', 'postferry' ),
			Local_Edits::SHARED    => __( 'Edits here change the original', 'postferry' ),
		);
		return $copy['replaced'] ? __( 'An edit here was overwritten', 'postferry' ) : $effects[ $copy['mode'] ] ?? '';
	}

	/**
	 * Returns the state of those of the posts with a change that the hub has not taken, by ID.
	 *
	 * @param int[] $ids Post IDs.
	 * @return array<int, array<string, string>>
	 */
	private static function unsent( array $ids ): array {
		if ( ! $ids || ! Settings::was_paired() ) {
			return array();
		}
		$outbox = Schema::table( 'outbox' );
		$queued = Db::numbers( "SELECT object_id FROM $outbox WHERE kind = 'post' AND object_id IN (" . Db::ids( $ids ) . ')' );
		$states = array_fill_keys( $queued, array( 'state' => Settings::is_enabled() ? 'pending' : 'held' ) );
		foreach ( Unrecorded::of_posts( $ids ) as $id => $failure ) {
			$states[ $id ] = array(
				'state'  => 'failed',
				'reason' => $failure->getMessage(),
				'remedy' => $failure->remedy,
			);
		}
		return $states;
	}

	/**
	 * Asks the hub about posts, and returns its reports by identity.
	 *
	 * @param Link[] $links The posts' links.
	 * @return array<string, array>|\WP_Error
	 */
	private static function reports( array $links, bool $insist ) {
		if ( ! $links ) {
			return array();
		}
		$answer = Hub_Calls::read( 'posts', array( 'gids' => array_column( $links, 'gid' ) ), $insist );
		return is_wp_error( $answer ) ? $answer : (array) ( $answer['posts'] ?? array() );
	}

	/**
	 * Returns a post's state on each website that its type goes to, where anything is known.
	 *
	 * @param array<string, array>  $reports The hub's reports.
	 * @param array<string, string> $unsent  The state of a change that those reports cannot know of, if there is one.
	 * @return array[]
	 */
	private static function copies( int $id, ?Link $link, array $reports, array $unsent ): array {
		if ( $link && $link->unlinked ) {
			return array();
		}
		$reported = $link ? array_column( $reports[ $link->gid ]['copies'] ?? array(), null, 'site' ) : array();
		$chosen   = $link ? $link->targets : null;
		$copies   = array();
		foreach ( Settings::websites( (string) get_post_type( $id ) ) as list( 'site' => $site ) ) {
			$copy = $reported[ $site ] ?? null;
			if ( $unsent && ( null === $chosen || in_array( $site, $chosen, true ) || ! empty( $copy['url'] ) ) ) {
				$copy = $unsent + array(
					'site' => $site,
					'url'  => $copy['url'] ?? '',
				);
			}
			$copies[] = $copy;
		}
		return array_values( array_filter( $copies ) );
	}
}
