<?php
/**
 * Shows: question
 */

function fixture_make() {
	$id   = evf()->form->create( mark( 'form' ) );
	$form = data( '{"form_enabled":"1","form_fields":{"a-1":{"id":"a-1","type":"text","label":"' . mark( 'question' ) . '","meta-key":"answer"}},"structure":{"row_1":{"grid_1":["a-1"]}},"settings":{"form_title":"' . mark( 'form' ) . '"}}' );
	evf()->form->update( $id, array( 'id' => $id ) + $form );
	return make_post( 'post', "[everest_form id=\"$id\"]" );
}

// A submission goes to the form whose ID the page holds.
function fixture_show( $id ) {
	preg_match_all( '/name="everest_forms\[id\]" value="(\d+)"/', do_shortcode( get_post_field( 'post_content', $id ) ), $found );
	return titles( $found[1] );
}
