<?php
/**
 * Posts, post types and taxonomies.
 */

namespace Voxel;

class Post {
	private static $loaded = array();
	public $post;

	public static function get( $id ) {
		return self::$loaded[ $id ] ?? self::force_get( $id );
	}

	public static function force_get( $id ) {
		$post                = new self();
		$post->post          = get_post( $id );
		self::$loaded[ $id ] = $post->post ? $post : null;
		return self::$loaded[ $id ];
	}

	public function get_id() {
		return $this->post->ID;
	}

	public function get_field( $key ) {
		$props = array_column( definitions()[ $this->post->post_type ]['fields'], null, 'key' )[ $key ] ?? null;
		$added = $props ? apply_filters( 'voxel/field-types', array() )[ $props['type'] ] ?? null : null;
		if ( $added ) {
			return new $added( $this, $props );
		}
		return $props ? new Field( $this->post, $props ) : null;
	}

	public function set_verified( $verified ) {
		$verified ? update_post_meta( $this->get_id(), 'voxel:verified', 1 ) : delete_post_meta( $this->get_id(), 'voxel:verified' );
	}

	public function should_index() {
		return 'publish' === $this->post->post_status;
	}

	public function index() {
		global $wpdb;
		$row = array(
			'post_id'     => $this->get_id(),
			'post_status' => $this->post->post_status,
			'priority'    => (int) get_post_meta( $this->get_id(), 'voxel:priority', true ),
			'_keywords'   => trim( $this->post->post_title . ' ' . get_post_meta( $this->get_id(), 'tagline', true ) ),
		);
		$wpdb->suppress_errors();
		$wpdb->replace( "{$wpdb->prefix}voxel_index_{$this->post->post_type}", $row );
		$wpdb->suppress_errors( false );
	}

	public function unindex() {
		global $wpdb;
		$wpdb->delete( "{$wpdb->prefix}voxel_index_{$this->post->post_type}", array( 'post_id' => $this->get_id() ) );
	}
}

class Post_Type {
	private $key;

	public static function get( $key ) {
		$type      = new self();
		$type->key = $key;
		return post_type_exists( $key ) ? $type : null;
	}

	public function get_index_table() {
		return $this;
	}

	public function exists() {
		global $wpdb;
		return (bool) $wpdb->get_var( "SHOW TABLES LIKE '{$wpdb->prefix}voxel_index_$this->key'" );
	}
}

class Taxonomy {
	private $key;

	public static function get( $key ) {
		$taxonomy      = new self();
		$taxonomy->key = $key;
		return $taxonomy;
	}

	public function update_version() {
		update_option( "voxel:version:$this->key", (int) get_option( "voxel:version:$this->key" ) + 1 );
	}
}
