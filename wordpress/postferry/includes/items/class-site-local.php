<?php
/**
 * What never leaves or enters a site.
 *
 * @package Postferry
 */

namespace Postferry\Items;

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
		if ( null === Request_Cache::get( 'local_meta' ) ) {
			Request_Cache::set( 'local_meta', self::pattern( Rule_Files::section( 'local_meta' ) ) );
		}
		return Request_Cache::get( 'local_meta' );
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
