<?php
/**
 * The edits that a copy keeps.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Changes\Scan;
use Postferry\Changes\Watched_Types;
use Postferry\Copies\Local_Edits;
use Postferry\Identity\Link;
use Postferry\Identity\Links;

/**
 * Lists a copy's overridden fields in the panel, and lets one follow the original again.
 */
final class Overrides {
	/**
	 * Registers the routes.
	 */
	public static function register_routes(): void {
		$post  = array( 'post' => Routes::ID );
		$edits = array( Routes::class, 'may_edit_post' );
		Routes::add( 'post/overrides', $post, array( self::class, 'of_post' ), $edits );
		Routes::add( 'post/overrides/follow', $post + array( 'field' => Routes::TEXT ), array( self::class, 'follow' ), $edits );
	}

	/**
	 * Lists what a copy keeps. "behind" is set while the hub has a change on its way.
	 *
	 * @param array{post: int} $args The copy.
	 * @return array{overrides: array[], behind: bool}|\WP_Error
	 */
	public static function of_post( array $args, bool $insist ) {
		$link = self::scanned_link( $args['post'] );
		return self::for_panel( $link ? Hub_Calls::read( 'overrides', self::named( $link ), $insist ) : array(), $link );
	}

	/**
	 * Has a field follow the original again.
	 *
	 * @param array{post: int, field: string} $args The copy and the field.
	 * @return array{overrides: array[], behind: bool}|\WP_Error
	 */
	public static function follow( array $args ) {
		$link = self::scanned_link( $args['post'] );
		if ( ! $link || ! post_type_exists( $link->type ) ) {
			return new \WP_Error( 'postferry_not_a_copy', __( 'This post is not a copy that keeps its edits.', 'postferry' ), array( 'status' => 400 ) );
		}
		// The write is made by the hub's user, so it must not let a contributor publish.
		if ( ! Field_Rights::allow( $link->type, $args['field'] ) ) {
			return new \WP_Error( 'postferry_forbidden', __( 'You may not change this field. Ask an editor.', 'postferry' ), array( 'status' => 403 ) );
		}
		// Otherwise the write would be reported as having replaced an edit.
		Links::update( 'post', $link->id, static fn( Link $fresh ) => $fresh->overrides = array_diff_key( $fresh->overrides, array( $args['field'] => 0 ) ) );
		$choice = array(
			'field' => $args['field'],
			'user'  => wp_get_current_user()->display_name,
		);
		return self::for_panel( Hub_Calls::act( 'overrides.follow', self::named( $link ) + $choice ), $link );
	}

	/**
	 * Returns the link of a copy that keeps its edits, with all of them stamped, or else null.
	 */
	private static function scanned_link( int $id ): ?Link {
		$link = Links::get( 'post', $id );
		if ( Local_Edits::KEEP !== Local_Edits::mode( $link ) ) {
			return null;
		}
		// A type that the site sends is scanned after each save.
		return Watched_Types::includes( $link->type ) ? $link : ( new Scan( 'post', array( $id ), '__return_false', true ) )->links[ $id ] ?? null;
	}

	/**
	 * Names a copy to the hub.
	 *
	 * @return array{gid: string, id: int, seq: int}
	 */
	private static function named( Link $link ): array {
		return wp_array_slice_assoc( get_object_vars( $link ), array( 'gid', 'id', 'seq' ) );
	}

	/**
	 * Puts the hub's answer into an editor's words.
	 *
	 * @param array<string, mixed>|\WP_Error $answer The answer.
	 * @return array{overrides: array[], behind: bool}|\WP_Error
	 */
	private static function for_panel( $answer, ?Link $link ) {
		if ( is_wp_error( $answer ) ) {
			return $answer;
		}
		$overrides = array();
		foreach ( $answer['overrides'] ?? array() as $override ) {
			$overrides[] = array(
				'label' => Field_Labels::of( $override['field'] ),
				'diff'  => self::worded( $override['field'], $override['diff'] ?? array() ),
			) + $override;
		}
		return compact( 'overrides' ) + array( 'behind' => $link && $link->rev < ( $answer['rev'] ?? 0 ) );
	}

	/**
	 * Replaces the diff of two choices, such as statuses, with their labels.
	 *
	 * @param array<array{kind: string, text: string}> $diff The hub's diff.
	 * @return array<array{kind: string, text: string}>
	 */
	private static function worded( string $field, array $diff ): array {
		$labelled = array();
		foreach ( array( 'won', 'lost' ) as $kind ) {
			$spans = array_filter( $diff, static fn( array $span ): bool => in_array( $span['kind'], array( 'same', $kind ), true ) );
			$text  = Field_Labels::choice( $field, implode( '', array_column( $spans, 'text' ) ) );
			if ( null === $text ) {
				return $diff;
			}
			$labelled[] = compact( 'kind', 'text' );
		}
		return $labelled;
	}
}
