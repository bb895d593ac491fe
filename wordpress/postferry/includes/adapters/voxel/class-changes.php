<?php
/**
 * Changes that Voxel makes past WordPress's hooks.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

use Postferry\Pairing\Settings;
use Postferry\Services;
use Postferry\Storage\Db;
use Postferry\Support\Best_Effort;

/**
 * Marks the posts that Voxel's forms, relations and profile fields change.
 */
final class Changes {
	/**
	 * Adds the hooks, on a site that sends anything.
	 */
	public static function watch(): void {
		$types = Settings::pairing()['send_types'];
		if ( ! $types ) {
			return;
		}
		add_action( 'voxel/frontend/post_updated', array( self::class, 'saved' ) );
		add_action( 'voxel/admin/save_post', array( self::class, 'saved' ) );
		foreach ( $types as $type ) {
			foreach ( array( 'submitted', 'updated', 'approved', 'rejected' ) as $event ) {
				add_action( "voxel/app-events/post-types/$type/post:$event", array( self::class, 'saved' ) );
			}
		}
		add_filter( 'query', array( self::class, 'query' ) );
		add_action( 'profile_update', array( self::class, 'account' ) );
		foreach ( array( 'added', 'updated', 'deleted' ) as $verb ) {
			add_action( "{$verb}_user_meta", array( self::class, 'user_meta' ), 10, 3 );
		}
	}

	/**
	 * Marks a post that Voxel saved.
	 *
	 * @param mixed $subject Voxel's post, or an array or event that holds it.
	 */
	public static function saved( $subject ): void {
		$post = $subject instanceof \Voxel\Post ? $subject : ( ( (array) $subject )['post'] ?? null );
		if ( $post instanceof \Voxel\Post ) {
			postferry_mark_changed( (int) $post->get_id() );
		}
	}

	/**
	 * Marks both ends of the relations that a statement is about to change. Voxel has no hook for that.
	 *
	 * Any number in the statement is taken for an ID. A post that turns out unchanged is not sent.
	 *
	 * @param mixed $sql Any statement.
	 * @return mixed
	 */
	public static function query( $sql ) {
		global $wpdb;
		if ( ! is_string( $sql ) || false === strpos( $sql, 'voxel_relations' ) || Services::write_context()->is_hub_writing() ) {
			return $sql;
		}
		$table = "{$wpdb->prefix}voxel_relations";
		if ( ! preg_match( '/^\s*(INSERT|REPLACE|UPDATE|DELETE)\b[\w\s]*?\s`?' . preg_quote( $table, '/' ) . '\b/i', $sql, $verb ) ) {
			return $sql;
		}
		preg_match_all( '/\b\d{1,18}\b/', $sql, $numbers );
		$ids  = array_map( 'intval', $numbers[0] );
		$mark = static function () use ( $ids, $table, $verb ): void {
			$list = Db::ids( $ids );
			$ends = "SELECT child_id FROM $table WHERE parent_id IN ($list) UNION SELECT parent_id FROM $table WHERE child_id IN ($list)";
			array_map( 'postferry_mark_changed', array_unique( array_merge( $ids, 'INSERT' === strtoupper( $verb[1] ) ? array() : Db::numbers( $ends ) ) ) );
		};
		Best_Effort::run( $mark );
		return $sql;
	}

	/**
	 * Marks a user's profile.
	 *
	 * @param mixed $user_id The user's ID.
	 */
	public static function account( $user_id ): void {
		postferry_mark_changed( Profiles::profile_of( (int) $user_id ) );
	}

	/**
	 * Marks a user's profile if one of its fields changed.
	 *
	 * @param mixed $meta_id The row or rows.
	 * @param mixed $user_id The user's ID.
	 * @param mixed $key     The meta key.
	 */
	public static function user_meta( $meta_id, $user_id = 0, $key = '' ): void {
		if ( in_array( $key, Profiles::PROPERTIES, true ) ) {
			self::account( $user_id );
		}
	}
}
