<?php
/**
 * The route "actions/expiry".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Actions\Expiries;
use Postferry\Failure;
use Postferry\Support\Permission;
use Postferry\Support\Wire;

/**
 * Shows and changes a post's expiries for the hub's operator.
 */
final class Expiry_Route {
	/**
	 * Answers the request.
	 *
	 * @param array<string, mixed> $body The request.
	 * @throws Failure If it is refused.
	 */
	public static function handle( array $body ): object {
		$post_id  = Wire::get( $body, 'post', 0 );
		$expiries = new Expiries( $post_id, true );
		if ( ! current_user_can( 'edit_post', $post_id ) ) {
			throw Permission::denied( 'edit this post' );
		}
		$change = Wire::get( $body, 'change', array() );
		if ( $change ) {
			self::change( $expiries, $change );
		}
		$expiry = postferry_get_expiry( $post_id );
		$reply  = $expiry ? array(
			'at'    => gmdate( DATE_RFC3339, $expiry['at'] ),
			'terms' => Expiries::slugs( $expiry['terms'] ),
		) + $expiry : array();
		foreach ( Expiries::term_ends( $post_id ) as $end ) {
			$reply['term_ends'][] = array(
				'at'   => gmdate( DATE_RFC3339, $end['at'] ),
				'term' => implode( '', Expiries::slugs( array( $end['term'] ) ) ),
			) + $end;
		}
		return (object) $reply;
	}

	/**
	 * Makes a change.
	 *
	 * @param array<string, mixed> $change What the operator asked for.
	 */
	private static function change( Expiries $expiries, array $change ): void {
		$time     = Wire::get( $change, 'clear', false ) ? null : strtotime( Wire::get( $change, 'at', '' ) );
		$taxonomy = Wire::get( $change, 'taxonomy', 'category' );
		$term     = Wire::get( $change, 'term', '' );
		if ( '' !== $term ) {
			$expiries->set_term_end( $term, $taxonomy, $time );
		} elseif ( null === $time ) {
			$expiries->clear();
		} else {
			$expiries->set( $time, Wire::get( $change, 'action', 'draft' ), $taxonomy, Wire::entries( $change, 'terms', 'string' ) );
		}
	}
}
