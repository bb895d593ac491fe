<?php
/**
 * Fingerprints of fields.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;
use Postferry\Items\Adapters;
use Postferry\Items\Site_Local;
use Postferry\Reading;

/**
 * Compares an item with the fingerprints in its link. Nothing here touches the database.
 */
final class Fingerprints {
	/**
	 * Stamps the fields that differ as edits, and tells whether the hub has anything new to read.
	 *
	 * @param Reading|null $reading The item, or null if it no longer exists.
	 */
	public static function stamp_edits( Link $link, ?Reading $reading ): bool {
		$first   = ! $link->fingerprints;
		$changed = self::refresh( $link, $reading );
		if ( $first && $reading ) {
			$link->unsent = array_map( array( self::class, 'of' ), Volatile_Meta::doubtful( array_diff_key( $reading->fields, $link->fingerprints ) ) );
		}
		$edited = $link->unfinished ? array() : array_diff( $changed, array( 'attached' ) );
		if ( $edited ) {
			$modified = $first && $reading ? $reading->first( 'modified' ) : '';
			$link->stamp( $edited, '' === $modified ? 0 : min( (int) strtotime( "$modified UTC" ), time() ) * 1000000 );
		}
		return (bool) $changed;
	}

	/**
	 * Takes new fingerprints after the hub has written. Neither what changed nor the named fields count as edits any more.
	 *
	 * @param Reading|null $reading The item, or null if it no longer exists.
	 * @param string[]     $fields  The fields that a write named.
	 */
	public static function reset( Link $link, ?Reading $reading, array $fields = array() ): void {
		foreach ( array_keys( Volatile_Meta::among( $fields ) ) as $field ) {
			$link->fingerprints[ $field ] = Volatile_Meta::EDITED;
		}
		$changed = self::refresh( $link, $reading );
		// Every write names the type. Its stamp must outlast that, being the only sign that a post of an unwatched type was sent.
		if ( 'post' === $link->kind && ! Watched_Types::includes( $link->type ) ) {
			$fields = array_diff( $fields, array( 'type' ) );
		}
		$link->edits = array_diff_key( $link->edits, array_flip( array_merge( $changed, $fields ) ) );
	}

	/**
	 * Takes new fingerprints of some fields, which then count as no edits, and leaves the others to the next scan.
	 *
	 * @param Reading|null $reading The item, or null if it no longer exists.
	 * @param string[]     $fields  The fields.
	 */
	public static function reset_only( Link $link, ?Reading $reading, array $fields ): void {
		$fresh = $reading ? clone $link : $link;
		self::reset( $fresh, $reading );
		$named              = array_flip( $fields );
		$link->fingerprints = array_intersect_key( $fresh->fingerprints, $named ) + array_diff_key( $link->fingerprints, $named );
		$link->edits        = array_intersect_key( $fresh->edits, $named ) + array_diff_key( $link->edits, $named );
	}

	/**
	 * Returns an item's fields together with those that live in its link.
	 *
	 * @param Reading|null $reading The item, or null if it no longer exists.
	 * @return array<string, string[]>
	 */
	public static function fields( Link $link, ?Reading $reading ): array {
		if ( ! $reading ) {
			return array(
				'type' => array( $link->type ),
				'life' => array( 'deleted' ),
			);
		}
		$fields = $reading->fields;
		foreach ( Volatile_Meta::among( array_keys( $fields ) ) as $field => $takes_edits ) {
			$is_edit = $link->fingerprints ? Volatile_Meta::EDITED === ( $link->fingerprints[ $field ] ?? '' ) : $takes_edits;
			if ( ! $is_edit && ! self::is_unchanged( $link, $field, $fields[ $field ] ) ) {
				unset( $fields[ $field ] );
			}
		}
		if ( null !== $link->targets ) {
			$fields['targets'] = $link->targets ?: array( '-' );
		}
		return $fields;
	}

	/**
	 * Tells whether rows are what a field held at the last scan or write.
	 *
	 * @param string[] $rows The rows.
	 */
	public static function is_unchanged( Link $link, string $field, array $rows ): bool {
		return ( $link->fingerprints[ $field ] ?? '' ) === self::of( $rows );
	}

	/**
	 * Brings the fingerprints up to date, and lists the fields that differed.
	 *
	 * @return string[]
	 */
	private static function refresh( Link $link, ?Reading $reading ): array {
		$old    = $link->fingerprints;
		$fields = self::fields( $link, $reading );
		// Only the instant counts, or changing the site's time zone would edit every post.
		foreach ( array_intersect( array( 'date', 'modified' ), array_keys( $fields ) ) as $field ) {
			$fields[ $field ] = array_slice( $fields[ $field ], 0, 1 );
		}
		$current = array_map( array( self::class, 'of' ), $fields );

		$link->deleted = ! $reading;
		if ( ! $reading ) {
			$link->fingerprints = $current;
			$link->edits        = array_intersect_key( $link->edits, array( 'life' => true ) );
			return ( $old['life'] ?? '' ) === $current['life'] ? array() : array( 'life' );
		}

		$changed = array();
		foreach ( $current as $field => $fingerprint ) {
			if ( ! $old || ( $old[ $field ] ?? '' ) !== $fingerprint ) {
				$changed[] = $field;
			}
		}
		foreach ( array_diff_key( $old, $current ) as $field => $fingerprint ) {
			if ( ! self::is_deleted( $field, $reading ) || ( Volatile_Meta::EDITED !== $fingerprint && Volatile_Meta::among( array( $field ) ) ) ) {
				$current[ $field ] = $fingerprint;
			} elseif ( '' !== $fingerprint ) {
				$changed[] = $field;
			}
		}
		$link->type         = $reading->type;
		$link->fingerprints = $current;
		return $changed;
	}

	/**
	 * Tells whether a field is absent because it was deleted, and not because this request cannot see it.
	 */
	private static function is_deleted( string $field, Reading $reading ): bool {
		$parts = explode( ':', $field, 2 );
		if ( isset( $reading->withheld[ $field ] ) ) {
			return false;
		}
		if ( 'meta' === $parts[0] ) {
			return ! Site_Local::meta_test()( $parts[1] );
		}
		$owners = array( 'targets', 'attached' );
		foreach ( Adapters::active() as $adapter ) {
			$owners[] = $adapter->name();
		}
		return in_array( $parts[0], $owners, true );
	}

	/**
	 * Returns the fingerprint of a field's rows.
	 *
	 * @param string[] $rows The rows.
	 */
	public static function of( array $rows ): string {
		return $rows ? substr( md5( serialize( $rows ) ), 0, 16 ) : '';
	}
}
