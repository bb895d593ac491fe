<?php
/**
 * Fields that a save only repeats.
 *
 * @package Postferry
 */

namespace Postferry\Editing;

use Postferry\Posts\Reader;
use Postferry\Support\Request_Cache;

/**
 * Keeps the stored value where an editor submits the outdated one that it loaded.
 * It acts before the value is written, so no hook and no visitor sees the old one.
 */
final class Untouched_Fields {
	public int $id;

	/**
	 * The post before the save.
	 *
	 * @var array<string, string[]>
	 */
	private array $stored;

	/**
	 * The fields that the hub has changed since the editor loaded them.
	 *
	 * @var string[]
	 */
	private array $outdated;

	/**
	 * The meta keys whose deletion was skipped, as keys.
	 *
	 * @var array<string, bool>
	 */
	private array $spared = array();

	/**
	 * Takes a field and its submitted rows.
	 *
	 * @var callable(string, string[]): bool
	 */
	private $is_untouched;

	/**
	 * Makes the guard of one post.
	 *
	 * @param array<string, string[]>          $stored       Its snapshot.
	 * @param string[]                         $outdated     The fields to guard.
	 * @param callable(string, string[]): bool $is_untouched Tells whether the rows of a field were left alone.
	 */
	public function __construct( int $id, array $stored, array $outdated, callable $is_untouched ) {
		$this->id           = $id;
		$this->stored       = $stored;
		$this->outdated     = $outdated;
		$this->is_untouched = $is_untouched;
	}

	/**
	 * Returns the guard of a post, if this request saves it from an editor that is out of date.
	 */
	public static function of( int $id ): ?self {
		return Request_Cache::get( "untouched_fields:$id" );
	}

	/**
	 * Guards the post for the rest of the request.
	 */
	public function hook(): void {
		Request_Cache::set( "untouched_fields:$this->id", $this );
		add_filter( 'wp_insert_post_data', array( $this, 'columns' ), PHP_INT_MIN, 3 );
		add_filter( 'wp_insert_attachment_data', array( $this, 'columns' ), PHP_INT_MIN, 3 );
		add_filter( 'update_post_metadata', array( $this, 'update_meta' ), 1, 4 );
		add_filter( 'add_post_metadata', array( $this, 'add_meta' ), 1, 4 );
		add_filter( 'delete_post_metadata', array( $this, 'delete_meta' ), 1, 3 );
		add_filter( 'update_post_metadata_by_mid', array( $this, 'update_meta_row' ), 1, 4 );
		add_filter( 'pre_update_option_sticky_posts', array( $this, 'stickies' ), 1, 2 );
	}

	/**
	 * Tells whether a field keeps its stored value.
	 *
	 * @param string[] $rows What was submitted.
	 */
	public function keeps( string $field, array $rows ): bool {
		return in_array( $field, $this->outdated, true ) && $this->repeats( $field, $rows );
	}

	/**
	 * Tells whether rows are what the editor loaded. An adapter asks this of meta that travels under another name.
	 *
	 * @param string[] $rows What was submitted.
	 */
	public function repeats( string $field, array $rows ): bool {
		return ( $this->is_untouched )( $field, $rows );
	}

	/**
	 * Puts the stored columns in place of untouched ones. All values are slashed.
	 *
	 * @param array<string, mixed> $data      The columns to save.
	 * @param array<string, mixed> $postarr   What the save was given, sanitized.
	 * @param array<string, mixed> $submitted The same before sanitizing.
	 * @return array<string, mixed>
	 */
	public function columns( array $data, array $postarr, array $submitted = array() ): array {
		$post = (int) ( $postarr['ID'] ?? 0 ) === $this->id ? get_post( $this->id ) : null;
		if ( ! $post ) {
			return $data;
		}
		$keeps = fn( string $field, $value ): bool => is_scalar( $value ) && $this->keeps( $field, array( (string) wp_unslash( $value ) ) );
		$kept  = array();
		foreach ( Snapshot::COLUMNS as $field => $column ) {
			if ( $keeps( $field, $data[ $column ] ?? null ) || $keeps( $field, $submitted[ $column ] ?? null ) ) {
				$kept[] = $column;
			}
		}
		if ( in_array( 'post_status', $kept, true ) ) {
			// WordPress has already derived a slug and a date from the submitted status.
			$is_dated = ! empty( $submitted['edit_date'] ) && ( $submitted['post_date'] ?? '' ) !== $post->post_date;
			$is_named = ! in_array( $submitted['post_name'] ?? '', array( '', $post->post_name ), true ) && 'trash' !== $post->post_status;
			$kept     = array_merge( $kept, $is_dated ? array() : array( 'post_date' ), $is_named ? array() : array( 'post_name' ) );
		}
		foreach ( $kept as $column ) {
			$data[ $column ] = wp_slash( $post->$column );
		}
		if ( in_array( 'post_date', $kept, true ) ) {
			$data = self::with_stored_date( $data, $post );
		}
		// A form ends its lines with CRLF, which a merge would take for a change to every line.
		foreach ( array( 'post_content', 'post_excerpt' ) as $column ) {
			$data[ $column ] = false === strpos( $post->$column, "\r" ) ? str_replace( "\r\n", "\n", $data[ $column ] ) : $data[ $column ];
		}
		return $data;
	}

