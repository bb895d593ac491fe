<?php
/**
 * The bundled rule files.
 *
 * @package Postferry
 */

namespace Postferry\Rules;

use Postferry\Support\Request_Cache;

/**
 * Reads rules/*.json, each of which says how one plugin stores its data. The hub has the same files compiled in.
 */
final class Rule_Files {
	/**
	 * Returns every file, by the plugin's slug. The first call reads them all, so a page view should not make it.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	public static function all(): array {
		$files = Request_Cache::get( 'rule_files' );
		if ( null === $files ) {
			$files  = array();
			$folder = dirname( __DIR__, 2 ) . '/rules';
			foreach ( preg_grep( '/\.json$/', scandir( $folder ) ?: array() ) as $name ) {
				$files[ basename( $name, '.json' ) ] = (array) wp_json_file_decode( "$folder/$name", array( 'associative' => true ) );
			}
			Request_Cache::set( 'rule_files', $files );
		}
		return $files;
	}

	/**
	 * Joins the entries that all files have in a section, such as "local_meta".
	 *
	 * @return array<mixed>
	 */
	public static function section( string $name ): array {
		return array_merge( array(), ...array_column( self::all(), $name ) );
	}
}
