<?php
/**
 * Plugins that know the type of each custom field.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Fields;

use Postferry\Adapters\Bundled;
use Postferry\Items\Outgoing_Filter;
use Postferry\Reading;

/**
 * Declares the IDs in the fields that a plugin has registered for an item's type.
 */
abstract class Field_Registry extends Bundled implements Outgoing_Filter {
	/**
	 * Lists the places that hold IDs, or plain numbers, in items of a type.
	 *
	 * @param string $kind "post" or "term".
	 * @param string $type The post type or taxonomy.
	 * @return iterable<array{0: string[], 1: string, 2?: bool}> The meta key and the path inside it, what it points at, and whether it is comma-separated.
	 */
	abstract protected function places( string $kind, string $type ): iterable;

	/**
	 * Declares the references in the fields that the item has.
	 */
	public function before_sending( Reading $item ): void {
		if ( 'file' === $item->kind || ! preg_grep( '/^meta:/', array_keys( $item->fields ) ) ) {
			return;
		}
		foreach ( $this->places( $item->kind, (string) preg_replace( '/^term:/', '', $item->type ) ) as $place ) {
			$field = 'meta:' . $place[0][0];
			if ( isset( $item->fields[ $field ] ) ) {
				$path = implode( '.', str_replace( '.', '\.', array_slice( $place[0], 1 ) ) );
				$item->hint( array_filter( compact( 'field', 'path' ) + array( 'to' => $place[1] ) + array( 'list' => $place[2] ?? false ) ) );
			}
		}
	}
}
