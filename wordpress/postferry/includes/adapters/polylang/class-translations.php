<?php
/**
 * Groups of translations.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Polylang;

use Postferry\Adapters\Bundled;
use Postferry\Adapters\Related_Items;
use Postferry\Items\Serialized;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Terms\Terms;
use Postferry\Writing;

/**
 * Reads and writes an item's ties to its translations.
 *
 * A post names them by ID. A term or an attachment would then take all its translations along,
 * even to a site that gets one language, so it names them by slug, and is linked to those that are there.
 */
final class Translations {
	public const FIELD = 'polylang:translations';

	/**
	 * Adds the language and the translations, read past Polylang's caches.
	 */
	public static function read( Reading $item ): void {
		global $wpdb;
		$locales = Languages::locales();
		$rows    = Db::rows(
			"SELECT taxonomy, slug, description FROM $wpdb->term_relationships JOIN $wpdb->term_taxonomy USING (term_taxonomy_id) JOIN $wpdb->terms USING (term_id)
			WHERE object_id = %d AND taxonomy IN (%s, %s)",
			$item->id,
			'post' === $item->kind ? 'language' : 'term_language',
			"{$item->kind}_translations"
		);
		$group = array();
		foreach ( $rows as $row ) {
			if ( "{$item->kind}_translations" === $row->taxonomy ) {
				$group = array_intersect_key( (array) Serialized::for_hooks( $row->description ), $locales );
				continue;
			}
			$slug = 'post' === $item->kind ? $row->slug : substr( $row->slug, strlen( 'pll_' ) );
			if ( isset( $locales[ $slug ] ) ) {
				$item->set( 'language', array( $locales[ $slug ] ) );
			}
		}
		$names = array();
		foreach ( array_diff( array_filter( $group, 'is_numeric' ), array( 0, $item->id ) ) as $slug => $id ) {
			$names[ $locales[ $slug ] ] = self::name( $item->type, (int) $id, $locales[ $slug ] );
		}
		$names = array_filter( $names );
		if ( $names ) {
			ksort( $names );
			$item->set( self::FIELD, $names );
			$item->hint(
				array(
					'field' => self::FIELD,
					'to'    => 'post',
				)
			);
		}
	}

	/**
	 * Sets an item's language.
	 */
	public static function set_language( Writing $write, string $slug ): void {
		$get = "pll_get_{$write->kind}_language";
		$set = "pll_set_{$write->kind}_language";
		if ( $get( $write->id ) !== $slug ) {
			Related_Items::change( $write->kind, self::others( $write->kind, $write->id ), static fn() => self::with_true_counts( static fn() => $set( $write->id, $slug ) ) );
		}
	}

	/**
	 * Links an item to the translations that a write names, and keeps those that only this site has.
	 *
	 * @param string[] $rows The field's rows.
	 */
	public static function write( Writing $write, array $rows ): void {
		$language = "pll_get_{$write->kind}_language";
		$own      = $language( $write->id );
		if ( ! $own ) {
			return;
		}
		$held    = self::others( $write->kind, $write->id );
		$touched = array_values( $held );
		$group   = array( $own => $write->id );
		$named   = array();
		$unknown = array();
		foreach ( $rows as $row ) {
			$id = self::find( $write->type, $row );
			if ( $id && $language( $id ) ) {
				$group += array( $language( $id ) => $id );
				$named += self::others( $write->kind, $id );
			} elseif ( ! is_numeric( $row ) ) {
				$unknown[ Languages::find( (string) strtok( $row, ' ' ) ) ] = true;
			}
		}
		$touched = array_diff( array_merge( $touched, array_values( $group ), array_values( $named ) ), array( $write->id ) );
		$shared  = Related_Items::shared( $write, $touched );
		$local   = ( 'post' === $write->kind ? Copies::older( $held, $named ) : array() ) + $held + $named;
		// A slug that was not found may only have changed.
		$group += array_intersect_key( $held, $unknown ) + array_diff( $local, $shared, array( $write->id ) );
		if ( array_diff_assoc( $held, $group ) || count( $group ) !== count( $held ) + 1 ) {
			Related_Items::change( $write->kind, $touched, static fn() => self::save( $write->kind, $group ) );
			if ( 'post' === $write->kind ) {
				Copies::retire( array_diff( $touched, $group ) );
			}
		}
	}

	/**
	 * Returns an item's translations, by language slug.
	 *
	 * @return array<string, int>
	 */
	public static function others( string $kind, int $id ): array {
		$get = "pll_get_{$kind}_translations";
		return array_diff( array_map( 'intval', $get( $id ) ), array( 0, $id ) );
	}

	/**
	 * Saves a group.
	 *
	 * @param array<string, int> $group Its members, by language slug.
	 */
	public static function save( string $kind, array $group ): void {
		self::with_true_counts( static fn() => call_user_func( "pll_save_{$kind}_translations", $group ) );
	}

	/**
	 * Runs work without the deferred counting of a batch of writes. Polylang overlooks terms, and deletes groups, that it counts as empty.
	 */
	public static function with_true_counts( callable $work ): void {
		$deferred = wp_defer_term_counting();
		wp_defer_term_counting( false );
		try {
			$work();
		} finally {
			wp_defer_term_counting( $deferred );
		}
	}

	/**
	 * Returns the row that names a translation, or "" for one that stays on this site.
	 */
	private static function name( string $type, int $id, string $locale ): string {
		if ( 0 === strpos( $type, 'term:' ) ) {
			$term = get_term( $id );
			return $term instanceof \WP_Term ? "$locale $term->slug" : '';
		}
		$post = get_post( $id );
		if ( ! $post || 'auto-draft' === $post->post_status || Copies::original_of( $id ) ) {
			return '';
		}
		return 'attachment' === $type ? "$locale $post->post_name" : (string) $id;
	}

	/**
	 * Returns the item of a type that a row names, or 0.
	 */
	private static function find( string $type, string $row ): int {
		global $wpdb;
		list( $locale, $slug ) = explode( ' ', $row, 2 ) + array( '', '' );
		if ( 0 === strpos( $type, 'term:' ) ) {
			$language = 'pll_get_term_language';
			$ids      = Db::numbers( "SELECT term_id FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) WHERE slug = %s AND taxonomy = %s", $slug, Terms::taxonomy_of( $type ) );
		} elseif ( 'attachment' === $type ) {
			$language = 'pll_get_post_language';
			$ids      = Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_name = %s AND post_type = 'attachment'", $slug );
		} else {
			return (int) current( array_filter( Bundled::ids( array( $row ) ), static fn( int $id ): bool => get_post_type( $id ) === $type ) );
		}
		return (int) current( array_filter( $ids, static fn( int $id ): bool => $language( $id ) === Languages::find( $locale ) ) );
	}
}
