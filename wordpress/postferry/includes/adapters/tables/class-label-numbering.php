<?php
/**
 * Numbers of rows that belong to no post, and so cannot travel.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

use Postferry\Storage\Db;

/**
 * Matches rows by their title. A token is a number that no row has: 800000 and ten digits from the title.
 */
final class Label_Numbering implements Numbering {
	public const TOKEN = '/^800000\d{10}\z/';

	/**
	 * Each row's token, by the row's number.
	 *
	 * @var array<int, string>
	 */
	private array $tokens = array();

	/**
	 * Takes a table that exists, and its column of titles.
	 */
	public function __construct( string $table, string $label ) {
		foreach ( Db::rows( 'SELECT ' . Db::name( Catalog::number_column( $table ) ) . ' AS number, ' . Db::name( $label ) . ' AS label FROM ' . Db::name( $table ) . ' ORDER BY 1' ) as $row ) {
			$this->tokens[ (int) $row->number ] = sprintf( '800000%010u', crc32( (string) $row->label ) );
		}
	}

	/**
	 * Returns the token of a row.
	 */
	public function token( string $number ): string {
		return ctype_digit( $number ) ? $this->tokens[ (int) $number ] ?? '8000000000000000' : $number;
	}

	/**
	 * Returns the number of a row with the token's title, if possible one that the post names already.
	 *
	 * @param string[] $held The numbers that the post holds now.
	 */
	public function number( string $token, array $held ): ?string {
		$titled = array_map( 'strval', array_keys( $this->tokens, $token, true ) );
		return current( array_intersect( $titled, $held ) ) ?: $titled[0] ?? null;
	}
}
