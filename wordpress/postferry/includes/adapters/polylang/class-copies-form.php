<?php
/**
 * The settings for copies in other languages.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Polylang;

/**
 * Lets a site's owner choose languages and post types.
 */
final class Copies_Form {
	/**
	 * Saves the form if it was submitted, and prints it.
	 */
	public static function render( bool $submitted ): void {
		$types   = array_filter( get_post_types( array( 'show_ui' => true ), 'objects' ), static fn( \WP_Post_Type $type ): bool => Copies::supports( $type->name ) );
		$offers  = array(
			'languages'  => array_combine( Languages::locales(), pll_languages_list( array( 'fields' => 'name' ) ) ),
			'post_types' => wp_list_pluck( $types, 'label' ),
		);
		$legends = array(
			'languages'  => __( 'Languages', 'postferry' ),
			'post_types' => __( 'Post types', 'postferry' ),
		);
		printf( '<h2>%s</h2>', esc_html__( 'Copies in other languages', 'postferry' ) );
		if ( $submitted ) {
			$choice = array();
			foreach ( $offers as $name => $labels ) {
				$choice[ $name ] = array_values( array_intersect( array_keys( $labels ), array_filter( (array) filter_input( INPUT_POST, $name, FILTER_DEFAULT, FILTER_REQUIRE_ARRAY ), 'is_string' ) ) );
			}
			update_option( Copies::SITE_OPTION, $choice );
			printf( '<div class="notice inline notice-success"><p>%s</p></div>', esc_html__( 'Settings saved.', 'postferry' ) );
		}
		printf( '<p>%s</p>', esc_html__( 'When a published post is saved, it gets an untranslated copy in each of these languages that it has no translation in. The copies follow its later changes.', 'postferry' ) );
		echo '<table class="form-table" role="presentation">';
		foreach ( $offers as $name => $labels ) {
			printf( '<tr><th scope="row">%1$s</th><td><fieldset><legend class="screen-reader-text">%1$s</legend>', esc_html( $legends[ $name ] ) );
			foreach ( $labels as $value => $label ) {
				$checked = checked( in_array( $value, Copies::choice()[ $name ], true ), true, false );
				printf( '<label><input type="checkbox" name="%s[]" value="%s"%s> %s</label><br>', esc_attr( $name ), esc_attr( $value ), $checked, esc_html( $label ) );
			}
			echo '</fieldset></td></tr>';
		}
		echo '</table>';
		submit_button( null, 'primary', 'postferry-copies' );
	}
}
