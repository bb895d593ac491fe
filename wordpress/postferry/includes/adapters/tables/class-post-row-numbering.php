<?php
/**
 * Numbers of rows that each belong to a post.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

use Postferry\Storage\Db;

/**
 * Translates through the table's column of post IDs.
 */
final class Post_Row_Numbering implements Numbering {
	private string $table;
	private string $key;
	private string $column;

	/**
	 * Takes a table that exists, and its column of post IDs.
	 */
	public function __construct( string $table, string $key ) {
		$this->table  = $table;
		$this->key    = $key;
		$this->column = Catalog::number_column( $table );
	}

	/**
	 * Returns the token of a row's post.
	 */
	public function token( string $number ): string {
		return self::POST_PREFIX . ( Db::numbers( 'SELECT ' . Db::name( $this->key ) . ' FROM ' . Db::name( $this->table ) . ' WHERE ' . Db::name( $this->column ) . ' = %d', $number )[0] ?? 0 );
	}

	/**
	 * Returns the number of the row of the post in a token.
	 *
	 * @param string[] $held Not needed.
	 */
	public function number( string $token, array $held ): ?string {
		$id      = (int) substr( $token, strlen( self::POST_PREFIX ) );
		$numbers = $id ? Db::numbers( 'SELECT ' . Db::name( $this->column ) . ' FROM ' . Db::name( $this->table ) . ' WHERE ' . Db::name( $this->key ) . ' = %d LIMIT 1', $id ) : array();
		return $numbers ? (string) $numbers[0] : null;
	}
}
