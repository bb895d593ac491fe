<?php
/**
 * Links that editors write.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Address_Book;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Kinds\Permalinks;
use Postferry\Pairing\Settings;
use Postferry\Storage\Schema;
use Postferry\Support\Best_Effort;

/**
 * Notes where a link leads as soon as it is saved. By the time the hub asks, the item may have another address.
 */
final class Link_Watcher {
	/**
	 * Bounds what one save costs. Further links are noted when the hub reads the post.
	 */
	private const MOST_LINKS = 20;

	/**
	 * Notes the internal links that a save has added. One that adds none costs no query.
	 */
	public static function post_saved( \WP_Post $post, ?\WP_Post $before ): void {
		$former = $before->post_content ?? '';
		if ( $post->post_content === $former || 'revision' === $post->post_type || ! Settings::is_paired() ) {
			return;
		}
		$added = array_slice( array_diff( self::internal_links( $post->post_content ), self::internal_links( $former ) ), 0, self::MOST_LINKS );
		if ( ! $added ) {
			return;
		}
		Best_Effort::run(
			static function () use ( $post, $added ): void {
				// A post with an identity may be sent again once its route is back.
				if ( Watched_Types::includes( $post->post_type ) || Links::get( 'post', $post->ID ) ) {
					self::remember( $added );
				}
			}
		);
	}

	/**
	 * Lists the addresses of this site's pages that HTML links to, without their fragments.
	 *
	 * @return string[]
	 */
	private static function internal_links( string $html ): array {
		preg_match_all( '~\shref=["\']((?:https?:)?//[^"\'#\s]+)~i', $html, $matches );
		$is_page = static fn( string $url ): bool => '' !== Address_Book::path( $url ) && false === strpos( $url, '/wp-content/' );
		return array_filter( array_unique( $matches[1] ), $is_page );
	}

	/**
	 * Enters addresses in the address book, handing out identities where there are none.
	 *
	 * @param string[] $urls Addresses on this site.
	 */
	private static function remember( array $urls ): void {
		Schema::ensure();
		$by_kind = array();
		foreach ( Permalinks::describe( $urls ) as $url => $item ) {
			$by_kind[ $item['kind'] ][ $url ] = $item['id'];
		}
		$gids = array();
		foreach ( $by_kind as $kind => $ids ) {
			$links = Links::ensure( $kind, wp_list_pluck( Kinds::handler( $kind )->identify( array_values( $ids ) ), 'type' ) );
			foreach ( $ids as $url => $id ) {
				$gids[ $url ] = $links[ $id ]->gid ?? '';
			}
		}
		Address_Book::remember( array_filter( $gids ) );
	}
}
