<?php
/**
 * Copies of a post in other languages of the same site.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Polylang;

use Postferry\Adapters\Local_Copy;
use Postferry\Kinds\Kinds;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Support\Request_Cache;

/**
 * Keeps a copy of a post in each chosen language for which it has no real translation.
 */
final class Copies {
	public const ROUTE_OPTION = 'polylang_copies';
	public const SITE_OPTION  = 'postferry_polylang_copies';

	/**
	 * The meta in which a copy names its original.
	 */
	private const ORIGINAL = '_postferry_copy_of';

	/**
	 * The statuses in which a post gets its copies. Those it has follow it into any status.
	 */
	private const STATUSES = array( 'publish', 'future', 'private' );

	/**
	 * Tells whether copies are being written, so that their own saves start nothing.
	 */
	public static function is_writing(): bool {
		return (bool) Request_Cache::get( 'writing_polylang_copies' );
	}

	/**
	 * Returns the site's own choice.
	 *
	 * @return array{languages: string[], post_types: string[]}
	 */
	public static function choice(): array {
		return (array) get_option( self::SITE_OPTION, array() ) + array_fill_keys( array( 'languages', 'post_types' ), array() );
	}

	/**
	 * Tells whether posts of a type can have copies. A product cannot share its SKU and variations, nor a file its path.
	 */
	public static function supports( string $type ): bool {
		return Languages::applies( $type ) && ! Kinds::is_companion( $type ) && 'product' !== $type;
	}

	/**
	 * Returns the post that a post is a copy of, or 0.
	 */
	public static function original_of( int $id ): int {
		return (int) get_post_meta( $id, self::ORIGINAL, true );
	}

	/**
	 * Lists a post's copies.
	 *
	 * @return int[]
	 */
	public static function of( int $id ): array {
		global $wpdb;
		return Db::numbers( "SELECT post_id FROM $wpdb->postmeta WHERE meta_key = %s AND meta_value = %s", self::ORIGINAL, (string) $id );
	}

	/**
	 * Creates the copies that a post lacks, and updates those that it has.
	 *
	 * @param string $languages A route's choice, with commas.
	 * @return string[] Warnings.
	 */
	public static function update( int $id, string $languages ): array {
		$type = (string) get_post_type( $id );
		if ( self::is_writing() || ! self::supports( $type ) || self::original_of( $id ) || ! pll_get_post_language( $id ) ) {
			return array();
		}
		$choice   = self::choice();
		$wanted   = array_merge( wp_parse_list( $languages ), in_array( $type, $choice['post_types'], true ) ? $choice['languages'] : array() );
		$group    = array( pll_get_post_language( $id ) => $id ) + Translations::others( 'post', $id );
		$copies   = array_filter( $group, static fn( int $member ): bool => self::original_of( $member ) === $id );
		$warnings = array();
		foreach ( in_array( get_post_status( $id ), self::STATUSES, true ) ? $wanted : array() as $language ) {
			$slug = Languages::find( $language );
			if ( '' === $slug ) {
				$warnings[] = "The site has no language \"$language\" to keep a copy in.";
			} elseif ( ! isset( $group[ $slug ] ) ) {
				$copies[ $slug ] = 0;
			}
		}
		$original = $copies ? Kinds::read_one( 'post', $id ) : null;
		try {
			Request_Cache::set( 'writing_polylang_copies', true );
			foreach ( $original ? $copies : array() as $slug => $copy ) {
				$group[ $slug ] = self::write( $original, $copy, $slug );
				if ( ! $copy ) {
					Translations::save( 'post', $group );
				}
			}
		} finally {
			Request_Cache::set( 'writing_polylang_copies', false );
		}
		return $warnings;
	}

	/**
	 * Returns the older copy of each language in which two groups both have one. It stays when they are joined, whichever is written first.
	 *
	 * @param array<string, int> $group One group, by language slug.
	 * @param array<string, int> $other The other.
	 * @return array<string, int>
	 */
	public static function older( array $group, array $other ): array {
		$older = array();
		foreach ( array_intersect_key( $group, $other ) as $slug => $id ) {
			if ( self::original_of( $id ) && self::original_of( $other[ $slug ] ) ) {
				$older[ $slug ] = min( $id, $other[ $slug ] );
			}
		}
		return $older;
	}

	/**
	 * Trashes those of some posts that are copies, because their original is gone or a real translation has their place.
	 *
	 * @param int[] $ids Post IDs.
	 */
	public static function retire( array $ids ): void {
		array_map( 'wp_trash_post', array_filter( $ids, array( self::class, 'original_of' ) ) );
	}

	/**
	 * Writes one copy, and returns its ID.
	 */
	private static function write( Reading $original, int $id, string $language ): int {
		// Relations, accounts and translations belong to the original alone.
		$is_copied = static fn( string $field ): bool => ! preg_match( '/^(?:optional|polylang|voxel:relation):/', $field );
		$held      = $id ? Kinds::read_one( 'post', $id )->fields ?? array() : array();
		$fields    = $original->fields + array_fill_keys( preg_grep( '/^(?:meta|voxel):/', array_keys( $held ) ), array() );
		$fields    = array_filter( $fields, $is_copied, ARRAY_FILTER_USE_KEY );
		$parent    = (int) $original->first( 'parent' );

		$fields['language'] = array( Languages::locales()[ $language ] );
		$fields['slug']     = array( '' === $original->first( 'slug' ) ? '' : $original->first( 'slug' ) . "-$language" );
		$fields['parent']   = array( (string) ( $parent && Languages::applies( (string) get_post_type( $parent ) ) ? (int) pll_get_post( $parent, $language ) : $parent ) );

		$claim = static function ( int $copy ) use ( $original ): void {
			add_post_meta( $copy, self::ORIGINAL, $original->id );
			// Before the save hooks, which put the copy in the outbox and may never return.
			postferry_set_targets( $copy, array() );
		};
		$id    = Local_Copy::write( $original->type, $id, $fields, $claim )->id;
		// Each site makes its own, so a copy never travels.
		postferry_set_targets( $id, array() );
		return $id;
	}
}
