<?php
/**
 * Local edits that a write replaced.
 *
 * @package Postferry
 */

namespace Postferry\Copies;

use Postferry\Failure;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Adapters;
use Postferry\Kinds\Kinds;
use Postferry\Support\Wire;
use Postferry\Writes\Values;
use Postferry\Writing;

/**
 * Puts back what a write overwrote: text, terms, custom fields and all else. It counts as a new edit by the current user.
 */
final class Replaced_Edits {
	/**
	 * Returns the replaced values, by field.
	 *
	 * @return array<string, string[]>
	 */
	public static function of( Link $link ): array {
		return array_map( static fn( array $rows ): array => array_map( array( Wire::class, 'decode' ), $rows ), $link->replaced );
	}

	/**
	 * Restores them. A field that the user may not change stays among the replaced.
	 *
	 * @return string[] The fields that were not restored.
	 * @throws Failure If nothing can be.
	 */
	public static function restore( Link $link ): array {
		$write         = new Writing( $link->type, $link->gid );
		$write->id     = $link->id;
		$write->before = Kinds::read_one( 'post', $link->id );
		foreach ( self::of( $link ) + array( 'modified' => array( gmdate( 'Y-m-d H:i:s' ) ) ) as $field => $rows ) {
			$write->put( $field, 0 === strpos( $field, 'tax:' ) ? self::existing_terms( $rows ) : $rows );
		}
		$handler = Kinds::handler( 'post' );
		Values::filter_html( $write );
		foreach ( Adapters::active() as $adapter ) {
			$adapter->prepare( $write );
		}
		Values::check( $write );
		$handler->check( $write );
		$handler->write( $write );
		foreach ( Adapters::active() as $adapter ) {
			$adapter->written( $write );
		}
		$write->conclude( true );

		$restored = array_diff_key( $write->sent, array_filter( $write->fields, static fn( string $field ): bool => false !== strpos( $field, ':' ), ARRAY_FILTER_USE_KEY ) );
		Links::update( 'post', $link->id, static fn( Link $fresh ) => $fresh->replaced = array_diff_key( $fresh->replaced, $restored ) );
		return array_keys( array_diff_key( $link->replaced, $restored ) );
	}

	/**
	 * Forgets them. Their revision stays.
	 */
	public static function dismiss( Link $link ): void {
		Links::update( 'post', $link->id, static fn( Link $fresh ) => $fresh->replaced = array() );
	}

	/**
	 * Leaves out the terms that have been deleted since.
	 *
	 * @param string[] $ids Term IDs.
	 * @return string[]
	 */
	private static function existing_terms( array $ids ): array {
		return array_values( array_filter( $ids, static fn( string $id ): bool => get_term( (int) $id ) instanceof \WP_Term ) );
	}
}
