<?php
/**
 * The bundled rule files.
 *
 * @package Postferry
 */

namespace Postferry\Rules;

/**
 * Reads rules/*.json, each of which says how one plugin stores its data. The hub has the same files compiled in.
 */
final class Rule_Files {
	/**
	 * The files by the plugin's slug, once they are read.
	 *
	 * @var array<string, array<string, mixed>>|null
	 */
	private static ?array $files = null;

	/**
	 * Returns every file, by the plugin's slug. The first call reads them all, so a page view should not make it.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	public static function all(): array {
		if ( null === self::$files ) {
			self::$files = array();
			$folder      = dirname( __DIR__, 2 ) . '/rules';
			foreach ( preg_grep( '/\.json$/', scandir( $folder ) ?: array() ) as $name ) {
				self::$files[ basename( $name, '.json' ) ] = (array) wp_json_file_decode( "$folder/$name", array( 'associative' => true ) );
			}
		}
		return self::$files;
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
