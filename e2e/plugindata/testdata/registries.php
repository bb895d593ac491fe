<?php
/**
 * Stands in for the registries of Meta Box, CMB2 and Pods, and for Co-Authors Plus.
 */

function rwmb_get_registry() {
	return new class() {
		public function get_by_object_type( $kind ) {
			$fields = '[{"id":"hero","type":"single_image"},{"id":"themes","type":"taxonomy_advanced"},{"id":"amount","type":"number"},
				{"id":"crew","type":"group","clone":true,"fields":[{"id":"keeper","type":"user"}]}]';
			return 'post' === $kind ? array( 'post' => json_decode( $fields, true ) ) : array();
		}
	};
}

define( 'CMB2_LOADED', true );

class CMB2_Boxes {
	public static function get_all() {
		return did_action( 'cmb2_admin_init' ) ? array( new self() ) : array();
	}

	public function prop( $name ) {
		return json_decode( '{"object_types":["post"],"fields":[{"id":"cover","type":"file"},{"id":"shots","type":"file_list"}]}', true )[ $name ] ?? null;
	}
}
add_action( 'cmb2_admin_init', '__return_true' );

function pods_api() {
	return new class() {
		public function load_pod( $query ) {
			$field = new ArrayObject( array( 'id' => 2, 'name' => 'next', 'type' => 'pick', 'pick_object' => 'post_type' ) );
			return 'post' === $query['name'] ? new ArrayObject( array( 'id' => 1, 'name' => 'post', 'type' => 'post_type', 'storage' => 'meta', 'fields' => array( $field ) ) ) : false;
		}

		public function lookup_related_items( $field, $pod, $id ) {
			return get_option( "podsrel_$id", array() );
		}

		public function save_relationships( $id, $related ) {
			update_option( "podsrel_$id", $related );
		}
	};
}

define( 'COAUTHORS_PLUS_VERSION', '4' );
$GLOBALS['coauthors_plus'] = new class() {
	public $guest_authors;

	public function __construct() {
		$this->guest_authors = $this;
	}

	public function get_coauthor_by( $key, $slug ) {
		$guest = get_page_by_path( $slug, OBJECT, array( 'guest-author' ) );
		return $guest ? $this->get_guest_author_by( 'ID', $guest->ID ) : get_user_by( 'slug', substr( $slug, 4 ) );
	}

	public function get_guest_author_by( $key, $id ) {
		return (object) array( 'ID' => $id, 'type' => 'guest-author', 'user_nicename' => substr( get_post( $id )->post_name, 4 ) );
	}

	public function update_author_term( $person ) {
		wp_insert_term( "cap-$person->user_nicename", 'author' );
		return get_term_by( 'slug', "cap-$person->user_nicename", 'author' );
	}

	public function delete_guest_author_cache() {}
};

add_action(
	'init',
	function () {
		register_post_type( 'guest-author', array( 'public' => true ) );
		register_taxonomy( 'author', array( 'post', 'guest-author' ), array( 'sort' => true ) );
	}
);
