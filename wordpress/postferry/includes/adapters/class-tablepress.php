<?php
/**
 * TablePress.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Writing;

/**
 * Clears the plugin's cache of a table's HTML, which only its own screens would. Its rule file does the rest.
 */
final class TablePress extends Bundled {
	/**
	 * Has no name, since the rule file reports the plugin.
	 */
	public function name(): string {
		return '';
	}

	/**
	 * Clears the cache of a table that has changed.
	 */
	public function written( Writing $write ): void {
		if ( 'tablepress_table' !== $write->type ) {
			return;
		}
		$option = json_decode( (string) get_option( 'tablepress_tables' ), true );
		foreach ( array_keys( (array) ( $option['table_post'] ?? array() ), $write->id ) as $number ) {
			$write->on_commit( static fn() => \TablePress::$model_table->invalidate_table_output_cache( (string) $number ) );
		}
	}
}
