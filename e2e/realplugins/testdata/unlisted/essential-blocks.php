<?php
/**
 * Shows: one story
 */

function fixture_make() {
	$one   = make_image( 'one' );
	$topic = make_term( 'topic' );
	make_post( 'story', 'Text.', array( 'post_category' => array( $topic ) ) );
	$query = array( 'source' => 'post', 'per_page' => 6, 'taxonomies' => array( 'category' => array( 'name' => 'category', 'value' => "[{\"value\":$topic,\"label\":\"" . mark( 'topic' ) . '"}]' ) ) );
	return make_post(
		'post',
		block( 'essential-blocks/advanced-image', "{\"blockId\":\"a1\",\"image\":{\"id\":$one,\"url\":\"" . url( $one ) . '","alt":""}}', '<div class="wp-block-essential-blocks-advanced-image"><img src="' . url( $one ) . '" alt=""/></div>' )
		. block( 'essential-blocks/post-grid', wp_json_encode( array( 'blockId' => 'a2', 'queryData' => $query ) ) )
	);
}

function fixture_show( $id ) {
	return titles( attributes( $id, 'essential-blocks/advanced-image' )['image']['id'] );
}
