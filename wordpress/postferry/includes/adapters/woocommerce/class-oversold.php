<?php
/**
 * Products that several shops have sold more of than there was.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\WooCommerce;

use Postferry\Writing;

/**
 * Tells those who manage the shop, on every screen of wp-admin, until the stock is mended or they dismiss it.
 */
final class Oversold {
	private const DISMISS = 'postferry_dismiss_oversold';

	/**
	 * Holds the IDs of the latest such products. It is autoloaded, so a shop that has none spends no query.
	 */
	private const OPTION       = 'postferry_oversold';
	private const MAX_PRODUCTS = 20;

	/**
	 * Notes a product that a write has left with less than nothing in stock.
	 */
	public static function note( Writing $write ): void {
		$field = Reader::OPTIONAL['_stock'][0];
		if ( $write->before && (float) $write->first( $field ) < min( 0, (float) $write->before->first( $field ) ) && self::shortfall( $write->id ) > 0 ) {
			$write->on_commit( static fn() => self::store( array_merge( array( $write->id ), self::ids() ) ) );
		}
	}

	/**
	 * Prints the notice.
	 */
	public static function render(): void {
		$ids = self::ids();
		if ( ! $ids || ! self::may_manage() ) {
			return;
		}
		$shortfalls = array_filter( array_combine( $ids, array_map( array( self::class, 'shortfall' ), $ids ) ) );
		self::store( array_keys( $shortfalls ) );
		if ( ! $shortfalls ) {
			return;
		}
		echo '<div class="notice notice-error postferry-oversold"><p><strong>' . esc_html__( 'Oversold.', 'postferry' ) . '</strong> ';
		echo esc_html__( 'With the sales of the other shops, more has been sold than was in stock. Check the latest orders on each shop.', 'postferry' ) . '</p><ul class="ul-disc">';
		foreach ( $shortfalls as $id => $shortfall ) {
			// A variation is edited on its product's screen.
			$address = (string) get_edit_post_link( wp_get_post_parent_id( $id ) ?: $id );
			/* translators: %s: a number of items. */
			$amount = sprintf( __( '%s too many', 'postferry' ), $shortfall );
			printf( '<li><a href="%s">%s</a>: %s</li>', esc_url( $address ), esc_html( (string) get_post_field( 'post_title', $id, 'raw' ) ), esc_html( $amount ) );
		}
		printf( '</ul><p><a href="%s">%s</a></p></div>', esc_url( wp_nonce_url( admin_url( 'admin-post.php?action=' . self::DISMISS ), self::DISMISS ) ), esc_html__( 'Dismiss', 'postferry' ) );
	}

	/**
	 * Clears the list, and goes back.
	 */
	public static function dismiss(): void {
		check_admin_referer( self::DISMISS );
		if ( self::may_manage() ) {
			self::store( array() );
		}
		wp_safe_redirect( wp_get_referer() ?: admin_url() );
		exit;
	}

	/**
	 * Returns by how much a product is oversold. One that takes backorders never is.
	 */
	private static function shortfall( int $id ): float {
		$is_strict = 'yes' === get_post_meta( $id, '_manage_stock', true ) && ! in_array( get_post_meta( $id, '_backorders', true ), array( 'yes', 'notify' ), true );
		return $is_strict ? max( 0.0, - (float) get_post_meta( $id, '_stock', true ) ) : 0.0;
	}

	/**
	 * Tells whether the user runs the shop.
	 */
	private static function may_manage(): bool {
		return current_user_can( 'manage_woocommerce' ) || current_user_can( 'manage_options' );
	}

	/**
	 * Returns the list.
	 *
	 * @return int[]
	 */
	private static function ids(): array {
		return isset( wp_load_alloptions()[ self::OPTION ] ) ? array_map( 'intval', (array) get_option( self::OPTION ) ) : array();
	}

	/**
	 * Stores the list.
	 *
	 * @param int[] $ids Product IDs, the latest first.
	 */
	private static function store( array $ids ): void {
		update_option( self::OPTION, array_slice( array_unique( $ids ), 0, self::MAX_PRODUCTS ), true );
	}
}
