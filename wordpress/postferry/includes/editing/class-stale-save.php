<?php
/**
 * Saves that overlap a write by the hub.
 *
 * @package Postferry
 */

namespace Postferry\Editing;

use Postferry\Changes\Write_Context;
use Postferry\Items\Site_Local;
use Postferry\Pairing\Settings;

/**
 * WordPress saves every column as it read it, which would undo a write that landed in between.
 * This leaves the untouched columns out of its statement. Reading them again first would still leave a gap.
 */
final class Stale_Save {
	private const COLUMNS = array( 'post_type', 'post_title', 'post_content', 'post_content_filtered', 'post_excerpt', 'post_password', 'post_author', 'post_parent', 'menu_order', 'comment_status', 'ping_status' );

	/**
	 * How deep saves may nest.
	 */
	private const MAX_DEPTH = 8;

	/**
	 * The statements to run instead, by those that WordPress is about to run. Saves can nest.
	 *
	 * @var array<string, string>
	 */
	private array $narrower = array();

	/**
	 * The posts being saved, as the request had read them, by ID.
	 *
	 * @var array<int, mixed>
	 */
	private array $reads = array();

	private Write_Context $context;
	private Stale_Terms $terms;

	/**
	 * Makes the guard.
	 */
	public function __construct( Write_Context $context ) {
		$this->context = $context;
		$this->terms   = new Stale_Terms();
	}

	/**
	 * Notes a post as a save begins, since trashing it clears its cache on the way.
	 *
	 * @param mixed $is_empty WordPress's verdict, which is passed on.
	 * @param mixed $postarr  What the save was given.
	 * @return mixed
	 */
	public function begin( $is_empty, $postarr = array() ) {
		$id = (int) ( $postarr['ID'] ?? 0 );
		if ( $id && ! $this->context->is_hub_writing() && Settings::is_paired() ) {
			$this->reads        = array_slice( $this->reads, -self::MAX_DEPTH, null, true );
			$this->reads[ $id ] = wp_cache_get( $id, 'posts' );
			// WordPress goes no further with a post that it finds empty.
			if ( ! $is_empty ) {
				$this->terms->begin( $id, (string) ( $postarr['post_type'] ?? '' ) );
			}
		}
		return $is_empty;
	}

	/**
	 * Works out a narrower statement for a save.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $data    The columns to save.
	 */
	public function narrow( $post_id, $data = null ): void {
		$read = $this->reads[ (int) $post_id ] ?? null;
		unset( $this->reads[ (int) $post_id ] );
		$read = is_object( $read ) && is_array( $data ) ? (array) $read : array();
		if ( ! $read || Site_Local::is_post_type( $read['post_type'] ) ) {
			return;
		}
		$values = self::quote( $data );

		// One that never comes, because another filter changed it, must not pile up in an import.
		$this->narrower = array_slice( $this->narrower, -self::MAX_DEPTH );

		$this->narrower[ self::statement( (int) $post_id, $values ) ] = self::statement( (int) $post_id, self::touched( $values, $data, $read ) );
		add_filter( 'query', array( $this, 'swap' ), 1 );
		add_action( 'clean_post_cache', array( $this, 'unhook' ) );
	}

	/**
	 * Spares later statements the filter. Removing it while it runs would make WordPress skip the next one.
	 */
	public function unhook(): void {
		if ( ! $this->narrower ) {
			remove_filter( 'query', array( $this, 'swap' ), 1 );
		}
	}

	/**
	 * Replaces the save's statement. Any other passes as it is.
	 *
	 * @param mixed $query A statement.
	 * @return mixed
	 */
	public function swap( $query ) {
		if ( ! $this->narrower || ! is_string( $query ) || ! isset( $this->narrower[ $query ] ) ) {
			return $query;
		}
		$narrow = $this->narrower[ $query ];
		unset( $this->narrower[ $query ] );
		return $narrow;
	}

	/**
	 * Keeps the values that a save has to write.
	 *
	 * @param array<string, string> $values The SQL for each column.
	 * @param array<string, mixed>  $data   The columns to save.
	 * @param array<string, mixed>  $read   The columns as the request read them.
	 * @return array<string, string>
	 */
	private static function touched( array $values, array $data, array $read ): array {
		$is_same = static fn( string $column ): bool => is_scalar( $data[ $column ] ?? null ) && (string) ( $read[ $column ] ?? '' ) === (string) $data[ $column ];
		$touched = array_diff_key( $values, array_flip( array_filter( self::COLUMNS, $is_same ) ) );
		if ( ! $is_same( 'post_status' ) ) {
			return $touched;
		}
		// Every save moves the date of an undated draft to the present.
		$is_undated = '0000-00-00 00:00:00' === $read['post_date_gmt'] && abs( strtotime( $data['post_date'] ?? '' ) - strtotime( $data['post_modified'] ?? '' ) ) < MINUTE_IN_SECONDS;
		$keeps_date = $is_same( 'post_date_gmt' ) && ( $is_undated || $is_same( 'post_date' ) );
		$untouched  = array(
			'post_name'     => $is_same( 'post_name' ),
			'post_date'     => $keeps_date,
			'post_date_gmt' => $keeps_date,
			'post_status'   => true,
		);
		// Slug and date follow the status, and an edit beats a trashing. Each assignment sees those before it.
		$applies  = "post_status = 'trash' OR post_modified_gmt = " . self::quote( array( $read['post_modified_gmt'] ) )[0];
		$standing = array();
		foreach ( array_keys( array_filter( $untouched ) ) as $column ) {
			$standing[ $column ] = "IF($applies, " . ( $values[ $column ] ?? $column ) . ", $column)";
		}
		return $standing + $touched;
	}

	/**
	 * Writes values as wpdb::update() does.
	 *
	 * @param mixed[] $data Values by column.
	 * @return string[]
	 */
	private static function quote( array $data ): array {
		global $wpdb;
		$values = array();
		foreach ( $data as $column => $value ) {
			if ( ! is_scalar( $value ) ) {
				$values[ $column ] = 'NULL';
			} elseif ( '%d' === ( $wpdb->field_types[ $column ] ?? '' ) ) {
				$values[ $column ] = (string) (int) $value;
			} else {
				$values[ $column ] = "'" . $wpdb->remove_placeholder_escape( $wpdb->_real_escape( (string) $value ) ) . "'";
			}
		}
		return $values;
	}

	/**
	 * Makes the statement that saves a post.
	 *
	 * @param array<string, string> $values The SQL for each column.
	 */
	private static function statement( int $post_id, array $values ): string {
		global $wpdb;
		$assignments = array_map( static fn( string $column, string $value ): string => "`$column` = $value", array_keys( $values ), $values );
		return "UPDATE `$wpdb->posts` SET " . implode( ', ', $assignments ) . " WHERE `ID` = $post_id";
	}
}
