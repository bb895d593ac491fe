<?php
/**
 * Terms as items.
 *
 * @package Postferry
 */

namespace Postferry\Terms;

use Postferry\Failure;
use Postferry\Items\Batch_Search;
use Postferry\Items\Kind;
use Postferry\Items\Meta;
use Postferry\Items\Parents;
use Postferry\Items\Site_Local;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Support\Permission;
use Postferry\Support\Type_Rights;
use Postferry\Writing;

/**
 * The handler for the terms of every taxonomy.
 */
final class Terms extends Kind {
	/**
	 * Returns the taxonomy in a type such as "term:category".
	 */
	public static function taxonomy_of( string $type ): string {
		return substr( $type, strlen( 'term:' ) );
	}

	/**
	 * Reads terms. A site-local one has all its fields withheld: left out, it would count as deleted if it has ever travelled.
	 *
	 * @param int[] $ids Term IDs.
	 * @return array<int, Reading>
	 */
	public function read( array $ids ): array {
		$table    = new Meta( 'term' );
		$meta     = $table->load( $ids );
		$is_local = Site_Local::meta_test();
		$local    = Site_Local::taxonomies();
		$readings = array();
		foreach ( $this->rows( $ids ) as $id => $term ) {
			$fields = array(
				'title'   => array( $term->name ),
				'content' => array( $term->description ),
				'slug'    => array( $term->slug ),
				'parent'  => array( (string) $term->parent ),
			) + Meta::fields( $meta[ $id ] ?? array(), $is_local );

			$readings[ $id ]        = new Reading( 'term', $id, "term:$term->taxonomy", $fields );
			$readings[ $id ]->nulls = $table->nulls( $id );
			foreach ( in_array( $term->taxonomy, $local, true ) ? array_keys( $fields ) : array() as $field ) {
				$readings[ $id ]->fail( $field, "The site keeps the taxonomy \"$term->taxonomy\" to itself." );
			}
		}
		return $readings;
	}

	/**
	 * Names terms.
	 *
	 * @param int[] $ids Term IDs.
	 * @return array<int, array{type: string, slug: string}>
	 */
	public function identify( array $ids ): array {
		$local = Site_Local::taxonomies();
		return array_map(
			static fn( \stdClass $term ): array => array(
				'type'  => "term:$term->taxonomy",
				'slug'  => $term->slug,
				'title' => wp_check_invalid_utf8( $term->name ),
			),
			array_filter( $this->rows( $ids ), static fn( \stdClass $term ): bool => ! in_array( $term->taxonomy, $local, true ) )
		);
	}

	/**
	 * Fills the cache.
	 *
	 * @param int[] $ids Term IDs.
	 */
	public function prime( array $ids ): void {
		_prime_term_caches( $ids, false );
	}

	/**
	 * Returns the address of a term's archive, and its plain form.
	 *
	 * @return array<string, string>
	 */
	public function urls( int $id ): array {
		$term = get_term( $id );
		$link = $term instanceof \WP_Term && taxonomy_exists( $term->taxonomy ) ? get_term_link( $term ) : null;
		if ( ! is_string( $link ) ) {
			return array();
		}
		$variable = get_taxonomy( $term->taxonomy )->query_var;
		$query    = $variable ? "$variable=$term->slug" : "taxonomy=$term->taxonomy&term=$term->slug";
		return array(
			'@page'  => $link,
			'@query' => home_url( 'category' === $term->taxonomy ? "/?cat=$id" : "/?$query" ),
		);
	}

	/**
	 * Lists a term's ancestors, if its address holds their slugs.
	 *
	 * @return int[]|null
	 */
	public function ancestors( int $id ): ?array {
		$taxonomy = get_taxonomy( get_term( $id )->taxonomy ?? '' );
		return empty( $taxonomy->rewrite['hierarchical'] ) ? null : get_ancestors( $id, $taxonomy->name, 'taxonomy' );
	}

	/**
	 * A term is for those who may assign it, or for anyone if its taxonomy is public.
	 */
	public function can_read( int $id ): bool {
		$taxonomy = get_taxonomy( get_term( $id )->taxonomy ?? '' );
		return current_user_can( 'manage_options' ) || ( $taxonomy && ( $taxonomy->public || current_user_can( $taxonomy->cap->assign_terms ) ) );
	}

