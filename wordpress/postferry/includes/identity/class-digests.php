<?php
/**
 * Fields that travel as digests.
 *
 * @package Postferry
 */

namespace Postferry\Identity;

use Postferry\Storage\Db;
use Postferry\Storage\Schema;

/**
 * Keeps track of which large fields the hub holds. It may be wrong, since each side checks the digests that it gets.
 */
final class Digests {
	/**
	 * The size from which a field is worth replacing with its digest. The hub has the same number.
	 */
	private const LARGE = 256;

	/**
	 * Returns the first half of the SHA-256 of a field's rows, each behind its length and a colon.
	 *
	 * @param string[] $rows The rows.
	 */
	public static function of( array $rows ): string {
		$text = '';
		foreach ( $rows as $row ) {
			$text .= strlen( $row ) . ':' . $row;
		}
		// OpenSSL is several times as fast.
		return substr( ( function_exists( 'openssl_digest' ) ? openssl_digest( $text, 'sha256' ) : false ) ?: hash( 'sha256', $text ), 0, 32 );
	}

	/**
	 * Returns the fields that may travel as digests.
	 *
	 * @param array<string, string[]> $fields Rows by field.
	 * @return array<string, string[]>
	 */
	public static function large( array $fields ): array {
		$large = array();
		foreach ( $fields as $field => $rows ) {
			if ( strlen( implode( '', $rows ) ) >= self::LARGE ) {
				$large[ $field ] = $rows;
			}
		}
		return $large;
	}

	/**
	 * Returns the digests of the large fields that the hub has read since their last edit, or has written.
	 *
	 * @param array<string, string[]> $fields The item's rows, by field.
	 * @return array<string, string>
	 */
	public static function held_by_hub( Link $link, array $fields ): array {
		$digests = array();
		foreach ( $link->unlinked ? array() : array_diff_key( self::large( $fields ), $link->whole ) as $field => $rows ) {
			$seq = $link->edited( $field );
			if ( $seq ? $seq <= $link->read_seq : isset( $link->written[ $field ] ) ) {
				$digests[ $field ] = self::of( $rows );
			}
		}
		return $digests;
	}

	/**
	 * Records which of an item's fields the hub needs whole.
	 *
	 * @param string[] $fields Field names.
	 */
	public static function send_whole( string $kind, int $id, array $fields ): void {
		$change = static function ( Link $link ) use ( $fields ): void {
			$link->whole = array_fill_keys( $fields, 1 );
		};
		Links::update( $kind, $id, $change );
	}

	/**
	 * Records that the hub is reading items. The links' versions stay, so that no save has to start over.
	 *
	 * @param Link[] $links Their links, as they are read.
	 */
	public static function note_read( array $links ): void {
		$cases = array();
		foreach ( $links as $link ) {
			if ( $link->seq !== $link->read_seq ) {
				$cases[ $link->link_id ] = "WHEN $link->link_id THEN $link->seq";
			}
		}
		if ( $cases ) {
			Db::run( 'UPDATE ' . Schema::table( 'links' ) . ' SET read_seq = CASE link_id ' . implode( ' ', $cases ) . ' END WHERE link_id IN (' . Db::ids( array_keys( $cases ) ) . ')' );
		}
	}
}
