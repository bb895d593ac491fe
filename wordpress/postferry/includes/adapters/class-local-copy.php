<?php
/**
 * Copies within one site.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Failure;
use Postferry\Items\Adapters;
use Postferry\Kinds\Kinds;
use Postferry\Writing;

/**
 * Writes a post as a delivery would, but from fields that are on this site already. It makes no link.
 */
final class Local_Copy {
	/**
	 * Creates or updates a post.
	 *
	 * @param int                     $id         The post, or 0.
	 * @param array<string, string[]> $fields     Its fields.
	 * @param callable(int): void     $on_created Told of a new post before any save hook runs.
	 * @throws Failure If WordPress refuses.
	 */
	public static function write( string $type, int $id, array $fields, callable $on_created ): Writing {
		$write             = new Writing( $type, '' );
		$write->id         = $id;
		$write->before     = $id ? Kinds::read_one( 'post', $id ) : null;
		$write->on_created = $on_created;
		$write->sent       = array_diff_key( $fields, array( 'attached' => true ) );
		foreach ( $write->sent as $field => $rows ) {
			if ( Bundled::changes( $write, $field ) ) {
				$write->fields[ $field ] = $rows;
			}
		}
		if ( ! $write->fields ) {
			return $write;
		}
		foreach ( Adapters::active() as $adapter ) {
			$adapter->prepare( $write );
		}
		Kinds::handler( 'post' )->write( $write );
		foreach ( Adapters::active() as $adapter ) {
			$adapter->written( $write );
		}
		$write->conclude( true );
		return $write;
	}
}
