<?php
/**
 * Plugin Name: Elementor stand-in
 * Description: For tests. Renders headings from _elementor_data, and caches the markup and a CSS file.
 */

namespace Elementor\Core\Files\CSS;

define( 'ELEMENTOR_VERSION', '0.0.1' );

class Post {
	private $id;

	public static function create( $id ) {
		$css     = new self();
		$css->id = $id;
		return $css;
	}

	public function path() {
		return wp_upload_dir()['basedir'] . "/elementor/css/post-$this->id.css";
	}

	public function delete() {
		wp_delete_file( file_exists( $this->path() ) ? $this->path() : '' );
		delete_post_meta( $this->id, '_elementor_css' );
	}
}

function settings( $elements, $name ) {
	return array_merge( array_column( array_column( $elements, 'settings' ), $name ), ...array_map( fn( $element ) => settings( $element['elements'], $name ), $elements ) );
}

function atomic_css( $path ) {
	return wp_upload_dir()['basedir'] . '/elementor/css/' . implode( '-', $path ) . '-frontend-desktop.css';
}

add_action( 'elementor/atomic-widgets/styles/clear', fn( $path ) => file_exists( atomic_css( $path ) ) && unlink( atomic_css( $path ) ) );

add_filter(
	'the_content',
	function ( $content ) {
		$id   = get_the_ID();
		$data = json_decode( get_post_meta( $id, '_elementor_data', true ), true );
		if ( ! $data ) {
			return $content;
		}
		if ( ! get_post_meta( $id, '_elementor_css', true ) ) {
			$path = Post::create( $id )->path();
			wp_mkdir_p( dirname( $path ) );
			file_put_contents( $path, 'h2{color:' . implode( settings( $data, 'title_color' ) ) . '}' );
			update_post_meta( $id, '_elementor_css', array( 'status' => 'file' ) );
		}
		if ( ! file_exists( atomic_css( array( 'local', $id ) ) ) ) {
			file_put_contents( atomic_css( array( 'local', $id ) ), wp_json_encode( array_column( $data, 'styles' ) ) );
		}
		add_post_meta( $id, '_elementor_element_cache', implode( settings( $data, 'title' ) ), true );
		return get_post_meta( $id, '_elementor_element_cache', true );
	}
);
