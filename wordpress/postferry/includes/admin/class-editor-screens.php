<?php
/**
 * The screens that edit a post.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Changes\Watched_Types;
use Postferry\Editing\Open_Editor;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Support\Best_Effort;
use Postferry\Support\Request_Cache;

/**
 * Gives the editors and Quick Edit their tokens, and tells an open editor of changes from other sites.
 */
final class Editor_Screens {
	/**
	 * Reads the link before WordPress reads the post. Otherwise a write that lands while the page is built would count as seen.
	 */
	public static function note_opening(): void {
		$id = 'edit' === ( $_GET['action'] ?? '' ) ? (int) ( $_GET['post'] ?? 0 ) : 0;
		if ( $id && Settings::is_paired() ) {
			Best_Effort::run( static fn() => Request_Cache::set( "opened_link:$id", Links::get( 'post', $id ) ) );
		}
	}

	/**
	 * Does the same for a list, as soon as its posts are known. A list of pages reads its posts only as it prints them.
	 */
	public static function note_listing(): void {
		$first = $GLOBALS['wp_query']->posts[0] ?? null;
		if ( $first instanceof \WP_Post && 'edit.php' === ( $GLOBALS['pagenow'] ?? '' ) && Settings::is_paired() && ! is_post_type_hierarchical( $first->post_type ) ) {
			Best_Effort::run( static fn() => self::listed_link( $first->ID ) );
		}
	}

	/**
	 * Prints the token into the classic editor's form, or into that of the block editor's meta boxes.
	 */
	public static function add_to_form( \WP_Post $post ): void {
		Best_Effort::run(
			static function () use ( $post ): void {
				$link = Request_Cache::get( "opened_link:$post->ID" ) ?? Links::get( 'post', $post->ID );
				if ( Settings::is_paired() && ( $link || Watched_Types::includes( $post->post_type ) ) ) {
					// The classic editor's own copy of the post is escaped for display.
					$token = Open_Editor::token( \WP_Post::get_instance( $post->ID ), $link );
					// The block editor can restore an autosave by itself.
					$autosave = $link && $link->arrived ? wp_get_post_autosave( $post->ID ) : null;
					$earlier  = $autosave ? (string) get_post_meta( $autosave->ID, Editor_Save::AUTOSAVE_TOKEN, true ) : '';
					// nosemgrep: unescaped-output -- every value is escaped; the rule takes the enclosing call for a source.
					printf( '<input type="hidden" name="%s" value="%s" data-autosave="%s">', esc_attr( Open_Editor::PARAMETER ), esc_attr( $token ), esc_attr( $earlier ) );
					Assets::enqueue( 'open-editor' );
				}
			}
		);
	}

	/**
	 * Prints the token among the data from which Quick Edit fills its form.
	 */
	public static function add_to_row( \WP_Post $post ): void {
		Best_Effort::run(
			static function () use ( $post ): void {
				$link = Settings::is_paired() ? self::listed_link( $post->ID ) : null;
				if ( $link ) {
					// nosemgrep: unescaped-output -- every value is escaped; the rule takes the enclosing call for a source.
					printf( '<div class="postferry-editor">%s</div>', esc_html( Open_Editor::token( $post, $link, array( 'content' ) ) ) );
					Assets::enqueue( 'open-editor' );
				}
			}
		);
	}

	/**
	 * Returns a row's link, loading those of the rows that follow with it.
	 */
	private static function listed_link( int $id ): ?Link {
		$listed = Request_Cache::get( 'listed_links' ) ?? array();
		if ( ! array_key_exists( $id, $listed ) ) {
			$ids     = Listed_Posts::ids_from( $id );
			$listed += Links::of( 'post', $ids ) + array_fill_keys( $ids, null );
			Request_Cache::set( 'listed_links', $listed );
		}
		return $listed[ $id ];
	}

	/**
	 * Adds a notice to Heartbeat's answer, if the post has changed since the page loaded it.
	 *
	 * @param mixed $response The answer.
	 * @param mixed $data     What the page sent.
	 * @return mixed
	 */
	public static function add_notice( $response, $data ) {
		$editor = Open_Editor::from_token( $data[ Open_Editor::PARAMETER ] ?? null );
		Best_Effort::run(
			static function () use ( $editor, &$response ): void {
				$status = $editor ? get_post_status( $editor->post ) : false;
				$link   = $editor && current_user_can( $status ? 'edit_post' : 'edit_posts', $editor->post ) ? Links::get( 'post', $editor->post ) : null;
				$fields = $link && $link->changed_by ? array_keys( $editor->outdated( $link ) ) : array();
				if ( $link && ! $status ) {
					$response['postferry_changed'] = __( 'This post was deleted after you opened it, and cannot be saved. Copy what you want to keep.', 'postferry' );
				} elseif ( $fields ) {
					$response['postferry_changed'] = self::notice( $link->changed_by, $fields ) . ' ' . self::advice( $status );
				}
			}
		);
		return $response;
	}

	/**
	 * Words the notice.
	 *
	 * @param array{site: string, user: string} $change Who made the latest change.
	 * @param string[]                          $fields What has changed.
	 */
	private static function notice( array $change, array $fields ): string {
		$sentence = '' === $change['user']
			/* translators: 1: a website's name, 3: names of fields. */
			? __( 'This post was changed on %1$s after you opened it (%3$s).', 'postferry' )
			/* translators: 1: a website's name, 2: a person's name, 3: names of fields. */
			: __( 'This post was changed on %1$s by %2$s after you opened it (%3$s).', 'postferry' );
		return sprintf( $sentence, $change['site'], $change['user'], Field_Labels::listed( $fields ) );
	}

	/**
	 * Says what a save will do to a post of some status.
	 */
	private static function advice( string $status ): string {
		return 'trash' === $status
			? __( 'It is now in the trash. A save keeps your changes there, and restoring the post brings them back.', 'postferry' )
			: __( 'Save as usual, then reload to see the result.', 'postferry' );
	}
}
