<?php
/**
 * The actions that publish and expire posts.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Pairing\Settings;
use Postferry\Posts\Reader;
use Postferry\Services;
use Postferry\Storage\Db;
use Postferry\Support\Best_Effort;

/**
 * Keeps an action for each time that a post holds. Every site that holds the post has its own, so none depends on another.
 */
final class Post_Timers {
	/**
	 * By the start of its ID: each timer's hook, its priority, and the meta key with its times.
	 */
	private const KINDS = array(
		'publish' => array( 'postferry_publish_post', 0, '' ),
		'expire'  => array( 'postferry_expire_post', 1, Expiries::POST ),
		'terms'   => array( 'postferry_expire_terms', 1, Expiries::TERMS ),
	);

	/**
	 * Follows a post that is saved. Other plugins fire this hook too, so no argument's type is relied on.
	 *
	 * @param mixed $new_status The status now.
	 * @param mixed $old_status The status before.
	 * @param mixed $post       The post.
	 */
	public static function status_changed( $new_status, $old_status = '', $post = null ): void {
		if ( ! $post instanceof \WP_Post || $post->ID < 1 ) {
			return;
		}
		if ( in_array( 'future', array( $new_status, $old_status ), true ) && Settings::is_paired() ) {
			self::keep( 'publish', $post->ID, 'future' === $new_status ? self::date_of( $post ) : 0 );
		}
		if ( 'auto-draft' === $old_status && metadata_exists( 'post', $post->ID, Expiries::POST ) ) {
			self::expiry_changed( $post->ID, Expiries::POST );
		}
		// A post that someone publishes again is no longer expired.
		$is_back = in_array( $new_status, array( 'publish', 'future' ), true ) && ! in_array( $old_status, array( 'publish', 'future', 'new' ), true );
		if ( $is_back && ! Services::write_context()->is_hub_writing() && metadata_exists( 'post', $post->ID, Expiries::POST ) && ! empty( postferry_get_expiry( $post->ID )['done'] ) ) {
			postferry_clear_expiry( $post->ID );
		}
	}

	/**
	 * Cancels the publishing of a post that has gone. Its expiries went with its meta.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $post    The post as it was.
	 */
	public static function post_deleted( $post_id, $post = null ): void {
		if ( $post instanceof \WP_Post && 'future' === $post->post_status && Settings::is_paired() ) {
			self::keep( 'publish', $post->ID, 0 );
		}
	}

	/**
	 * Moves a timer to the earliest time under a meta key that is still to come.
	 */
	public static function expiry_changed( int $post_id, string $key ): void {
		foreach ( self::KINDS as $kind => list( , , $own_key ) ) {
			if ( $key === $own_key && $post_id > 0 ) {
				$times = array_column( wp_list_filter( Expiries::of( $post_id, $key ), array( 'done' => false ) ), 'at' );
				self::keep( $kind, $post_id, $times ? min( $times ) : 0 );
				Best_Effort::run( array( Overdue_Expiries::class, 'plan' ) );
			}
		}
	}

	/**
	 * Makes timers for the posts that were scheduled before the site was paired, or without WordPress's hooks.
	 */
	public static function catch_up(): void {
		global $wpdb;
		$types = Db::texts( array_values( get_post_types() ) );
		$sql   = "SELECT ID FROM $wpdb->posts LEFT JOIN " . Table::name() . " ON uid = CONCAT('publish-', ID) WHERE post_type IN ($types) AND post_status = 'future' AND uid IS NULL LIMIT 200";
		foreach ( array_filter( array_map( 'get_post', Db::numbers( $sql ) ) ) as $post ) {
			self::keep( 'publish', $post->ID, self::date_of( $post ) );
		}
	}

	/**
	 * Returns the ID of the post that an action is a timer of, or 0.
	 */
	public static function post_of( \stdClass $row ): int {
		return ! $row->by_hub && preg_match( '/^(?:publish|expire|terms)-(\d+)\z/', $row->uid, $match ) ? (int) $match[1] : 0;
	}

	/**
	 * Runs a timer, and says what it did.
	 */
	public static function run( \stdClass $row ): string {
		$key = self::KINDS[ strtok( $row->uid, '-' ) ][2];
		// The hub's clock decides, should this site's be behind.
		$change = new Timed_Change( self::post_of( $row ), max( time(), (int) $row->start ) );
		return ( '' === $key ? $change->publish() : $change->expire( $key ) ) ? '' : 'There was nothing left to do.';
	}

	/**
	 * Returns the Unix time at which a scheduled post is due.
	 */
	public static function date_of( \WP_Post $post ): int {
		$date = Reader::NO_DATE === $post->post_date_gmt ? get_gmt_from_date( $post->post_date ) : $post->post_date_gmt;
		return max( 1, (int) strtotime( "$date UTC" ) );
	}

	/**
	 * Keeps a timer at a time, or with 0 cancels it. A failure is logged, and never breaks the save.
	 */
	private static function keep( string $kind, int $post_id, int $time ): void {
		list( $hook, $priority ) = self::KINDS[ $kind ];

		$columns = compact( 'hook', 'priority' ) + array( 'args' => "[$post_id]" );
		Best_Effort::run( static fn() => Table::keep( "$kind-$post_id", min( $time, Request::LAST_TIME ), $columns ) );
	}
}
