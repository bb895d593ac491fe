<?php
/**
 * Values that must not be stored as they are.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Items\Serialized;
use Postferry\Items\Site_Local;
use Postferry\Storage\Database;
use Postferry\Support\Field_Names;
use Postferry\Writing;

/**
 * Takes unsafe and unstorable values out of a write, each with a warning.
 */
final class Values {
	/**
	 * The filters that WordPress applies to the text of users who may not post unfiltered HTML.
	 */
	private const HTML_FILTERS = array(
		'post' => array(
			'title'            => 'wp_filter_kses',
			'content'          => 'wp_filter_post_kses',
			'excerpt'          => 'wp_filter_post_kses',
			'content_filtered' => 'wp_filter_post_kses',
		),
		'term' => array(
			'title'   => 'wp_filter_nohtml_kses',
			'content' => 'wp_filter_kses',
		),
	);

	/**
	 * By kind and field, the table and column of the texts that are shown as HTML.
	 */
	private const TEXT_COLUMNS = array(
		'post' => array(
			'title'            => array( 'posts', 'post_title' ),
			'content'          => array( 'posts', 'post_content' ),
			'excerpt'          => array( 'posts', 'post_excerpt' ),
			'content_filtered' => array( 'posts', 'post_content_filtered' ),
		),
		'term' => array(
			'title'   => array( 'terms', 'name' ),
			'content' => array( 'term_taxonomy', 'description' ),
		),
	);

	/**
	 * Returns those texts that the database can store only with HTML entities, in that form.
	 *
	 * @param array<string, string[]> $fields A write's fields.
	 * @return array<string, string[]>
	 */
	public static function fit_charset( string $kind, array $fields ): array {
		global $wpdb;
		$fitted = array();
		foreach ( array_intersect_key( self::TEXT_COLUMNS[ $kind ] ?? array(), $fields ) as $field => list( $table, $column ) ) {
			$rows = array_map( static fn( string $row ): string => Database::fit_text( $row, $wpdb->$table, $column ), $fields[ $field ] );
			if ( $rows !== $fields[ $field ] ) {
				$fitted[ $field ] = $rows;
			}
		}
		return $fitted;
	}

	/**
	 * Checks the fields that are to be written.
	 */
	public static function check( Writing $write ): void {
		$is_local = Site_Local::meta_test();
		foreach ( $write->fields as $field => $rows ) {
			$fault = 0 === strpos( $field, 'meta:' ) ? self::meta_fault( substr( $field, 5 ), $rows, $is_local ) : '';
			if ( '' === $fault && ! self::is_storable( $write->kind, $field, $field . "\n" . implode( "\n", $rows ) ) ) {
				$fault = 'it holds bytes that the database of this site cannot store';
			}
			if ( '' !== $fault ) {
				$write->refuse( $field, 'The ' . Field_Names::of( $field ) . " was left out, because $fault." );
			}
		}
		foreach ( array( 'date', 'modified' ) as $field ) {
			$time = $write->sent[ $field ][0] ?? '';
			if ( '' !== $time && gmdate( 'Y-m-d H:i:s', (int) strtotime( "$time UTC" ) ) !== $time ) {
				$write->refuse( $field, 'The ' . Field_Names::of( $field ) . ' was left out, because it is not a valid time.' );
			}
		}
	}

	/**
	 * Filters HTML, if the current user may not post it unfiltered. It covers the fields that adapters take.
	 */
	public static function filter_html( Writing $write ): void {
		if ( current_user_can( 'unfiltered_html' ) ) {
			return;
		}

		/**
		 * Filters the meta keys whose values a site prints as HTML.
		 *
		 * @param string[] $keys Meta keys.
		 */
		$keys = (array) apply_filters( 'postferry_html_meta_keys', array( 'footnotes', '_elementor_data', '_elementor_page_settings' ) );
		foreach ( $write->fields as $field => $rows ) {
			$filter = self::HTML_FILTERS[ $write->kind ][ $field ] ?? null;
			if ( $filter ) {
				$clean = array_map( static fn( string $row ): string => stripslashes( $filter( addslashes( $row ) ) ), $rows );
			} elseif ( 0 === strpos( $field, 'meta:' ) && in_array( substr( $field, 5 ), $keys, true ) ) {
				$clean = array_map( array( self::class, 'filter_row' ), $rows );
			} else {
				continue;
			}
			if ( $clean === $rows ) {
				continue;
			}
			$write->warn( 'HTML in the ' . Field_Names::of( $field ) . ' was filtered, because the sync user may not post unfiltered HTML on this site.' );
			$write->put( $field, $clean );
		}
	}

	/**
	 * Says why meta may not be written, or returns "".
	 *
	 * @param string[]               $rows     Its rows.
	 * @param callable(string): bool $is_local The test for site-local keys.
	 */
	private static function meta_fault( string $key, array $rows, callable $is_local ): string {
		if ( ! preg_match( '/^[^\p{Cc}\p{Cf}]{1,255}\z/u', $key ) ) {
			return 'its key is empty, too long or holds invisible characters';
		}
		if ( $is_local( $key ) ) {
			return 'this site keeps that key to itself';
		}
		foreach ( $rows as $row ) {
			if ( ! Serialized::is_harmless( $row ) ) {
				return 'it holds a serialized PHP object';
			}
		}
		return '';
	}

	/**
	 * Tells whether the database's character set can hold a field's bytes. Adapters' fields are their own concern.
	 */
	private static function is_storable( string $kind, string $field, string $bytes ): bool {
		global $wpdb;
		if ( 'file' === $kind || ! preg_match( '/[\x80-\xff]/', $bytes ) ) {
			return true;
		}
		if ( 0 === strpos( $field, 'meta:' ) ) {
			return $wpdb->strip_invalid_text_for_column( (string) _get_meta_table( $kind ), 'meta_value', $bytes ) === $bytes;
		}
		$charset = $wpdb->get_col_charset( $wpdb->posts, 'post_content' );
		return false !== strpos( $field, ':' ) || ! is_string( $charset ) || 0 !== strpos( $charset, 'utf8' ) || 1 === preg_match( '//u', $bytes );
	}

	/**
	 * Filters the HTML in a row of text, JSON or serialized data. A row with nothing to filter keeps its bytes.
	 */
	private static function filter_row( string $row ): string {
		$json  = json_decode( $row );
		$value = is_serialized( $row ) ? Serialized::for_hooks( $row ) : ( $json ?? $row );
		if ( is_serialized( $row ) && $value === $row ) {
			// It may hold objects, so its strings are out of reach.
			return false === strpos( $row, '<' ) ? $row : '';
		}
		$changed = false;
		$clean   = map_deep(
			$value,
			static function ( $text ) use ( &$changed ) {
				$filtered = is_string( $text ) && false !== strpos( $text, '<' ) ? wp_kses_post( $text ) : $text;
				$changed  = $changed || $filtered !== $text;
				return $filtered;
			}
		);
		if ( ! $changed ) {
			return $row;
		}
		if ( is_serialized( $row ) ) {
			return serialize( $clean );
		}
		return null === $json ? $clean : (string) wp_json_encode( $clean );
	}
}
