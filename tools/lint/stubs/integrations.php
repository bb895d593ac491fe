<?php
/**
 * What the adapters use of other plugins and of the Voxel theme.
 */

namespace {
	const ACF_VERSION       = '';
	const ELEMENTOR_VERSION = '';
	const POLYLANG_VERSION  = '';
	const RANK_MATH_VERSION = '';
	const WC_VERSION        = '';
	const WPSEO_VERSION     = '';

	/** @return mixed */
	function acf_get_field( $key ) {}

	/** @return mixed */
	function pll_get_post( $id, $language ) {}
	/** @return mixed */
	function pll_get_post_language( $id ) {}
	/** @return mixed */
	function pll_get_term( $id, $language ) {}
	/** @return mixed */
	function pll_get_term_language( $id ) {}
	/** @return bool */
	function pll_is_translated_post_type( $type ) {}
	/** @return bool */
	function pll_is_translated_taxonomy( $taxonomy ) {}
	/** @return string[] */
	function pll_languages_list( $args ) {}

	/** @return int */
	function wc_attribute_taxonomy_id_by_name( $name ) {}
	/** @return int|WP_Error */
	function wc_create_attribute( $args ) {}
	function wc_delete_product_transients( $id ) {}
	/** @return stdClass[] */
	function wc_get_attribute_taxonomies() {}
	/** @return WC_Product|false */
	function wc_get_product( $id ) {}
	/** @return int */
	function wc_get_product_id_by_sku( $sku ) {}
	/** @return string[] */
	function wc_get_product_types() {}

	class WC_Data_Exception extends Exception {}

	class WC_Product {
		public function __call( $method, $arguments ) {}
	}

	class WC_Product_Factory {
		/** @return string */
		public static function get_product_classname( $id, $type ) {}
	}

	class WC_Product_Variable extends WC_Product {
		public static function sync( $product ) {}
	}

	class WPSEO_Taxonomy_Meta {
		public static function set_values( $id, $taxonomy, $values ) {}
	}
}

namespace Elementor\Core\Files\CSS {
	class Post {
		/** @return Post */
		public static function create( $id ) {}
		public function delete() {}
	}
}

namespace Voxel\Post_Types\Fields {
	abstract class Base_Post_Field {
		/** @var \Voxel\Post */
		protected $post;
		public function get_key() {}
		public function get_frontend_config() {}
		protected function get_label_model() {}
		protected function get_key_model() {}
	}
}

namespace Voxel {
	class Model {
		/** @return static|null */
		public static function get( $key ) {}
		/** @return static|null */
		public static function force_get( $key ) {}
		/** @return Model */
		public function __call( $method, $arguments ) {}
	}

	class Post extends Model {}

	class Post_Type extends Model {}

	class Taxonomy extends Model {}
}
