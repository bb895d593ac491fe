<?php
/**
 * Fields and their values, for editors.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * Names fields and values in the user's language.
 */
final class Field_Labels {
	/**
	 * Names a field.
	 */
	public static function of( string $field ): string {
		$labels = array(
			'title'                  => __( 'Title', 'postferry' ),
			'content'                => __( 'Content', 'postferry' ),
			'content_filtered'       => __( 'Content source', 'postferry' ),
			'excerpt'                => __( 'Excerpt', 'postferry' ),
			'slug'                   => __( 'Slug', 'postferry' ),
			'status'                 => __( 'Status', 'postferry' ),
			'life'                   => __( 'Trash', 'postferry' ),
			'date'                   => __( 'Publish date', 'postferry' ),
			'author'                 => __( 'Author', 'postferry' ),
			'parent'                 => __( 'Parent', 'postferry' ),
			'order'                  => __( 'Order', 'postferry' ),
			'password'               => __( 'Password', 'postferry' ),
			'sticky'                 => __( 'Sticky', 'postferry' ),
			'language'               => __( 'Language', 'postferry' ),
			'comment_status'         => __( 'Comments', 'postferry' ),
			'ping_status'            => __( 'Pingbacks', 'postferry' ),
			'meta:_thumbnail_id'     => __( 'Featured image', 'postferry' ),
			'meta:_wp_page_template' => __( 'Template', 'postferry' ),
		);
		$name     = (string) preg_replace( '/^(optional:)?[^:]*:/', '', $field );
		$taxonomy = 0 === strpos( $field, 'tax:' ) ? get_taxonomy( $name ) : false;
		/* translators: %s: the name of a custom field. */
		return $labels[ $field ] ?? ( $taxonomy ? $taxonomy->label : sprintf( __( 'Field “%s”', 'postferry' ), $name ) );
	}

	/**
	 * Lists some fields.
	 *
	 * @param string[] $fields Their keys.
	 */
	public static function listed( array $fields ): string {
		return wp_sprintf( '%l', array_map( array( self::class, 'of' ), $fields ) );
	}

	/**
	 * Words the value of a field that holds one of a few choices. For any other it returns null.
	 */
	public static function choice( string $field, string $value ): ?string {
		switch ( $field ) {
			case 'life':
				return 'live' === $value ? __( 'Not in the trash', 'postferry' ) : __( 'In the trash', 'postferry' );
			case 'status':
				return get_post_status_object( $value )->label ?? $value;
			case 'sticky':
				return '1' === $value ? __( 'Yes', 'postferry' ) : __( 'No', 'postferry' );
			case 'comment_status':
			case 'ping_status':
				return 'open' === $value ? __( 'Allowed', 'postferry' ) : __( 'Not allowed', 'postferry' );
			case 'password':
				return __( '(not shown)', 'postferry' );
		}
		return null;
	}

	/**
	 * Returns the start of a value that this site held, as plain text.
	 *
	 * @param string[] $rows Its rows.
	 */
	public static function value( string $field, array $rows ): string {
		if ( 0 === strpos( $field, 'tax:' ) ) {
			$rows = array_filter( array_map( static fn( string $id ): string => get_term( (int) $id )->name ?? '', $rows ) );
		} elseif ( 'author' === $field ) {
			$rows = array( get_the_author_meta( 'display_name', (int) current( $rows ) ) );
		} elseif ( 'parent' === $field || 'meta:_thumbnail_id' === $field ) {
			$rows = array_map( static fn( string $id ): string => $id && current_user_can( 'read_post', (int) $id ) ? get_the_title( (int) $id ) : '', $rows );
		}
		$text = wp_check_invalid_utf8( implode( ', ', $rows ), true );
		return self::choice( $field, $text ) ?? html_entity_decode( wp_html_excerpt( $text, 600, '…' ), ENT_QUOTES, 'UTF-8' );
	}
}