	/**
	 * Makes the other columns agree with a date that was kept.
	 *
	 * @param array<string, mixed> $data The columns to save.
	 * @return array<string, mixed>
	 */
	private static function with_stored_date( array $data, \WP_Post $post ): array {
		$data['post_date_gmt'] = $post->post_date_gmt;
		if ( $data['post_status'] !== $post->post_status && in_array( $data['post_status'], array( 'publish', 'future' ), true ) ) {
			$data['post_date_gmt'] = Reader::NO_DATE === $post->post_date_gmt ? get_gmt_from_date( $post->post_date ) : $post->post_date_gmt;
			$data['post_status']   = strtotime( $data['post_date_gmt'] . ' UTC' ) - time() >= MINUTE_IN_SECONDS ? 'future' : 'publish';
		}
		return $data;
	}

	/**
	 * Skips the update of an untouched meta key.
	 *
	 * @param mixed $done  Null unless another plugin has done the write.
	 * @param mixed $id    The post's ID.
	 * @param mixed $key   The key.
	 * @param mixed $value The value.
	 * @return mixed
	 */
	public function update_meta( $done, $id, $key, $value ) {
		return null === $done && (int) $id === $this->id && $this->keeps( "meta:$key", array( (string) maybe_serialize( $value ) ) ) ? true : $done;
	}

	/**
	 * Skips adding a key that was removed elsewhere. One that the post had may just have been deleted, to be added again.
	 *
	 * @param mixed $done  As for update_meta().
	 * @param mixed $id    The post's ID.
	 * @param mixed $key   The key.
	 * @param mixed $value The value.
	 * @return mixed
	 */
	public function add_meta( $done, $id, $key, $value ) {
		if ( (int) $id !== $this->id || ! isset( $this->spared[ $key ] ) ) {
			return isset( $this->stored[ "meta:$key" ] ) ? $done : $this->update_meta( $done, $id, $key, $value );
		}
		$done = $this->update_meta( $done, $id, $key, $value );
		if ( null === $done ) {
			// The person has filled the field in after all, so its rows are to be replaced.
			unset( $this->spared[ $key ] );
			$this->outdated = array_diff( $this->outdated, array( "meta:$key" ) );
			delete_post_meta( $this->id, $key );
		}
		return $done;
	}

	/**
	 * Skips deleting a key that the editor never had.
	 *
	 * @param mixed $done As for update_meta().
	 * @param mixed $id   The post's ID.
	 * @param mixed $key  The key.
	 * @return mixed
	 */
	public function delete_meta( $done, $id, $key ) {
		if ( null !== $done || (int) $id !== $this->id ) {
			return $done;
		}
		// WordPress takes the submitted status for the end of the trash, before it can be filtered.
		if ( '_wp_desired_post_slug' === $key && $this->keeps( 'status', array( sanitize_key( $_POST['post_status'] ?? '' ) ) ) && ! isset( $_POST['publish'] ) ) {
			return true;
		}
		if ( $this->keeps( "meta:$key", array() ) ) {
			$this->spared[ $key ] = true;
			return true;
		}
		return null;
	}

	/**
	 * Skips an untouched row of the Custom Fields box.
	 *
	 * @param mixed $done    As for update_meta().
	 * @param mixed $meta_id The row's ID.
	 * @param mixed $value   The value.
	 * @param mixed $key     The key, or false to keep it.
	 * @return mixed
	 */
	public function update_meta_row( $done, $meta_id, $value, $key ) {
		$row = get_metadata_by_mid( 'post', $meta_id );
		return $row && in_array( $key, array( false, $row->meta_key ), true ) ? $this->update_meta( $done, $row->post_id, $row->meta_key, $value ) : $done;
	}

	/**
	 * Keeps the list of sticky posts, if the change to it is this post's untouched box.
	 *
	 * @param mixed $wanted The new list.
	 * @param mixed $stored The stored list.
	 * @return mixed
	 */
	public function stickies( $wanted, $stored ) {
		$has = fn( $ids ): bool => in_array( $this->id, array_map( 'intval', (array) $ids ), true );
		return $has( $wanted ) !== $has( $stored ) && $this->keeps( 'sticky', $has( $wanted ) ? array( '1' ) : array() ) ? $stored : $wanted;
	}
}
