<?php
/**
 * The registry of kinds of item.
 *
 * @package Postferry
 */

namespace Postferry\Kinds;

use Postferry\Failure;
use Postferry\Items\Adapters;
use Postferry\Items\Kind;
use Postferry\Media\Files;
use Postferry\Posts\Posts;
use Postferry\Reading;
use Postferry\Terms\Terms;

/**
 * Knows every kind of item, and which types travel with the posts that use them.
 *
 * A type is a post type, or a kind and a colon with an optional name: "term:category", "file:".
 */
final class Kinds {
	/**
	 * The handler of each kind.
	 */
	private const HANDLERS = array(
		'post' => Posts::class,
		'term' => Terms::class,
		'file' => Files::class,
	);

	/**
	 * The post types that need no route of their own. Items that are not posts never do.
	 */
	private const COMPANION_POST_TYPES = array( 'attachment', 'wp_block', 'wp_navigation', 'product_variation', 'elementor_library' );

	/**
	 * Lists the kinds.
	 *
	 * @return string[]
	 */
	public static function names(): array {
		return array_keys( self::HANDLERS );
	}

	/**
	 * Returns a kind that came from outside, if it exists.
	 *
	 * @throws Failure If it does not.
	 */
	public static function checked( string $kind ): string {
		if ( ! isset( self::HANDLERS[ $kind ] ) ) {
			throw new Failure( 'bad_request', 'The member "kind" must be one of: ' . implode( ', ', self::names() ) . '.' );
		}
		return $kind;
	}

	/**
	 * Returns what reads and writes the items of a kind.
	 *
	 * @throws Failure If there is no such kind.
	 */
	public static function handler( string $kind ): Kind {
		$class = self::HANDLERS[ self::checked( $kind ) ];
		return new $class();
	}

	/**
	 * Returns the kind of a type's items, or null if this plugin does not know it.
	 */
	public static function kind_of( string $type ): ?string {
		$prefix = strstr( $type, ':', true );
		if ( false === $prefix ) {
			return 'post';
		}
		return 'post' !== $prefix && isset( self::HANDLERS[ $prefix ] ) ? $prefix : null;
	}

	/**
	 * Tells whether items of a type travel with the posts that use them.
	 */
	public static function is_companion( string $type ): bool {
		$kind = self::kind_of( $type );
		return 'post' === $kind ? in_array( $type, self::COMPANION_POST_TYPES, true ) : null !== $kind;
	}

	/**
	 * Tells whether one item of a type may stand for several originals, as a term or a picture may.
	 */
	public static function is_shareable( string $type ): bool {
		return 'attachment' === $type || ! in_array( self::kind_of( $type ), array( 'post', null ), true );
	}

	/**
	 * Tells whether items of a type have files in the uploads folder.
	 */
	public static function has_files( string $type ): bool {
		return 'attachment' === $type || 'file' === self::kind_of( $type );
	}

	/**
	 * Reads items and passes each through the adapters. Those that do not exist are left out.
	 *
	 * @param int[]               $ids      Local IDs.
	 * @param array<int, Failure> $failures Gains the items that an adapter failed on.
	 * @return array<int, Reading>
	 */
	public static function read( string $kind, array $ids, array &$failures ): array {
		$readings = $ids ? self::handler( $kind )->read( $ids ) : array();
		foreach ( $readings as $id => $reading ) {
			try {
				foreach ( Adapters::active() as $adapter ) {
					$adapter->read( $reading );
				}
			} catch ( \Throwable $thrown ) {
				$failures[ $id ] = Failure::from( $thrown );
				unset( $readings[ $id ] );
			}
		}
		return $readings;
	}

	/**
	 * Reads one item, or returns null if it does not exist.
	 *
	 * @throws Failure If an adapter fails on it.
	 */
	public static function read_one( string $kind, int $id ): ?Reading {
		$failures = array();
		$readings = self::read( $kind, array( $id ), $failures );
		if ( $failures ) {
			throw $failures[ $id ];
		}
		return $readings[ $id ] ?? null;
	}
}
