<?php
/**
 * The names that attachments have in a folder.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Storage\Db;
use Postferry\Support\Request_Cache;

/**
 * Lists a folder's attachments once in a request. Their paths have no index, so each search reads them all.
 */
final class Folders {
	/**
	 * How many paths are kept in memory. A fuller folder is searched each time.
	 */
	private const MOST = 20000;

	/**
	 * Returns the main files of attachments whose paths start with a text, in any case.
	 *
	 * @return array<int, string> By attachment.
	 */
	public static function starting_with( string $start ): array {
		$folder = Paths::folder( $start );
		$place  = get_current_blog_id() . ":$folder";
		// Only the last folder is kept, which bounds the memory.
		$listed = Request_Cache::get( 'listed_folder' );
		if ( ( $listed[0] ?? null ) !== $place ) {
			$listed = array_merge( array( $place ), self::load( $folder ) );
			Request_Cache::set( 'listed_folder', $listed );
		}
		list( , $paths, $last ) = $listed;
		$earlier                = array_filter( $paths, static fn( string $path ): bool => 0 === stripos( $path, $start ) );
		return $earlier + Stored::starting_with( array( $start ), $last );
	}

	/**
	 * Returns a folder's paths by attachment, and the meta ID up to which they are complete.
	 *
	 * @return array{string[], int}
	 */
	private static function load( string $folder ): array {
		global $wpdb;
		$last  = Db::numbers( "SELECT COALESCE(MAX(meta_id), 0) FROM $wpdb->postmeta" )[0];
		$start = $wpdb->esc_like( Paths::join( $folder, '' ) );
		$rows  = Db::rows(
			"SELECT post_id, meta_value FROM $wpdb->postmeta WHERE meta_key = '_wp_attached_file' AND meta_value LIKE %s AND meta_value NOT LIKE %s LIMIT %d",
			"$start%",
			"$start%/%",
			self::MOST
		);
		return count( $rows ) < self::MOST ? array( array_column( $rows, 'meta_value', 'post_id' ), $last ) : array( array(), 0 );
	}
}
