<?php
/**
 * The tables that plugins have added.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

use Postferry\Rules\Vocabulary;
use Postferry\Storage\Db;
use Postferry\Support\Request_Cache;

/**
 * Asks the database once in a request. Only names that come from here, or from a rule, are put into SQL.
 */
final class Catalog {
	/**
	 * Returns the full name of a table that a rule gives without the prefix, or "" if there is no such table.
	 */
	public static function find( string $name ): string {
		return self::tables()[ $name ] ?? '';
	}

	/**
	 * Returns the full names of the tables that share a word with a name, by their short names.
	 *
	 * @return array<string, string>
	 */
	public static function related_to( string $name ): array {
		return array_filter( self::tables(), static fn( string $table ): bool => Vocabulary::are_related( $table, $name ), ARRAY_FILTER_USE_KEY );
	}

	/**
	 * Returns a table's columns by name, as SHOW COLUMNS describes them.
	 *
	 * @return array<string, \stdClass>
	 */
	public static function columns( string $table ): array {
		$columns = Request_Cache::get( "columns:$table" ) ?? array_column( Db::rows( 'SHOW COLUMNS FROM ' . Db::name( $table ) ), null, 'Field' );
		Request_Cache::set( "columns:$table", $columns );
		return $columns;
	}

	/**
	 * Returns the column that numbers a table's rows, or "".
	 */
	public static function number_column( string $table ): string {
		return (string) key( array_filter( self::columns( $table ), static fn( \stdClass $column ): bool => false !== stripos( $column->Extra, 'auto_increment' ) ) );
	}

	/**
	 * Returns the full names of this site's tables that are neither WordPress's nor Postferry's, by their short names.
	 *
	 * @return array<string, string>
	 */
	private static function tables(): array {
		global $wpdb;
		$tables = Request_Cache::get( "tables:$wpdb->prefix" );
		if ( null === $tables ) {
			$tables = array();
			foreach ( Db::rows( 'SHOW TABLES LIKE %s', $wpdb->esc_like( $wpdb->prefix ) . '%' ) as $row ) {
				$table = (string) current( (array) $row );
				$name  = substr( $table, strlen( $wpdb->prefix ) );
				// The tables of a network's other sites start with a number.
				if ( preg_match( '/^(?!\d|postferry_)\w+\z/', $name ) && ! in_array( $table, $wpdb->tables(), true ) ) {
					$tables[ $name ] = $table;
				}
			}
			Request_Cache::set( "tables:$wpdb->prefix", $tables );
		}
		return $tables;
	}
}
