<?php
/**
 * What the hub would ask for after a reading.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Identity\Links;
use Postferry\Media\Uploads;

/**
 * Foresees the usual questions about a post, which saves their requests. The hub asks for whatever this misses.
 */
final class Read_Ahead {
	/**
	 * With more items, uploads or companions than this, a request of their own weighs little.
	 */
	private const MOST = 20;

	/**
	 * Tells whether a reading is of a few posts, all of which are likely to travel.
	 *
	 * @param array<array<string, mixed>> $items The items of a reply.
	 */
	public static function is_worthwhile( array $items ): bool {
		$travels = static fn( array $item ): bool => 'public' === ( $item['access']['verdict'] ?? '' ) && ! $item['skip'] && ! $item['unlinked'];
		return $items && count( $items ) <= self::MOST && count( array_filter( $items, $travels ) ) === count( $items );
	}

	/**
	 * Has the images and files in the items' content described.
	 *
	 * @param array<array<string, mixed>> $items The items of a reply.
	 */
	public static function want_uploads( Descriptions $known, array $items ): void {
		$content = implode( array_filter( array_map( static fn( array $item ) => $item['fields']->content[0] ?? '', $items ), 'is_string' ) );
		preg_match_all( '/\b(?:src|href)="([^"\s]+\.\w{2,5})"/', $content, $links );
		preg_match_all( '/\bwp-image-(\d{1,18})\b/', $content, $images );
		$urls = array_unique( $links[1] );
		if ( count( $urls ) <= self::MOST && count( $images[1] ) <= self::MOST ) {
			$known->want_urls( $urls ? Uploads::describe( $urls ) : array() );
			$known->want( 'post', $images[1] );
		}
	}

	/**
	 * Lists the described terms, attachments and files that no hub has read or written.
	 *
	 * @param object $known The descriptions of a reply.
	 * @return array<array{kind: string, id: int}>
	 */
	public static function unread_companions( object $known ): array {
		$ids = array();
		foreach ( array_merge( (array) $known->posts, (array) $known->terms, array_values( (array) $known->urls ) ) as $item ) {
			if ( 0 === $item['seq'] && empty( $item['hidden_from'] ) && ( 'post' !== $item['kind'] || 'attachment' === $item['type'] ) ) {
				$ids[ $item['kind'] ][ $item['id'] ] = $item['id'];
			}
		}
		$unread = array();
		foreach ( $ids as $kind => $of_kind ) {
			foreach ( Links::of( $kind, array_values( $of_kind ) ) as $id => $link ) {
				if ( $link->is_blank() ) {
					$unread[] = compact( 'kind', 'id' );
				}
			}
		}
		return count( $unread ) <= self::MOST ? $unread : array();
	}
}
