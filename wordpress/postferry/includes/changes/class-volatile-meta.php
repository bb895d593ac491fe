<?php
/**
 * Meta that page views write.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Site_Local;
use Postferry\Pairing\Settings;
use Postferry\Reading;
use Postferry\Storage\Schema;
use Postferry\Support\Best_Effort;
use Postferry\Support\Field_Names;

/**
 * Learns the keys of caches and counters from seeing a page view write them.
 *
 * A value under such a key stays home, unless something other than a view or the hub wrote it.
 */
final class Volatile_Meta {
	/**
	 * Stands in for a field's fingerprint to say that the next scan must take the field as it finds it.
	 */
	public const EDITED = 'edited';

	/**
	 * Holds the keys, with whether anything but a view has ever filled one.
	 */
	private const OPTION   = 'postferry_volatile_meta';
	private const MAX_KEYS = 300;

	/**
	 * Keys that are content even when a view fills them in, as a plugin for automatic featured images does.
	 */
	private const CONTENT = '/^(?:_wp_|_expiry_postferry|_thumbnail_id$|_elementor_data$|footnotes$)/';

	/**
	 * Tells whether a write of a key, which is about to happen or just has, belongs to a page view. If so, the key is learnt.
	 */
	public static function is_written_by_view( string $key ): bool {
		$is_view = Page_View::is_under_way() || Page_View::counts_in( $key ) || ( Page_View::is_possible() && false === ( self::keys()[ self::family( $key ) ] ?? null ) );
		if ( ! $is_view || preg_match( self::CONTENT, $key ) || ! Settings::is_paired() ) {
			return false;
		}
		if ( ! isset( self::learnt()[ self::family( $key ) ] ) && count( self::learnt() ) < self::MAX_KEYS ) {
			update_option( self::OPTION, self::learnt() + array( self::family( $key ) => false ), true );
		}
		return isset( self::keys()[ self::family( $key ) ] );
	}

	/**
	 * Learns from a write that WordPress is about to make, and passes the filter's value on.
	 *
	 * @param mixed $verdict Null, unless another plugin has taken the write over.
	 * @param mixed $id      The item's ID.
	 * @param mixed $key     The meta key.
	 * @return mixed
	 */
	public static function learn_from_hook( $verdict, $id = 0, $key = '' ) {
		if ( null === $verdict ) {
			self::is_written_by_view( (string) $key );
		}
		return $verdict;
	}

	/**
	 * Learns from a statement that is about to raise a number in a table.
	 */
	public static function learn_from_sql( string $table, string $sql ): void {
		global $wpdb;
		if ( $wpdb->postmeta === $table && preg_match( '/^\s*UPDATE .*?\bSET\s+`?meta_value`?\s*=\s*\(?`?meta_value.*\bmeta_key`?\s*=\s*([\'"])([\w-]+)\1/is', substr( $sql, 0, 1000 ), $found ) ) {
			self::is_written_by_view( $found[2] );
		}
	}

	/**
	 * Lets a real edit of a learnt key count.
	 *
	 * @param mixed $value The new value, or null if it was deleted.
	 */
	public static function note_edit( string $kind, int $id, string $key, $value ): void {
		$is_edited = self::keys()[ self::family( $key ) ] ?? null;
		if ( null === $is_edited ) {
			return;
		}
		if ( $value && ! $is_edited ) {
			update_option( self::OPTION, array( self::family( $key ) => true ) + self::learnt(), true );
		}
		$mark = static function ( Link $link ) use ( $key, $value ): void {
			// Dropping a cache that never left is no news.
			if ( $link->fingerprints && ( null !== $value || isset( $link->fingerprints[ "meta:$key" ] ) ) ) {
				$link->fingerprints[ "meta:$key" ] = self::EDITED;
			}
		};
		Best_Effort::run( array( Schema::class, 'ensure' ) );
		Best_Effort::run( static fn() => Links::update( $kind, $id, $mark ) );
	}

	/**
	 * Picks the fields whose keys were learnt.
	 *
	 * @param string[] $fields Field names.
	 * @return array<string, bool> By field, whether its key also takes real edits.
	 */
	public static function among( array $fields ): array {
		$keys  = $fields ? self::keys() : array();
		$found = array();
		foreach ( $keys ? preg_grep( '/^meta:/', $fields ) : array() as $field ) {
			$family = self::family( substr( $field, strlen( 'meta:' ) ) );
			if ( isset( $keys[ $family ] ) ) {
				$found[ $field ] = $keys[ $family ];
			}
		}
		return $found;
	}

	/**
	 * Picks, of the fields that a first scan left out, those that may be content: nothing shows who wrote their values.
	 *
	 * @param array<string, string[]> $left_out Rows by field.
	 * @return array<string, string[]>
	 */
	public static function doubtful( array $left_out ): array {
		$may_be_content = static fn( array $rows, string $field ): bool => array_filter( $rows ) && ! Page_View::is_counter( $field ) && ! preg_match( '/cache|transient/i', $field );
		return array_filter( $left_out, $may_be_content, ARRAY_FILTER_USE_BOTH );
	}

	/**
	 * Warns of each such field that is still left out. A later view that changes its value shows whose it is.
	 *
	 * @param array<string, string[]> $sent The fields that travel.
	 */
	public static function warn_of_unsent( Link $link, Reading $reading, array $sent ): void {
		foreach ( array_diff_key( $link->unsent, $sent ) as $field => $fingerprint ) {
			if ( Fingerprints::of( $reading->fields[ $field ] ?? array() ) === $fingerprint ) {
				$reading->warn( 'The ' . Field_Names::of( $field ) . ' was left out, because page views write that key. If it is content, change it on this post, or name it in the filter postferry_content_meta_keys and run a resync.' );
			}
		}
	}

	/**
	 * Says which keys were learnt, for a connection test.
	 *
	 * @return string[]
	 */
	public static function limits(): array {
		$is_local = Site_Local::meta_test();
		$keys     = array_filter( array_keys( self::keys() ), static fn( $key ): bool => ! $is_local( (string) $key ) );
		return $keys ? array( 'Page views write these custom fields, and what they write stays on the site: ' . implode( ', ', $keys ) . '.' ) : array();
	}

	/**
	 * Returns the learnt keys, less those that the site declares to be content.
	 *
	 * @return array<int|string, bool>
	 */
	private static function keys(): array {
		/**
		 * Filters the meta keys that travel even though page views write them.
		 *
		 * @param string[] $keys Keys.
		 */
		$content = array_filter( (array) apply_filters( 'postferry_content_meta_keys', array() ), 'is_string' );
		return array_diff_key( self::learnt(), array_flip( array_map( array( self::class, 'family' ), $content ) ) );
	}

	/**
	 * Returns all that were learnt. A page view must not pay a query for them.
	 *
	 * @return array<int|string, bool>
	 */
	private static function learnt(): array {
		return isset( wp_load_alloptions()[ self::OPTION ] ) ? (array) get_option( self::OPTION ) : array();
	}

	/**
	 * Returns one name for the keys that differ only in a date or a hash.
	 */
	private static function family( string $key ): string {
		return (string) preg_replace( '/[0-9a-f]{16,}|\d{4}[\d_-]*/', '*', $key );
	}
}
