<?php
/**
 * Changes to plugins' own tables.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

use Postferry\Rules\Active_Rules;
use Postferry\Storage\Db;
use Postferry\Support\Best_Effort;

/**
 * Notices a change to a carried row by its SQL, since few plugins announce one.
 */
final class Changes {
	private const VALUE = "(?:'(?:[^'\\\\]++|\\\\.|'')*+'|[^,')]*+)";

	/**
	 * Marks the posts whose rows a statement is about to change.
	 *
	 * @param string $name The table that it changes, without the site's prefix.
	 */
	public static function notice( string $name, string $sql ): void {
		global $wpdb;
		foreach ( Active_Rules::section( 'tables' ) as $rule ) {
			if ( fnmatch( str_replace( '{type}', '*', $rule['table'] ), $name ) ) {
				// Recording the change inserts a row, and the plugin may yet ask for the number of its own.
				$insert_id = $wpdb->insert_id;
				Best_Effort::run( static fn() => array_map( 'postferry_mark_changed', array_filter( self::posts( $name, $rule['key'], $sql ) ) ) );
				$wpdb->insert_id = $insert_id;
			}
		}
	}

	/**
	 * Keeps a copy that is being trashed or deleted from taking another post's row with it.
	 */
	public static function guard_removal( int $id ): void {
		foreach ( Active_Rules::section( 'tables' ) as $rule ) {
			if ( isset( $rule['number_meta'] ) && metadata_exists( 'post', $id, $rule['number_meta'] ) && postferry_get_origin( $id ) ) {
				( new Carried_Table( '', $rule ) )->drop_foreign_number( $id, (string) get_post_type( $id ) );
			}
		}
	}

	/**
	 * Finds the posts that a statement names, by the key or by the row's number. One that changes many rows is left to a resync.
	 *
	 * @return int[]
	 */
	private static function posts( string $name, string $key, string $sql ): array {
		if ( preg_match( '/^[^(]*+\(([^)]*+)\)\s*+VALUES\s*+\(/i', $sql, $insert ) ) {
			$position = array_search( $key, preg_split( '/[\s`,]+/', $insert[1], -1, PREG_SPLIT_NO_EMPTY ) ?: array(), true );
			$pattern  = '/\G(?:\s*+' . self::VALUE . '\s*+,){' . (int) $position . "}\\s*+'?(\\d+)/s";
			return false !== $position && preg_match( $pattern, $sql, $value, 0, strlen( $insert[0] ) ) ? array( (int) $value[1] ) : array();
		}
		$named = static fn( string $column, string $text ): int => preg_match( "/[\\s`.,(]$column`?\\s*+=\\s*+'?(\\d+)/", $text, $found ) ? (int) $found[1] : 0;
		$id    = $named( $key, $sql );
		$table = $id ? '' : Catalog::find( $name );
		if ( '' === $table ) {
			return array( $id );
		}
		$column = Catalog::number_column( $table );
		$number = '' === $column ? 0 : $named( $column, substr( $sql, (int) strripos( $sql, 'WHERE' ) ) );
		return $number ? Db::numbers( 'SELECT ' . Db::name( $key ) . ' FROM ' . Db::name( $table ) . ' WHERE ' . Db::name( $column ) . ' = %d', $number ) : array();
	}
}