	/**
	 * The terms of a private taxonomy are for those who may assign them.
	 */
	public function is_hidden_from( int $id, int $user ): bool {
		$taxonomy = get_taxonomy( get_term( $id )->taxonomy ?? '' );
		return $taxonomy && ! $taxonomy->public && ! $taxonomy->show_in_rest && ! user_can( $user, $taxonomy->cap->assign_terms );
	}

	/**
	 * Finds the term with the same slug, parent and name. A post format is known by its slug.
	 *
	 * @return int[]
	 */
	public function adoptable( Writing $write, bool $match_slug, Batch_Search $batch ): array {
		global $wpdb;
		$plain = static fn( string $name ): string => wp_specialchars_decode( $name, ENT_QUOTES );
		$ids   = array();
		$rows  = $write->awaits_parent ? array() : Db::rows(
			"SELECT term_id, name FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) WHERE slug = %s AND taxonomy = %s AND parent = %d ORDER BY term_id",
			Writer::slug( $write ),
			self::taxonomy_of( $write->type ),
			(int) $write->first( 'parent' )
		);
		foreach ( $rows as $term ) {
			if ( 'term:post_format' === $write->type || $plain( $term->name ) === $plain( $write->first( 'title' ) ) ) {
				$ids[] = (int) $term->term_id;
			}
		}
		return $ids;
	}

	/**
	 * Checks a write.
	 *
	 * @throws Failure With the cause.
	 */
	public function check( Writing $write ): void {
		$name     = self::taxonomy_of( $write->type );
		$taxonomy = get_taxonomy( $name );
		if ( ! $taxonomy ) {
			throw new Failure( 'unknown_taxonomy', "The site has no taxonomy \"$name\".", 'Activate the plugin or theme that registers it, or leave the taxonomy to the target.' );
		}
		if ( in_array( $name, Site_Local::taxonomies(), true ) ) {
			throw new Failure( 'internal_type', "The site keeps the taxonomy \"$name\" to itself.", 'Leave the taxonomy to the target.' );
		}
		if ( ! $write->id && ! Type_Rights::allow( $taxonomy, $taxonomy->hierarchical ? $taxonomy->cap->edit_terms : $taxonomy->cap->assign_terms ) ) {
			throw Permission::denied( "create terms of \"$name\"" );
		}
		if ( $write->id && ( $write->fields || $write->taken ) && ! Type_Rights::allow( $taxonomy, 'deleted' === $write->first( 'life' ) ? 'delete_term' : 'edit_term', $write->id ) ) {
			throw Permission::denied( 'change this term' );
		}
		$parent = (int) ( $write->fields['parent'][0] ?? 0 );
		if ( $parent && ! get_term( $parent, $name ) instanceof \WP_Term ) {
			$write->refuse( 'parent', 'The parent no longer exists on this site.' );
		} elseif ( $parent && $write->id ) {
			Parents::refuse_loop( $write, $parent, get_ancestors( $parent, $name, 'taxonomy' ) );
		}
	}

	/**
	 * Writes a term.
	 */
	public function write( Writing $write ): void {
		Writer::run( $write );
	}

	/**
	 * Locks terms with their meta.
	 *
	 * @param int[] $ids Term IDs.
	 */
	public function lock( array $ids ): void {
		global $wpdb;
		Db::run( "SELECT term_id FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) WHERE term_id IN (" . Db::ids( $ids ) . ') FOR UPDATE' );
		( new Meta( 'term' ) )->lock( $ids );
		wp_cache_delete_multiple( $ids, 'terms' );
	}

	/**
	 * Loads the rows of terms, by ID.
	 *
	 * @param int[] $ids Term IDs.
	 * @return array<int, \stdClass>
	 */
	private function rows( array $ids ): array {
		global $wpdb;
		$sql = "SELECT term_id, name, slug, taxonomy, description, parent FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) WHERE term_id IN (" . Db::ids( $ids ) . ') ORDER BY term_id';
		return array_column( Db::rows( $sql ), null, 'term_id' );
	}
}
