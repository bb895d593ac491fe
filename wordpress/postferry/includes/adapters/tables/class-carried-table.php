<?php
/**
 * A plugin's table whose rows travel with a post.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

use Postferry\Items\Serialized;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Carries out one entry of a rule file's "tables". The field "{slug}:{table}" has a JSON object for each row.
 */
final class Carried_Table {
	private const DEFAULTS = array(
		'in'             => '*',
		'local_columns'  => array(),
		'post_columns'   => array(),
		'status_columns' => array(),
		'caches'         => array(),
	);

	private string $field;

	/**
	 * The entry, as rules.schema.json describes it.
	 *
	 * @var array<string, mixed>
	 */
	private array $rule;

	/**
	 * Takes an entry.
	 *
	 * @param array<string, mixed> $rule The entry.
	 */
	public function __construct( string $slug, array $rule ) {
		$this->rule  = $rule + self::DEFAULTS;
		$this->field = "$slug:" . str_replace( '{type}_', '', $rule['table'] );
	}

	/**
	 * Adds the post's rows.
	 */
	public function read( Reading $item ): void {
		$table = $this->table_for( $item->type );
		if ( '' === $table ) {
			$item->remove( $this->field );
			return;
		}
		if ( isset( $this->rule['number_meta'] ) ) {
			$item->remove( "meta:{$this->rule['number_meta']}" );
		}
		$encode = fn( array $row ): string => (string) wp_json_encode( (object) $this->portable( $table, $row ), JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE );
		$item->set( $this->field, array_map( $encode, $this->rows( $table, $item->id ) ) );
	}

	/**
	 * Takes the field over, before the plugin's hooks see the post.
	 */
	public function prepare( Writing $write ): void {
		$table = $this->table_for( $write->type );
		if ( '' === $table ) {
			return;
		}
		$write->take( $this->field );
		if ( isset( $this->rule['number_meta'] ) ) {
			$write->take( "meta:{$this->rule['number_meta']}" );
		}
		if ( $write->id ) {
			$this->drop_foreign_number( $write->id, $write->type );
		}
		if ( $write->id && 'deleted' === $write->first( 'life' ) ) {
			$write->on_commit( fn() => Db::run( 'DELETE FROM ' . Db::name( $table ) . ' WHERE ' . Db::name( $this->rule['key'] ) . ' = %d', $write->id ) );
		}
	}

	/**
	 * Stores the rows. It runs for every write, since the plugin's hooks may have reset them, and some columns follow the post.
	 */
	public function write( Writing $write ): void {
		global $wpdb;
		$table = $this->table_for( $write->type );
		$sent  = $write->taken[ $this->field ] ?? $write->sent[ $this->field ] ?? $write->before->fields[ $this->field ] ?? null;
		if ( '' === $table || null === $sent ) {
			return;
		}
		$own    = array( $this->rule['key'] => (string) $write->id );
		$rows   = array_map( fn( string $row ): array => $own + $this->following( $table, $write->id ) + $this->decode( $table, $row, $write ), $sent );
		$stored = $this->rows( $table, $write->id );
		if ( 1 === count( $rows ) && 1 === count( $stored ) ) {
			// In place, so that the row keeps its number and its local columns.
			Db::checked( $wpdb->update( $table, $rows[0], $own, '%s', '%d' ) );
		} elseif ( count( $rows ) !== count( $stored ) || array_filter( $rows, static fn( array $row, int $at ): bool => (bool) array_diff_assoc( $row, $stored[ $at ] ), ARRAY_FILTER_USE_BOTH ) ) {
			Db::checked( $wpdb->delete( $table, $own, '%d' ) );
			foreach ( $rows as $row ) {
				Db::checked( $wpdb->insert( $table, $row, '%s' ) );
			}
		}
		$number = $this->number( $table, $write->id );
		if ( isset( $this->rule['number_meta'] ) && $number ) {
			update_post_meta( $write->id, $this->rule['number_meta'], $number );
		}
		foreach ( $this->rule['caches'] as $group => $key ) {
			wp_cache_delete( str_replace( array( '{id}', '{number}' ), array( (string) $write->id, (string) $number ), $key ), $group );
		}
	}

