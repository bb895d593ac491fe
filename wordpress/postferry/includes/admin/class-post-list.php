<?php
/**
 * The status column and the bulk action of post lists.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;

/**
 * Extends the post lists. A row costs no query: a script fills the column afterwards.
 */
final class Post_List {
	public const COLUMN = 'postferry';

	private const ACTION = 'postferry_send';
	private const RESULT = 'postferry_sent';

	/**
	 * Hooks into the list of a type that this site sends or may receive. Quick Edit draws its row through Ajax.
	 */
	public static function extend(): void {
		$type = Listed_Posts::type();
		if ( ! Settings::is_paired() || ! self::has_column( $type ) ) {
			return;
		}
		add_filter( "manage_{$type}_posts_columns", array( self::class, 'add_column' ) );
		add_action( "manage_{$type}_posts_custom_column", array( self::class, 'render_cell' ), 10, 2 );
		if ( wp_doing_ajax() ) {
			return;
		}
		add_action( 'admin_enqueue_scripts', static fn() => self::enqueue( $type ) );
		( new State_Filter( $type ) )->add();
		if ( Page::has_hub() && Settings::websites( $type ) ) {
			add_filter( "bulk_actions-edit-$type", array( self::class, 'add_bulk_action' ) );
			add_filter( "handle_bulk_actions-edit-$type", array( self::class, 'send' ), 10, 3 );
			add_filter( 'removable_query_args', static fn( array $names ): array => array_merge( $names, array( self::RESULT ) ) );
			add_action( 'admin_notices', array( self::class, 'report' ) );
			List_Targets::extend( $type );
		}
	}

	/**
	 * Adds the column before the date.
	 *
	 * @param array<string, string> $columns Labels by name.
	 * @return array<string, string>
	 */
	public static function add_column( array $columns ): array {
		$date = array_intersect_key( $columns, array( 'date' => true ) );
		return array_diff_key( $columns, $date ) + array( self::COLUMN => esc_html__( 'Postferry', 'postferry' ) ) + $date;
	}

	/**
	 * Prints the cell that the script fills.
	 */
	public static function render_cell( string $column, int $post_id ): void {
		if ( self::COLUMN === $column ) {
			printf( '<div class="postferry-status" data-post="%d"><span aria-hidden="true">…</span></div>', (int) $post_id );
		}
	}

	/**
	 * Offers the bulk action.
	 *
	 * @param array<string, mixed> $actions Labels by name.
	 * @return array<string, mixed>
	 */
	public static function add_bulk_action( array $actions ): array {
		return $actions + array( self::ACTION => __( 'Send with Postferry', 'postferry' ) );
	}

	/**
	 * Puts the posts that the user may edit in the outbox. WordPress has checked the nonce.
	 *
	 * @param int[] $post_ids The ticked posts.
	 */
	public static function send( string $next_url, string $action, array $post_ids ): string {
		if ( self::ACTION !== $action ) {
			return $next_url;
		}
		_prime_post_caches( $post_ids, false, false );
		$queued = 0;
		foreach ( $post_ids as $id ) {
			if ( $id > 0 && current_user_can( 'edit_post', $id ) && Post_Commands::send_now( $id ) ) {
				++$queued;
			}
		}
		return add_query_arg( self::RESULT, $queued . '-' . count( $post_ids ), $next_url );
	}

	/**
	 * Says what the bulk action did.
	 */
	public static function report(): void {
		if ( ! preg_match( '/^(\d{1,6})-(\d{1,6})$/', (string) filter_input( INPUT_GET, self::RESULT ), $counts ) ) {
			return;
		}
		$queued = (int) $counts[1];
		$left   = (int) $counts[2] - $queued;
		/* translators: %s: a number of posts. */
		self::notice( 'success', $queued, _n( '%s post is queued. It goes to the websites whose rules it meets.', '%s posts are queued. They go to the websites whose rules they meet.', $queued, 'postferry' ) );
		/* translators: %s: a number of posts. */
		self::notice( 'warning', $left, _n( '%s post was left out: you may not edit it, or code on this site skips it.', '%s posts were left out: you may not edit them, or code on this site skips them.', $left, 'postferry' ) );
	}

	/**
	 * Loads the column's script.
	 */
	private static function enqueue( string $type ): void {
		$settings = array(
			'targets' => Settings::websites( $type ),
			'batch'   => Post_States::batch_size( $type ),
		);
		Assets::configure( 'post-list', 'postferryList', $settings );
		Assets::enqueue( 'post-list' );
	}

	/**
	 * Prints a notice about a number of posts, unless that is none.
	 */
	private static function notice( string $kind, int $count, string $format ): void {
		if ( $count > 0 ) {
			printf( '<div class="notice notice-%s is-dismissible"><p>%s</p></div>', esc_attr( $kind ), esc_html( sprintf( $format, number_format_i18n( $count ) ) ) );
		}
	}

	/**
	 * Tells whether a type's list has the column. The site does not know which types it receives.
	 */
	private static function has_column( string $type ): bool {
		return Settings::websites( $type ) || is_post_type_viewable( $type );
	}
}
