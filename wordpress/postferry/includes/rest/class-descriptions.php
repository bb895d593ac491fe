<?php
/**
 * What local IDs point at.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Changes\Reused_Ids;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Reading;
use Postferry\Rules\Embedded_Types;
use Postferry\Users\Users;

/**
 * Collects IDs and URLs, and describes them together.
 */
final class Descriptions {
	/**
	 * The IDs to describe, as keys, by kind or "user".
	 *
	 * @var array<string, array<int, bool>>
	 */
	private array $ids = array();

	/**
	 * The items that URLs point at.
	 *
	 * @var array<string, array{kind: string, id: int, variant: string}>
	 */
	private array $urls = array();

	/**
	 * The users for whom to say what they may not read.
	 *
	 * @var int[]
	 */
	private array $readers = array();

	/**
	 * Asks which of the items each of some users may not read.
	 *
	 * @param int[] $users User IDs.
	 */
	public function check_readers( array $users ): void {
		$this->readers = array_unique( $users );
	}

	/**
	 * Asks for items or users.
	 *
	 * @param array<int|string> $ids Local IDs.
	 */
	public function want( string $kind, array $ids ): void {
		foreach ( $ids as $id ) {
			if ( (int) $id > 0 ) {
				$this->ids[ $kind ][ (int) $id ] = true;
			}
		}
	}

	/**
	 * Asks for the items behind URLs.
	 *
	 * @param array<string, array{kind: string, id: int, variant: string}> $urls The item behind each URL.
	 */
	public function want_urls( array $urls ): void {
		$this->urls += $urls;
	}

	/**
	 * Asks for an item's author, parent, terms, featured image and children.
	 */
	public function want_related( ?Reading $reading ): void {
		foreach ( $reading->fields ?? array() as $field => $rows ) {
			if ( 'author' === $field ) {
				$this->want( 'user', $rows );
			} elseif ( 'parent' === $field ) {
				$this->want( $reading->kind, $rows );
			} elseif ( 'attached' === $field || 'meta:_thumbnail_id' === $field ) {
				$this->want( 'post', $rows );
			} elseif ( 0 === strpos( $field, 'tax:' ) ) {
				$this->want( 'term', $rows );
			}
		}
	}

	/**
	 * Describes everything that was asked for, handing out identities where there are none.
	 */
	public function to_object(): object {
		$wanted = $this->ids;
		foreach ( $this->urls as $target ) {
			$wanted[ $target['kind'] ][ $target['id'] ] = true;
		}
		$found = array();
		foreach ( Kinds::names() as $kind ) {
			$found[ $kind ] = isset( $wanted[ $kind ] ) ? $this->items( $kind, array_keys( $wanted[ $kind ] ) ) : array();
		}
		$urls = array();
		foreach ( $this->urls as $url => $target ) {
			if ( isset( $found[ $target['kind'] ][ $target['id'] ] ) ) {
				$urls[ $url ] = $found[ $target['kind'] ][ $target['id'] ] + array( 'variant' => $target['variant'] );
			}
		}
		return (object) array(
			'posts' => (object) array_intersect_key( $found['post'], $this->ids['post'] ?? array() ),
			'terms' => (object) array_intersect_key( $found['term'], $this->ids['term'] ?? array() ),
			'users' => (object) Users::describe( array_keys( $this->ids['user'] ?? array() ) ),
			'urls'  => (object) $urls,
		);
	}

	/**
	 * Describes the items that exist and that the user may know of.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, array<string, int|string>>
	 */
	private function items( string $kind, array $ids ): array {
		$handler = Kinds::handler( $kind );
		$names   = $handler->identify( $ids );
		if ( ! current_user_can( 'manage_options' ) ) {
			$handler->prime( array_keys( $names ) );
			$names = array_filter( $names, static fn( int $id ): bool => $handler->can_read( $id ) || ( 'post' === $kind && is_post_publicly_viewable( $id ) ), ARRAY_FILTER_USE_KEY );
		}
		$items = array();
		$links = Links::ensure( $kind, wp_list_pluck( $names, 'type' ) );
		if ( $this->readers ) {
			$handler->prime( array_keys( $names ) );
		}
		foreach ( array_replace( $links, Reused_Ids::separate_by_slug( $links, $names ) ) as $id => $link ) {
			$items[ $id ] = $names[ $id ] + array(
				'kind' => $kind,
				'id'   => $id,
				'gid'  => $link->gid,
				'seq'  => $link->seq,
			) + array_filter( array( 'embeds' => Embedded_Types::scope( $names[ $id ]['type'] ) ) );

			$hidden_from = array_filter( $this->readers, static fn( int $user ): bool => $handler->is_hidden_from( $id, $user ) );
			if ( $hidden_from ) {
				$items[ $id ]['hidden_from'] = array_values( $hidden_from );
			}
		}
		return $items;
	}
}