	/**
	 * Deletes meta that claims another post's row, as a copy made before this rule does. The plugin would change or delete that row.
	 */
	public function drop_foreign_number( int $id, string $type ): void {
		$table   = isset( $this->rule['number_meta'] ) ? $this->table_for( $type ) : '';
		$claimed = '' === $table ? 0 : (int) get_post_meta( $id, $this->rule['number_meta'], true );
		if ( $claimed && $claimed !== $this->number( $table, $id ) ) {
			delete_post_meta( $id, $this->rule['number_meta'] );
		}
	}

	/**
	 * Returns the table that holds the rows of a post type, or "".
	 */
	private function table_for( string $type ): string {
		return 'attachment' !== $type && fnmatch( $this->rule['in'], $type ) ? Catalog::find( str_replace( '{type}', $type, $this->rule['table'] ) ) : '';
	}

	/**
	 * Loads a post's rows, in a fixed order.
	 *
	 * @return array<array<string, string|null>>
	 */
	private function rows( string $table, int $id ): array {
		$order = Catalog::number_column( $table );
		$rows  = array_map( 'get_object_vars', Db::rows( 'SELECT * FROM ' . Db::name( $table ) . ' WHERE ' . Db::name( $this->rule['key'] ) . ' = %d' . ( '' === $order ? '' : ' ORDER BY ' . Db::name( $order ) ), $id ) );
		if ( '' === $order ) {
			sort( $rows );
		}
		return $rows;
	}

	/**
	 * Returns the number of a post's row, or 0.
	 */
	private function number( string $table, int $id ): int {
		$column = Catalog::number_column( $table );
		return '' === $column ? 0 : Db::numbers( 'SELECT ' . Db::name( $column ) . ' FROM ' . Db::name( $table ) . ' WHERE ' . Db::name( $this->rule['key'] ) . ' = %d ORDER BY 1 LIMIT 1', $id )[0] ?? 0;
	}

	/**
	 * Leaves out the columns that neither leave nor enter a site.
	 *
	 * @param array<string, mixed> $row A row.
	 * @return array<string, mixed>
	 */
	private function portable( string $table, array $row ): array {
		$local = array_merge( array( $this->rule['key'], Catalog::number_column( $table ) ), $this->rule['local_columns'] );
		return array_diff_key( $row, array_flip( $local ), $this->rule['post_columns'], $this->rule['status_columns'] );
	}

	/**
	 * Returns the columns that repeat the post. They follow the copy, which a route may have given another status or author.
	 *
	 * @return array<string, string|null>
	 */
	private function following( string $table, int $id ): array {
		$post   = get_post( $id )->to_array();
		$values = array_map( static fn( string $column ): string => (string) $post[ $column ], $this->rule['post_columns'] );
		foreach ( $this->rule['status_columns'] as $column => $by_status ) {
			$values[ $column ] = $by_status[ $post['post_status'] ] ?? $by_status['*'] ?? null;
		}
		return array_intersect_key( $values, Catalog::columns( $table ) );
	}

	/**
	 * Turns a row from another site into values that may be stored, and warns of the rest.
	 *
	 * @return array<string, string|null>
	 */
	private function decode( string $table, string $json, Writing $write ): array {
		$values = array();
		foreach ( $this->portable( $table, (array) json_decode( $json, true ) ) as $column => $value ) {
			$is_text = is_string( $value ) && Serialized::is_harmless( $value );
			if ( ! isset( Catalog::columns( $table )[ $column ] ) ) {
				$fault = null === $value || '' === $value ? '' : 'this site has no such column';
			} elseif ( null !== $value && ! $is_text ) {
				$fault = 'it is not plain text';
			} elseif ( $is_text && false !== strpos( $value, '<' ) && ! current_user_can( 'unfiltered_html' ) && wp_kses_post( $value ) !== $value ) {
				$fault = 'the sync user may not post unfiltered HTML';
			} else {
				$values[ $column ] = $value;
				continue;
			}
			if ( '' !== $fault ) {
				$write->warn( "The column \"$column\" of \"$this->field\" was left out, because $fault." );
			}
		}
		return $values;
	}
}
