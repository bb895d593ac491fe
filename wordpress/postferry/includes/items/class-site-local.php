<?php
/**
 * What never leaves or enters a site.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Rules\Rule_Files;
use Postferry\Support\Request_Cache;

/**
 * Knows the meta keys, taxonomies and post types that belong to one site alone.
 */
final class Site_Local {
	private const META_KEYS = array(
		// Paths that WordPress reads and deletes files by.
		'_wp_attached_file',
		'_wp_attachment_metadata',
		'_wp_attachment_backup_sizes',
		'_wp_font_face_file',
		// Bookkeeping.
		'_postferry_*',
		'_edit_lock',
		'_edit_last',
		'_wp_old_slug',
		'_wp_old_date',
		'_wp_trash_meta_*',
		'_wp_desired_post_slug',
		'_pingme',
		'_encloseme',
		'_trackbackme',
		'_dp_original',
		'_wpas_*',
		'_publicize_*',
		// Caches and counters.
		'_oembed_*',
		'_transient_*',
		'_jetpack_related_posts_cache',
		'post_views_count',
	);

	private const POST_TYPES = array( 'revision', 'customize_changeset', 'user_request', 'oembed_cache', 'custom_css', 'nav_menu_item', 'wp_global_styles', 'wp_font_family', 'wp_font_face', 'scheduled-action' );

	/**
	 * Returns a test for site-local meta keys. Like the database, it ignores case, accents and trailing spaces.
	 *
	 * @return callable(string): bool
	 */
	public static function meta_test(): callable {
		$keys = array();
		foreach ( Adapters::active() as $adapter ) {
			$keys = array_merge( $keys, $adapter->local_meta_keys() );
		}

		/**
		 * Filters the meta keys of posts and terms that stay on this site, besides WordPress's own.
		 *
		 * @param string[] $keys Keys, in which "*" matches any run of characters.
		 */
		$keys    = array_merge( self::META_KEYS, (array) apply_filters( 'postferry_local_meta_keys', $keys ) );
		$pattern = self::pattern( $keys );
		// The rule files are read last, since most saves write only WordPress's own keys.
		return static function ( string $key ) use ( $pattern ): bool {
			$key = remove_accents( $key );
			return preg_match( $pattern, $key ) || preg_match( self::pattern_of_rules(), $key );
		};
	}

	/**
	 * Takes from an item the keys that stay home because it holds their plugin's data, though the site may not run that plugin.
	 */
	public static function withhold_marked( Reading $item ): void {
		$keys = preg_filter( '/^meta:/', '', array_keys( $item->fields ) );
		foreach ( $keys ? array_filter( Rule_Files::all(), static fn( array $file ): bool => isset( $file['local_meta_if_present'] ) ) : array() as $file ) {
			$rule  = $file['local_meta_if_present'];
			$found = preg_grep( self::pattern( $rule['keys'] ), $keys );
			$marks = array_merge( $rule['marks'] ?? array(), $file['local_meta'] ?? array() );
			// The reading lacks the marks that are themselves local.
			if ( $found && preg_grep( self::pattern( $marks ), array_keys( ( new Meta( $item->kind ) )->load( array( $item->id ) )[ $item->id ] ?? array() ) ) ) {
				array_map( static fn( string $key ) => $item->remove( "meta:$key" ), $found );
			}
		}
	}

	/**
	 * Lists the site-local taxonomies.
	 *
	 * @return string[]
	 */
	public static function taxonomies(): array {
		$taxonomies = array( 'link_category' );
		foreach ( Adapters::active() as $adapter ) {
			$taxonomies = array_merge( $taxonomies, $adapter->local_taxonomies() );
		}
		return $taxonomies;
	}

	/**
	 * Tells whether a post type is part of WordPress's own workings.
	 */
	public static function is_post_type( string $type ): bool {
		return in_array( $type, self::POST_TYPES, true );
	}

	/**
	 * Returns the pattern for the keys that rule files keep home.
	 */
	private static function pattern_of_rules(): string {
		$name = 'local_meta:' . get_current_blog_id();
		if ( null === Request_Cache::get( $name ) ) {
			$if_present = array_column( array_column( Active_Rules::all(), 'local_meta_if_present' ), 'keys' );
			Request_Cache::set( $name, self::pattern( array_merge( Rule_Files::section( 'local_meta' ), ...$if_present ) ) );
		}
		return Request_Cache::get( $name );
	}

	/**
	 * Makes a regular expression for keys.
	 *
	 * @param string[] $keys Keys, in which "*" matches any run of characters.
	 */
	private static function pattern( array $keys ): string {
		return '/^(?:' . str_replace( array( '\*', "\n" ), array( '.*', '|' ), preg_quote( implode( "\n", $keys ), '/' ) ) . ') *\z/is';
	}
}
