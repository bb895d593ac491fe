<?php
/**
 * Terms that a route names by slug.
 *
 * @package Postferry
 */

namespace Postferry\Terms;

use Postferry\Items\Site_Local;
use Postferry\Storage\Db;
use Postferry\Support\Type_Rights;
use Postferry\Support\Wire;

/**
 * Finds the site's own terms for term_map and new_terms. They get no link, and the hub never changes them.
 */
final class By_Slug {
	/**
	 * Answers for one term, which is created if the request has a name for it. The ID is 0 if there is none.
	 *
	 * @param array<string, mixed> $wanted The request.
	 * @return array{id: int, urls?: object}
	 */
	public static function resolve( array $wanted ): array {
		$key      = (string) Wire::get( $wanted, 'taxonomy', '' );
		$taxonomy = get_taxonomy( $key );
		$slug     = sanitize_title( Wire::get( $wanted, 'slug', '' ) );
		$name     = Wire::get( $wanted, 'name', '' );
		if ( ! $taxonomy || '' === $slug || in_array( $key, Site_Local::taxonomies(), true ) ) {
			return array( 'id' => 0 );
		}
		$id = self::find( $key, $slug );
		if ( ! $id && '' !== $name && Type_Rights::allow( $taxonomy, $taxonomy->hierarchical ? $taxonomy->cap->edit_terms : $taxonomy->cap->assign_terms ) ) {
			wp_insert_term( wp_slash( rawurldecode( $name ) ), $key, array( 'slug' => $slug ) );
			$id = self::find( $key, $slug );
		}
		return array( 'id' => $id ) + ( $id ? array( 'urls' => (object) ( new Terms() )->urls( $id ) ) : array() );
	}

	/**
	 * Returns the ID of the oldest term with a slug, or 0. Plugins filter WordPress's own search, as by language.
	 */
	private static function find( string $taxonomy, string $slug ): int {
		global $wpdb;
		return Db::numbers( "SELECT term_id FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) WHERE slug = %s AND taxonomy = %s ORDER BY term_id LIMIT 1", $slug, $taxonomy )[0] ?? 0;
	}
}
