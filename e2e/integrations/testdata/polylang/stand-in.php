<?php
/**
 * Plugin Name: Polylang stand-in
 * Description: For tests. Keeps languages and translations in terms, gives new items the default language, and swaps terms into a post's language.
 */

const POLYLANG_VERSION = '0.0.1';

class Stand_In_Languages {
	public function add( $language ) {
		update_option( 'stand_in_languages', array_merge( get_option( 'stand_in_languages', array() ), array( $language ) ) );
		wp_insert_term( $language['name'], 'language', array( 'slug' => $language['slug'] ) );
		wp_insert_term( $language['name'], 'term_language', array( 'slug' => "pll_{$language['slug']}" ) );
	}
}

function PLL() {
	return (object) array( 'model' => (object) array( 'languages' => new Stand_In_Languages() ) );
}

function pll_languages_list( $args = array() ) {
	return array_column( get_option( 'stand_in_languages', array() ), $args['fields'] ?? 'slug' );
}

function pll_is_translated_post_type( $type ) {
	return in_array( $type, array( 'post', 'page' ), true );
}

function pll_is_translated_taxonomy( $taxonomy ) {
	return in_array( $taxonomy, array( 'category', 'post_tag' ), true );
}

function pll_get_post_language( $id ) {
	return wp_get_object_terms( $id, 'language' )[0]->slug ?? false;
}

function pll_get_term_language( $id ) {
	$slug = wp_get_object_terms( $id, 'term_language' )[0]->slug ?? '';
	return $slug ? substr( $slug, 4 ) : false;
}

function pll_set_post_language( $id, $slug ) {
	stand_in_set_language( 'post', $id, $slug );
}

function pll_set_term_language( $id, $slug ) {
	stand_in_set_language( 'term', $id, $slug );
}

function pll_get_post_translations( $id ) {
	return stand_in_group( 'post', $id );
}

function pll_get_term_translations( $id ) {
	return stand_in_group( 'term', $id );
}

function pll_save_post_translations( $group ) {
	stand_in_save( 'post', $group );
}

function pll_save_term_translations( $group ) {
	stand_in_save( 'term', $group );
}

function pll_get_post( $id, $slug ) {
	return stand_in_group( 'post', $id )[ $slug ] ?? 0;
}

function pll_get_term( $id, $slug ) {
	return stand_in_group( 'term', $id )[ $slug ] ?? 0;
}

function stand_in_set_language( $kind, $id, $slug ) {
	$others = array_diff( stand_in_group( $kind, $id ), array( $id ) );
	wp_set_object_terms( $id, 'post' === $kind ? $slug : "pll_$slug", 'post' === $kind ? 'language' : 'term_language' );
	if ( $others ) {
		stand_in_save( $kind, array( $slug => $id ) + $others );
	}
}

function stand_in_group( $kind, $id ) {
	$own   = call_user_func( "pll_get_{$kind}_language", $id );
	$group = maybe_unserialize( wp_get_object_terms( $id, "{$kind}_translations" )[0]->description ?? array() );
	return $own ? array( $own => (int) $id ) + $group : array();
}

// Former members are left without a group.
function stand_in_save( $kind, $group ) {
	$taxonomy = "{$kind}_translations";
	foreach ( wp_get_object_terms( array_values( $group ), $taxonomy ) as $former ) {
		wp_delete_term( $former->term_id, $taxonomy );
	}
	if ( count( $group ) > 1 ) {
		$term = wp_insert_term( uniqid( 'pll_' ), $taxonomy, array( 'description' => serialize( $group ) ) );
		foreach ( $group as $id ) {
			wp_set_object_terms( $id, (int) $term['term_id'], $taxonomy );
		}
	}
}

function stand_in_swap_terms( $id, $terms, $tt_ids, $taxonomy ) {
	$slug = pll_is_translated_taxonomy( $taxonomy ) ? pll_get_post_language( $id ) : false;
	foreach ( $slug ? wp_get_object_terms( $id, $taxonomy ) : array() as $term ) {
		// Like Polylang, this overlooks terms that have yet to be counted.
		if ( ! $term->count || pll_get_term_language( $term->term_id ) === $slug || ! has_term( $term->term_id, $taxonomy, $id ) ) {
			continue;
		}
		$translation = pll_get_term( $term->term_id, $slug );
		if ( ! $translation ) {
			$translation = wp_insert_term( $term->name, $taxonomy, array( 'slug' => "$term->slug-$slug" ) )['term_id'];
			pll_set_term_language( $translation, $slug );
			pll_save_term_translations( array( $slug => $translation ) + pll_get_term_translations( $term->term_id ) );
		}
		wp_remove_object_terms( $id, $term->term_id, $taxonomy );
		wp_add_object_terms( $id, $translation, $taxonomy );
	}
}

add_action(
	'init',
	function () {
		foreach ( array( 'language', 'post_translations', 'term_language', 'term_translations' ) as $taxonomy ) {
			register_taxonomy( $taxonomy, 0 === strpos( $taxonomy, 'term' ) ? 'term' : array( 'post', 'page' ), array( 'public' => false ) );
		}
		$default = pll_languages_list()[0] ?? '';
		if ( $default ) {
			add_action( 'save_post', fn( $id, $post ) => ! pll_is_translated_post_type( $post->post_type ) || pll_get_post_language( $id ) || pll_set_post_language( $id, $default ), 10, 2 );
			add_action( 'create_term', fn( $id, $tt_id, $taxonomy ) => ! pll_is_translated_taxonomy( $taxonomy ) || pll_get_term_language( $id ) || pll_set_term_language( $id, $default ), 999, 3 );
			add_action( 'set_object_terms', 'stand_in_swap_terms', 10, 4 );
		}
		do_action( 'pll_init' );
	},
	0
);
