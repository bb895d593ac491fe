<?php
/**
 * What the adapters use of plugins for fields, bylines and tables.
 */

namespace {
	/** @return mixed */
	function pods_api() {}

	/** @return mixed */
	function rwmb_get_registry( $type ) {}

	class CMB2_Boxes {
		/** @return mixed */
		public static function get_all() {}
	}

	class TablePress {
		/** @var mixed */
		public static $model_table;
	}
}

namespace MultipleAuthors\Classes {
	class Utils {
		public static function set_post_authors_name_meta( $post_id, $authors ) {}
	}
}

namespace MultipleAuthors\Classes\Objects {
	class Author {
		/** @var int */
		public $term_id;

		/** @return mixed */
		public static function get_by_user_id( $id ) {}
		/** @return mixed */
		public static function get_by_term_id( $id ) {}
		/** @return mixed */
		public static function create_from_user( $user ) {}
	}
}
