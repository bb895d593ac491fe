<?php
/**
 * Shows: question answer
 */

function fixture_make() {
	$items = data( '{"eap_accordion_type":"content-accordion","accordion_content_source":[{"accordion_content_title":"' . mark( 'question' ) . '","accordion_content_description":"' . mark( 'answer' ) . '"}]}' );
	$meta  = array( 'sp_eap_upload_options' => $items, 'sp_eap_shortcode_options' => array( 'eap_accordion_layout' => 'vertical' ) );
	return make_post( 'post', '[sp_easyaccordion id="' . make_post( 'group', '', array( 'post_type' => 'sp_easy_accordion', 'meta_input' => $meta ) ) . '"]' );
}
