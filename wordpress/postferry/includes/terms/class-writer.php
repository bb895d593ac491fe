<?php
/**
 * Writing one term.
 *
 * @package Postferry
 */

namespace Postferry\Terms;

use Postferry\Failure;
use Postferry\Items\Adapters;
use Postferry\Items\Meta;
use Postferry\Posts\Slugs;
use Postferry\Storage\Db;
use Postferry\Support\Scoped_Hooks;
use Postferry\Writing;

/**
 * Saves a term through WordPress's functions, with its exact name, slug and description.
 */
final class Writer {
	/**
	 * Writes a term that has been checked. Terms have no trash, so a trashed one stays.
	 *
	 * @throws Failure If WordPress refuses.
	 */
	public static function run( Writing $write ): void {
		$taxonomy = Terms::taxonomy_of( $write->type );
		if ( 'deleted' === $write->first( 'life' ) ) {
			$write->fields = array();
			if ( true !== wp_delete_term( $write->id, $taxonomy ) ) {
				throw new Failure( 'refused', 'WordPress did not delete the term.' );
			}
			return;
		}
		unset( $write->fields['type'], $write->fields['life'], $write->sent['life'] );
		if ( $write->id && ! $write->fields && ! $write->taken ) {
			self::store( $write );
			return;
		}

		$exact = array(
			'name'        => $write->first( 'title' ),
			'description' => $write->first( 'content' ),
			'slug'        => self::free_slug( $write, $taxonomy ),
		);
		$given = wp_slash( $exact ) + array( 'parent' => (int) $write->first( 'parent' ) );

		$write->fields = array_diff_key( $write->fields, array_flip( array( 'title', 'content', 'slug', 'parent' ) ) );

		$hooks = new Scoped_Hooks();
		$hooks->add( "pre_{$taxonomy}_name", static fn(): string => $given['name'], PHP_INT_MAX );
		$hooks->add( "pre_{$taxonomy}_description", static fn(): string => $given['description'], PHP_INT_MAX );
		$hooks->add( "pre_{$taxonomy}_slug", static fn(): string => $given['slug'], PHP_INT_MAX );
		$store = static function ( $term_id ) use ( $write, $hooks ): void {
			$hooks->remove();
			$write->created( (int) $term_id );
			self::store( $write );
		};
		$hooks->add( $write->id ? 'edit_term' : 'create_term', $store, PHP_INT_MIN );
		try {
			$result = $write->id ? wp_update_term( $write->id, $taxonomy, $given ) : wp_insert_term( $given['name'], $taxonomy, $given );
		} finally {
			$hooks->remove();
		}
		if ( is_wp_error( $result ) || ! $write->id ) {
			throw new Failure( 'save_failed', 'WordPress did not save the term: ' . ( is_wp_error( $result ) ? $result->get_error_message() : 'it has a double.' ) );
		}
	}

	/**
	 * Returns the slug that a write asks for.
	 */
	public static function slug( Writing $write ): string {
		$slug = Slugs::clean( $write->first( 'slug' ) );
		return '' === $slug ? sanitize_title( $write->first( 'title' ), 'term' ) : $slug;
	}

	/**
	 * Returns the slug, or the nearest one that no other term of the taxonomy has.
	 */
	private static function free_slug( Writing $write, string $taxonomy ): string {
		global $wpdb;
		$wanted = self::slug( $write );
		$slug   = $wanted;
		$sql    = "SELECT term_id FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) WHERE slug = %s AND taxonomy = %s AND term_id <> %d";
		for ( $suffix = 2; Db::numbers( $sql, $slug, $taxonomy, $write->id ); $suffix++ ) {
			$slug = _truncate_post_slug( $wanted, 190 ) . "-$suffix";
		}
		if ( $slug !== $wanted ) {
			$warning = "Another term on this site has the slug \"$wanted\", so the copy has \"$slug\".";
			$write->refuse( 'slug', $warning );
			$write->blocked_by += array_fill_keys( Db::numbers( $sql, $wanted, $taxonomy, $write->id ), $warning );
		}
		return $slug;
	}

	/**
	 * Stores the meta, and lets the adapters store their data.
	 */
	private static function store( Writing $write ): void {
		( new Meta( 'term' ) )->write( $write );
		foreach ( Adapters::active() as $adapter ) {
			$adapter->store( $write );
		}
	}
}
