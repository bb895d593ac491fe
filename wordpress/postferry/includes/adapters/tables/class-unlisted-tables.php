<?php
/**
 * Tables that no rule lists.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

use Postferry\Adapters\Embeds\Owners;
use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Rules\Vocabulary;
use Postferry\Storage\Db;

/**
 * Notices when a plugin keeps part of a post in a table of its own, so that the copy is not called whole and holds no row number.
 */
final class Unlisted_Tables {
	/**
	 * Tables that a plugin fills by itself, or with what visitors do.
	 */
	private const DERIVED = '/index|lookup|cache|search|stat|view|log|histor|queue|occurrence|link/';

	/**
	 * Warns of a post's rows in such tables, and keeps the meta that numbers them home.
	 */
	public static function warn_of( Reading $item ): void {
		$numbers = self::numbers( $item );
		$type    = get_post_type_object( $item->type );
		$owner   = Owners::of_post_type( $item->type );
		// A plugin with a rule or an adapter of its own has been looked at.
		$is_known = ! $type || $type->_builtin || isset( Active_Rules::all()[ $owner ] ) || in_array( $owner, array( 'woocommerce', 'voxel' ), true );
		$names    = implode( ' ', array_keys( $numbers ) ) . ( $is_known ? '' : " $item->type $owner" );
		$carried  = array_column( Active_Rules::section( 'tables' ), 'table' );
		foreach ( '' === $names ? array() : array_diff_key( Catalog::related_to( $names ), array_flip( $carried ) ) as $name => $table ) {
			$row = preg_match( self::DERIVED, $name ) ? null : self::row( $table, $item );
			if ( ! $row ) {
				continue;
			}
			$home = self::row_numbers( $numbers, $name, $table, $row );
			array_map( array( $item, 'remove' ), preg_replace( '/^/', 'meta:', $home ) );
			if ( $home || ( ! $is_known && ! Vocabulary::names_record( $name ) && Vocabulary::are_related( $name, "$item->type $owner" ) ) ) {
				$item->warn( "The post has data in the table \"$name\", which does not travel." . ( $home ? ' Nor do its row numbers: ' . implode( ', ', $home ) . '.' : '' ) );
			}
		}
	}

	/**
	 * Returns the meta that looks like an ID, by key.
	 *
	 * @return array<string, string>
	 */
	private static function numbers( Reading $item ): array {
		$numbers = array();
		foreach ( preg_grep( '/^meta:(?!_thumbnail_id\z).+(?:[_-]id|I[dD])\z/', array_keys( $item->fields ) ) as $field ) {
			if ( preg_match( '/^[1-9]\d*\z/', $item->first( $field ) ) ) {
				$numbers[ substr( $field, 5 ) ] = $item->first( $field );
			}
		}
		return $numbers;
	}

	/**
	 * Returns a post's first row, or null. A table that would have to be scanned is asked only if it is small.
	 *
	 * @return array<string, string|null>|null
	 */
	private static function row( string $table, Reading $item ): ?array {
		// The column is "post_id", or is named after the type, as "table_id" is after "acme_table".
		$words  = implode( '|', array_merge( array( 'post', 'wp_post' ), array_slice( Vocabulary::words( $item->type ), -1 ) ) );
		$names  = array_diff( preg_grep( "/^(?:$words)_?id\\z/i", array_keys( Catalog::columns( $table ) ) ), array( Catalog::number_column( $table ) ) );
		$column = Catalog::columns( $table )[ current( preg_grep( '/post/i', $names ) ?: $names ) ] ?? null;
		if ( ! $column ) {
			return null;
		}
		$source = '' === $column->Key ? '(SELECT * FROM ' . Db::name( $table ) . ' LIMIT 2000) AS first_rows' : Db::name( $table );
		$rows   = Db::rows( "SELECT * FROM $source WHERE " . Db::name( $column->Field ) . ' = %d LIMIT 1', $item->id );
		return $rows ? get_object_vars( $rows[0] ) : null;
	}

	/**
	 * Picks the meta keys that hold the row's own number, or that of a row in a neighbouring table which it names.
	 *
	 * @param array<string, string>      $numbers The meta that looks like an ID.
	 * @param array<string, string|null> $row     The post's row.
	 * @return string[]
	 */
	private static function row_numbers( array $numbers, string $name, string $table, array $row ): array {
		$own  = $row[ Catalog::number_column( $table ) ] ?? null;
		$keys = array();
		foreach ( $numbers as $key => $number ) {
			$column     = ltrim( $key, '_' );
			$neighbours = array_diff( Catalog::related_to( $key ), array( $table ) );
			if ( ( $own === $number && Vocabulary::are_related( $key, $name ) ) || ( ( $row[ $column ] ?? null ) === $number && $neighbours ) ) {
				$keys[] = $key;
			}
		}
		return $keys;
	}
}
