<?php
/**
 * A field of each type that holds a reference, and some that only look as if they did.
 */

add_action(
	'acf/include_fields',
	function () {
		$field  = fn( $name, $type, $more = array() ) => array( 'key' => "field_$name" ) + compact( 'name', 'type' ) + $more;
		$within = fn( ...$fields ) => array( 'sub_fields' => $fields );
		$many   = array( 'multiple' => 1 );
		$fields = array(
			$field( 'photo', 'image' ),
			$field( 'brochure', 'file' ),
			$field( 'album', 'gallery' ),
			$field( 'related', 'relationship' ),
			$field( 'main', 'post_object' ),
			$field( 'links', 'page_link', $many ),
			$field( 'topics', 'taxonomy', array( 'taxonomy' => 'category' ) ),
			$field( 'owners', 'user', $many ),
			$field( 'more', 'link' ),
			$field( 'icon', 'icon_picker' ),
			$field( 'glyph', 'icon_picker' ),
			$field( 'body', 'wysiwyg' ),
			$field( 'amount', 'number' ),
			$field( 'menu', 'nav_menu' ),
			$field( 'rows', 'repeater', $within( $field( 'cells', 'repeater', $within( $field( 'cell', 'image' ) ) ) ) ),
			$field( 'box', 'group', $within( $field( 'author', 'user' ) ) ),
			$field( 'parts', 'flexible_content', array( 'layouts' => array( $field( 'teaser', 'layout', $within( $field( 'target', 'post_object' ) ) ) ) ) ),
			$field( 'twin', 'clone', array_combine( array( 'clone', 'display', 'prefix_name' ), array( array( 'field_photo' ), 'group', 1 ) ) ),
		);
		acf_add_local_field_group( array_combine( array( 'key', 'title', 'fields' ), array( 'group_all', 'All', $fields ) ) );
	}
);
