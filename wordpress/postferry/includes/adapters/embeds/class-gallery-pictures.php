<?php
/**
 * The pictures of a gallery or slider that no rule lists.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Embeds;

use Postferry\Items\Serialized;
use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Rules\Vocabulary;

/**
 * In a gallery, a list of numbers under a key such as "images" holds IDs if they name attachments and nothing else.
 */
final class Gallery_Pictures {
	private const LIST_KEY = '/(?:images|photos|pictures|attachments|slides|gallery|slider|media|(?:image|photo|picture|attachment|slide|media)[_-]?ids)\z/i';

	/**
	 * Declares such lists in an item's meta.
	 */
	public static function declare_in( Reading $item ): void {
		$type = get_post_type_object( $item->type );
		if ( ! $type || ! Vocabulary::mentions_gallery( "$type->name {$type->labels->name}" ) || isset( Active_Rules::all()[ Owners::of_post_type( $type->name ) ] ) ) {
			return;
		}
		foreach ( preg_grep( self::LIST_KEY, preg_grep( '/^meta:/', array_keys( $item->fields ) ) ) as $field ) {
			$entries = self::entries( $item->first( $field ), $field );
			foreach ( array( '', 'id', 'attachment_id', 'image_id' ) as $key ) {
				if ( self::are_pictures( '' === $key ? $entries : array_column( array_filter( $entries, 'is_array' ), $key ) ) ) {
					$item->hint( array_filter( compact( 'field' ) + array( 'path' => $key ? "*.$key" : '' ) + array( 'to' => 'attachment' ) ) );
				}
			}
		}
	}

	/**
	 * Returns the entries of a serialized, JSON or comma-separated list. A lone number under "slides" is a count.
	 *
	 * @return array<mixed>
	 */
	private static function entries( string $row, string $field ): array {
		$value = is_serialized( $row ) ? Serialized::for_hooks( $row ) : json_decode( $row, true );
		if ( is_array( $value ) ) {
			return preg_grep( '/\D/', array_keys( $value ) ) ? array() : $value;
		}
		return false !== strpos( $row, ',' ) || preg_match( '/ids\z/i', $field ) ? array_map( 'trim', explode( ',', trim( $row, ', ' ) ) ) : array();
	}

	/**
	 * Tells whether values are all numbers, and those that name anything name attachments. A picture may have been deleted.
	 *
	 * @param array<mixed> $values Any values.
	 */
	private static function are_pictures( array $values ): bool {
		$ids = array_filter( $values, static fn( $value ): bool => ( is_int( $value ) || is_string( $value ) ) && ctype_digit( (string) $value ) );
		if ( count( $ids ) < count( $values ) ) {
			return false;
		}
		$ids = array_filter( array_map( 'intval', $ids ) );
		_prime_post_caches( $ids, false, false );
		return array( 'attachment' ) === array_values( array_unique( array_filter( array_map( 'get_post_type', $ids ) ) ) );
	}
}
