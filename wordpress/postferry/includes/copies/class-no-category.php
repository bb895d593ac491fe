<?php
/**
 * Copies that have no category.
 *
 * @package Postferry
 */

namespace Postferry\Copies;

use Postferry\Support\Scoped_Hooks;

/**
 * With new_terms: false a copy may have no category. Its next save would give it the default one, as an edit that nobody made.
 */
final class No_Category {
	/**
	 * Withholds the default category until the end of a save, if the post is such a copy and its edits are kept or sent.
	 *
	 * @param mixed $is_empty WordPress's verdict, which is passed on.
	 * @param mixed $postarr  What the save was given.
	 * @return mixed
	 */
	public static function begin_save( $is_empty, $postarr = array() ) {
		$id = (int) ( $postarr['ID'] ?? 0 );
		if ( $is_empty || ! $id || 'post' !== get_post_type( $id ) || array_filter( (array) ( $postarr['post_category'] ?? array() ) ) || has_category( '', $id ) ) {
			return $is_empty;
		}
		if ( Local_Edits::applies( Local_Edits::KEEP, $id ) || Local_Edits::applies( Local_Edits::SHARED, $id ) ) {
			$hooks = new Scoped_Hooks();
			$hooks->add( 'pre_option_default_category', '__return_zero' );
			add_action( 'save_post_post', array( $hooks, 'remove' ) );
		}
		return $is_empty;
	}
}
