<?php
/**
 * Expiry in post lists.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Actions\Expiries;
use Postferry\Actions\Expiry;
use Postferry\Pairing\Settings;

/**
 * Adds the column "Expires", where it is used, and the view "Expired". A row costs no query.
 */
final class Expiry_List {
	private const COLUMN = 'postferry_expiry';
	private const VIEW   = 'postferry_expired';

	/**
	 * Hooks into the list of a type whose posts can expire. Quick Edit draws its row through Ajax.
	 */
	public static function extend(): void {
		$type = Listed_Posts::type();
		if ( ! Settings::is_paired() || ! Expiries::supports( $type ) || ! is_post_type_viewable( $type ) ) {
			return;
		}
		if ( self::is_used( $type ) ) {
			add_filter( "manage_{$type}_posts_columns", static fn( array $columns ): array => $columns + array( self::COLUMN => esc_html__( 'Expires', 'postferry' ) ), 20 );
			add_action( "manage_{$type}_posts_custom_column", array( self::class, 'render_cell' ), 10, 2 );
		}
		add_filter( "views_edit-$type", static fn( array $views ): array => self::add_view( $views, $type ) );
		if ( self::is_shown() ) {
			add_filter( 'posts_where', static fn( string $where, \WP_Query $query ): string => $query->is_main_query() ? "$where AND " . self::condition( $type ) : $where, 10, 2 );
			add_action( 'restrict_manage_posts', static fn() => printf( '<input type="hidden" name="%s" value="1">', esc_attr( self::VIEW ) ) );
		}
	}

	/**
	 * Prints a post's times.
	 */
	public static function render_cell( string $column, int $post_id ): void {
		if ( self::COLUMN !== $column ) {
			return;
		}
		$lines  = array();
		$expiry = postferry_get_expiry( $post_id );
		if ( $expiry ) {
			$lines[] = array( $expiry['done'] ? __( 'Expired', 'postferry' ) : Expiry::actions()[ $expiry['action'] ] ?? $expiry['action'], $expiry['at'] );
		}
		foreach ( Expiries::term_ends( $post_id ) as $end ) {
			/* translators: %s: a term's name. */
			$lines[] = array( sprintf( __( '“%s” ends', 'postferry' ), get_term( $end['term'] )->name ?? '' ), $end['at'] );
		}
		foreach ( $lines as list( $label, $time ) ) {
			printf( '<div>%s<br><time datetime="%s">%s</time></div>', esc_html( $label ), esc_attr( gmdate( 'c', $time ) ), esc_html( self::when( $time ) ) );
		}
		if ( ! $lines ) {
			echo '<span aria-hidden="true">—</span>';
		}
	}

	/**
	 * Tells whether any post of a type has an expiry, or a term that ends.
	 */
	private static function is_used( string $type ): bool {
		global $wpdb;
		$sql = "SELECT 1 FROM $wpdb->postmeta STRAIGHT_JOIN $wpdb->posts ON ID = post_id WHERE meta_key IN (%s, %s) AND post_type = %s AND post_status <> 'auto-draft' LIMIT 1";
		return (bool) $wpdb->get_var( $wpdb->prepare( $sql, Expiries::POST, Expiries::TERMS, $type ) );
	}

	/**
	 * Formats a time as the site does.
	 */
	private static function when( int $time ): string {
		return (string) wp_date( get_option( 'date_format' ) . ' ' . get_option( 'time_format' ), $time );
	}

	/**
	 * Adds the view, in place of the narrower one that WordPress makes for the status.
	 *
	 * @param array<string, string> $views Links by name.
	 * @return array<string, string>
	 */
	private static function add_view( array $views, string $type ): array {
		global $wpdb;
		// It starts from the meta, so that it costs nothing for the posts that never had an expiry.
		$sql   = 'SELECT COUNT(*) FROM (' . self::marked() . ") AS marked STRAIGHT_JOIN $wpdb->posts ON ID = post_id
			WHERE post_type = %s AND post_status NOT IN ('expired', 'trash', 'auto-draft') AND (post_status <> 'private' OR post_author = %d OR %d)";
		$count = (int) $wpdb->get_var( $wpdb->prepare( $sql, $type, get_current_user_id(), current_user_can( get_post_type_object( $type )->cap->read_private_posts ) ) );

		$count += (int) ( wp_count_posts( $type, 'readable' )->expired ?? 0 );
		if ( $count || self::is_shown() ) {
			$views['expired'] = sprintf(
				'<a href="%s"%s>%s <span class="count">(%s)</span></a>',
				esc_url( admin_url( "edit.php?post_type=$type&" . self::VIEW . '=1' ) ),
				self::is_shown() ? ' class="current" aria-current="page"' : '',
				esc_html__( 'Expired', 'postferry' ),
				esc_html( number_format_i18n( $count ) )
			);
		}
		return $views;
	}

	/**
	 * Tells whether the view is the current one.
	 */
	private static function is_shown(): bool {
		return (bool) filter_input( INPUT_GET, self::VIEW );
	}

	/**
	 * Returns the condition that selects expired posts.
	 */
	private static function condition( string $type ): string {
		global $wpdb;
		$by_status = $wpdb->prepare( "SELECT ID FROM $wpdb->posts WHERE post_type = %s AND post_status = 'expired'", $type );
		return "$wpdb->posts.ID IN (SELECT post_id FROM (" . self::marked() . " UNION $by_status) AS expired)";
	}

	/**
	 * Returns the query for the posts whose expiry is done.
	 */
	private static function marked(): string {
		global $wpdb;
		return "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = '" . Expiries::POST . "' AND LOCATE('\"done\":true', meta_value)";
	}
}
