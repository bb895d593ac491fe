<?php
/**
 * Items that change because the hub writes another.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Changes\Fingerprints;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Posts\Reader;
use Postferry\Storage\Db;
use Postferry\Support\Best_Effort;
use Postferry\Writing;

/**
 * Keeps what other plugins do to further items during a write, such as copying a field to a translation, from counting as edits.
 *
 * It goes field by field, so that what a person has done to the same items still counts.
 */
final class Bystanders {
	/**
	 * The fields that each column of a post gives, besides Reader::COLUMNS.
	 */
	private const DERIVED_FIELDS = array(
		'status'   => 'post_status',
		'life'     => 'post_status',
		'slug'     => 'post_name',
		'date'     => 'post_date_gmt',
		'modified' => 'post_modified_gmt',
	);

	private ?Writing $write = null;

	/**
	 * The fields that hooks have reported, as keys, by kind and ID.
	 *
	 * @var array<string, array<int, array<string, bool>>>
	 */
	private array $touched = array();

	private int $site = 0;

	/**
	 * Listens for the rest of the request.
	 */
	public function watch(): void {
		$this->site = get_current_blog_id();
		foreach ( array( 'post', 'term' ) as $kind ) {
			foreach ( array( 'added', 'updated', 'deleted' ) as $verb ) {
				add_action( "{$verb}_{$kind}_meta", fn( $row, $id = 0, $key = '' ) => $this->touch( $kind, $id, "meta:$key" ), 10, 3 );
			}
		}
		foreach ( array( 'added_term_relationship', 'deleted_term_relationships' ) as $hook ) {
			add_action( $hook, fn( $id, $terms = array(), $taxonomy = '' ) => $this->touch( 'post', $id, "tax:$taxonomy" ), 10, 3 );
		}
		foreach ( array( 'post_updated', 'attachment_updated' ) as $hook ) {
			add_action( $hook, array( $this, 'post_updated' ), 10, 3 );
		}
		add_action( 'edited_term', fn( $id ) => $this->touch( 'term', $id, 'title', 'slug', 'content', 'parent' ) );
		add_action( 'post_stuck', fn( $id ) => $this->touch( 'post', $id, 'sticky' ) );
		add_action( 'post_unstuck', fn( $id ) => $this->touch( 'post', $id, 'sticky' ) );
		add_action( 'deleted_post', fn( $id ) => $this->touch( 'post', $id, 'life' ) );
		add_action( 'delete_post_meta', array( $this, 'deleting_meta' ), 10, 3 );
		add_action( 'before_delete_post', array( $this, 'deleting_post' ) );
		add_action( 'edited_term_taxonomies', array( $this, 'terms_moved' ) );
	}

	/**
	 * Notes the posts that lose a key all at once, as they lose a featured image that is deleted. WordPress names none of them.
	 *
	 * @param mixed $meta_ids The rows.
	 * @param mixed $post_id  The post's ID, if only one is concerned.
	 * @param mixed $key      The meta key.
	 */
	public function deleting_meta( $meta_ids, $post_id = 0, $key = '' ): void {
		global $wpdb;
		foreach ( (int) $post_id > 0 ? array() : Db::numbers( "SELECT post_id FROM $wpdb->postmeta WHERE meta_id IN (" . Db::ids( (array) $meta_ids ) . ')' ) as $id ) {
			$this->touch( 'post', $id, "meta:$key" );
		}
	}

	/**
	 * Notes the children of a post that is deleted, which WordPress moves up by SQL.
	 *
	 * @param mixed $post_id The post's ID.
	 */
	public function deleting_post( $post_id ): void {
		global $wpdb;
		foreach ( Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_parent = %d AND post_type <> 'revision'", $post_id ) as $id ) {
			$this->touch( 'post', $id, 'parent' );
		}
	}

	/**
	 * Notes the children of a term that is deleted.
	 *
	 * @param mixed $tt_ids Their rows in the taxonomy table.
	 */
	public function terms_moved( $tt_ids ): void {
		foreach ( (array) $tt_ids as $tt_id ) {
			$this->touch( 'term', get_term_by( 'term_taxonomy_id', $tt_id )->term_id ?? 0, 'parent' );
		}
	}

	/**
	 * Notes the columns that a save changed.
	 *
	 * @param mixed $id     The post's ID.
	 * @param mixed $after  The post now.
	 * @param mixed $before The post before.
	 */
	public function post_updated( $id, $after = null, $before = null ): void {
		$differs = static fn( string $column ): bool => ( $after->$column ?? null ) !== ( $before->$column ?? null );
		$this->touch( 'post', $id, ...array_keys( array_filter( Reader::COLUMNS + self::DERIVED_FIELDS, $differs ) ) );
	}

	/**
	 * Runs a write, and accepts what it set off before its transaction ends, so that no reading can come between.
	 *
	 * @return mixed What the work returns.
	 */
	public function during( Writing $write, callable $work ) {
		$this->accept();
		$this->write = $write;
		try {
			$result = $work();
			unset( $this->touched[ $write->kind ][ $write->id ] );
			$this->accept();
			return $result;
		} finally {
			$this->write   = null;
			$this->touched = array();
		}
	}

	/**
	 * Takes new fingerprints of the fields that were touched, in the items that the hub knows.
	 */
	public function accept(): void {
		$touched       = $this->touched;
		$this->touched = array();
		foreach ( array_filter( $touched ) as $kind => $items ) {
			Best_Effort::run( static fn() => self::accept_items( $kind, $items ) );
		}
	}

	/**
	 * Does so for the items of one kind.
	 *
	 * @param array<int, array<string, bool>> $items Their fields, by ID.
	 */
	private static function accept_items( string $kind, array $items ): void {
		foreach ( array_keys( array_filter( Links::of( $kind, array_keys( $items ) ), static fn( Link $link ): bool => (bool) $link->fingerprints ) ) as $id ) {
			Links::update( $kind, $id, static fn( Link $link ) => Fingerprints::reset_only( $link, Kinds::read_one( $kind, $id ), array_keys( $items[ $id ] ) ) );
		}
	}

	/**
	 * Notes fields of an item, unless it is the one being written.
	 *
	 * @param mixed $id The item's ID.
	 */
	private function touch( string $kind, $id, string ...$fields ): void {
		$is_own = $this->write && $this->write->kind === $kind && $this->write->id === (int) $id;
		if ( ! $is_own && get_current_blog_id() === $this->site ) {
			$this->touched[ $kind ][ (int) $id ] = array_fill_keys( $fields, true ) + ( $this->touched[ $kind ][ (int) $id ] ?? array() );
		}
	}
}
