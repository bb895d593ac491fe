<?php
/**
 * The screens of a read-only copy.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Copies\Local_Edits;
use Postferry\Copies\Lock;
use Postferry\Identity\Links;
use Postferry\Support\Best_Effort;
use Postferry\Support\Request_Cache;

/**
 * Shows a locked copy in place of either editor, so that nobody types what cannot be saved.
 */
final class Locked_Copy {
	/**
	 * Prints the whole page, if the request is for the editor of a locked copy.
	 */
	public static function replace_editor(): void {
		$post = 'post.php' === ( $GLOBALS['pagenow'] ?? '' ) && ! empty( $_GET['post'] ) ? get_post( (int) $_GET['post'] ) : null;
		if ( ! $post || 'trash' === $post->post_status || ! Local_Edits::applies( Local_Edits::LOCK, $post ) || ! current_user_can( 'edit_post', $post->ID ) ) {
			return;
		}
		$GLOBALS['post']         = $post;
		$GLOBALS['title']        = __( 'Read-only copy', 'postferry' );
		$GLOBALS['parent_file']  = 'post' === $post->post_type ? 'edit.php' : "edit.php?post_type=$post->post_type";
		$GLOBALS['submenu_file'] = $GLOBALS['parent_file'];
		// Or WordPress would lay the page out for the block editor.
		get_current_screen()->is_block_editor( false );
		add_filter( 'screen_options_show_screen', '__return_false' );
		Assets::enqueue_style( 'copy-edits' );
		require_once ABSPATH . 'wp-admin/admin-header.php';
		self::render( $post );
		require_once ABSPATH . 'wp-admin/admin-footer.php';
		exit;
	}

	/**
	 * Says why a form of the classic editor or Quick Edit is refused, if it was opened before the lock.
	 */
	public static function refuse_form(): void {
		if ( Local_Edits::applies( Local_Edits::LOCK, (int) ( $_POST['post_ID'] ?? 0 ) ) ) {
			// Quick Edit shows the text of any answer that succeeds and holds no row.
			wp_die( esc_html( Lock::refusal() ), '', wp_doing_ajax() ? 200 : 403 );
		}
	}

	/**
	 * Takes Quick Edit from the row of a locked copy.
	 *
	 * @param mixed $actions The row's links.
	 * @return mixed
	 */
	public static function row_actions( $actions, \WP_Post $post ) {
		if ( ! isset( $actions['edit'] ) || ! self::is_listed_as_locked( $post ) ) {
			return $actions;
		}
		unset( $actions['inline hide-if-no-js'] );
		$actions['edit'] = sprintf( '<a href="%s">%s</a>', esc_url( (string) get_edit_post_link( $post ) ), esc_html__( 'Open (read-only)', 'postferry' ) );
		return $actions;
	}

	/**
	 * Explains the posts that a bulk edit skipped, of which WordPress itself says nothing.
	 *
	 * @param mixed $messages The list's messages, which are passed on.
	 * @return mixed
	 */
	public static function explain_bulk_edit( $messages ) {
		if ( ! empty( $_GET['skipped'] ) ) {
			add_action( 'admin_notices', static fn() => printf( '<div class="notice notice-warning"><p>%s</p></div>', esc_html__( 'Some posts were not updated. Read-only copies from other websites can be changed only there.', 'postferry' ) ) );
		}
		return $messages;
	}

	/**
	 * Tells whether a row is locked, with one query for the whole list.
	 */
	private static function is_listed_as_locked( \WP_Post $post ): bool {
		$locked = Request_Cache::get( 'locked_rows' ) ?? array();
		if ( ! isset( $locked[ $post->ID ] ) && Local_Edits::is_used( Local_Edits::LOCK, $post->post_type ) ) {
			$ids = Listed_Posts::ids_from( $post->ID );
			Best_Effort::run(
				static function () use ( $ids, &$locked ): void {
					$locked += array_map( static fn( $link ): bool => Local_Edits::LOCK === Local_Edits::mode( $link ), Links::of( 'post', $ids ) ) + array_fill_keys( $ids, false );
				}
			);
			Request_Cache::set( 'locked_rows', $locked );
		}
		return $locked[ $post->ID ] ?? false;
	}

	/**
	 * Prints the copy and what can be done with it.
	 */
	private static function render( \WP_Post $post ): void {
		printf( '<div class="wrap postferry-locked"><h1>%s</h1><hr class="wp-header-end">', esc_html( '' === $post->post_title ? __( '(no title)', 'postferry' ) : $post->post_title ) );
		Copy_Notices::render( $post );
		/* translators: %s: a post's status, such as Published. */
		printf( '<p class="postferry-locked-actions"><strong>%s</strong>', esc_html( sprintf( __( 'Status: %s', 'postferry' ), Field_Labels::choice( 'status', $post->post_status ) ) ) );
		foreach ( array_filter( self::actions( $post ) ) as $label => $url ) {
			printf( ' <a class="button" href="%s">%s</a>', esc_url( $url ), esc_html( $label ) );
		}
		printf( '</p><div class="postferry-locked-text">%s</div></div>', wp_kses_post( has_blocks( $post ) ? $post->post_content : wpautop( $post->post_content ) ) );
	}

	/**
	 * Returns the address of each action, by its label. One that the user may not take has none.
	 *
	 * @return array<string, string|null>
	 */
	private static function actions( \WP_Post $post ): array {
		$is_public = in_array( $post->post_status, array( 'publish', 'future' ), true );
		$command   = static fn( string $name, bool $allowed ): ?string => $allowed ? Copy_Commands::url( $name, $post->ID ) : null;
		return array(
			__( 'View on this site', 'postferry' ) => is_post_type_viewable( $post->post_type ) ? get_permalink( $post ) : null,
			__( 'Publish', 'postferry' )           => $command( 'publish', ! $is_public && current_user_can( 'publish_post', $post->ID ) ),
			__( 'Switch to draft', 'postferry' )   => $command( 'draft', $is_public ),
			__( 'Move to Trash', 'postferry' )     => constant( 'EMPTY_TRASH_DAYS' ) ? get_delete_post_link( $post ) : null,
			__( 'Unlink and edit', 'postferry' )   => $command( 'unlink', Copy_Commands::may_unlink( $post->ID ) ),
		);
	}
}
