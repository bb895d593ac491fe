<?php
/**
 * Fills a site with 48 posts, 12 pages and 6 images that refer to one another.
 */

require_once ABSPATH . 'wp-admin/includes/admin.php';

$authors = array( 1 );
foreach ( array( 'editor', 'author' ) as $role_name ) {
	$authors[] = wp_insert_user(
		array(
			'user_login' => "the-$role_name",
			'user_email' => "$role_name@example.test",
			'user_pass'  => wp_generate_password(),
			'role'       => $role_name,
		)
	);
}

$categories = array();
foreach ( array( 'World & Politics', 'Ευρώπη', 'Harbours', 'Ferries' ) as $name ) {
	$categories[] = wp_insert_term(
		$name,
		'category',
		array(
			'parent'      => (int) end( $categories ),
			'description' => "All about $name.",
		)
	)['term_id'];
}

$images = array();
foreach ( range( 1, 6 ) as $number ) {
	$picture = imagecreatetruecolor( 400 + $number, 320 );
	imagefill( $picture, 0, 0, $number * 0x1f2f0f );
	$file = array(
		'name'     => "picture-$number.png",
		'tmp_name' => wp_tempnam(),
	);
	imagepng( $picture, $file['tmp_name'] );
	$images[] = media_handle_sideload( $file, 0, null, array( 'post_excerpt' => "Caption $number" ) );
	update_post_meta( end( $images ), '_wp_attachment_image_alt', "Picture \"$number\"" );
}

$sections = array();
foreach ( range( 1, 12 ) as $number ) {
	$sections[] = wp_insert_post(
		array(
			'post_type'   => 'page',
			'post_status' => 'publish',
			'post_title'  => "Section $number",
			'menu_order'  => 12 - $number,
		)
	);
}
// Parents have higher IDs than their children, so they are read later.
foreach ( array_slice( $sections, 0, 9 ) as $index => $section ) {
	wp_update_post(
		array(
			'ID'          => $section,
			'post_parent' => $sections[ $index + 3 ],
		)
	);
}

$pattern = wp_insert_post(
	array(
		'post_type'    => 'wp_block',
		'post_status'  => 'publish',
		'post_title'   => 'Signature',
		'post_content' => '<!-- wp:paragraph --><p><a href="' . get_permalink( $sections[0] ) . '">About us</a></p><!-- /wp:paragraph -->',
	)
);

$statuses = array( 'publish', 'publish', 'publish', 'private', 'draft', 'pending', 'future' );
foreach ( range( 1, 48 ) as $number ) {
	$image    = $images[ $number % 6 ];
	$other    = $images[ ( $number + 1 ) % 6 ];
	$full     = wp_get_attachment_url( $image );
	$medium   = wp_get_attachment_image_url( $image, 'medium' );
	$lost     = wp_get_upload_dir()['baseurl'] . '/2019/05/lost.png';
	$state    = $statuses[ $number % 7 ];
	$contents = array(
		"<!-- wp:image {\"id\":$image} -->\n<figure class=\"wp-block-image\"><a href=\"$full\"><img src=\"$medium\" class=\"wp-image-$image\"/></a></figure>\n<!-- /wp:image -->",
		"Classic text, C:\\temp and 😀.\r\n\r\n[gallery ids=\"$other,2900,$image\"]",
		"[caption id=\"attachment_$image\" width=\"300\"]<img class=\"size-medium wp-image-$image\" src=\"$medium\" /> Caption[/caption]",
		'<!-- wp:cover {"url":' . wp_json_encode( $full ) . ",\"id\":$image,\"style\":{}} --><div style=\"background-image:url($full)\"></div><!-- /wp:cover -->",
		"<!-- wp:block {\"ref\":$pattern} /-->",
		'<a href="' . get_permalink( $sections[ $number % 12 ] ) . '#top">Page</a> <a href="' . get_term_link( $categories[3] ) . '">Archive</a>',
		"<img class=\"alignleft wp-image-2901\" src=\"$lost\" />",
		'<iframe src="https://video.example.test/1"></iframe>',
	);
	$story    = wp_insert_post(
		wp_slash(
			array(
				'post_title'     => "Story $number",
				'post_content'   => $contents[ $number % 8 ],
				'post_excerpt'   => $number % 3 ? '' : "It's story $number",
				'post_status'    => $state,
				'post_date'      => gmdate( 'Y-m-d H:i:s', ( 'future' === $state ? time() : 1500000000 ) + $number * DAY_IN_SECONDS ),
				'post_author'    => $authors[ $number % 3 ],
				'post_password'  => $number % 16 ? '' : 'sesame',
				'comment_status' => $number % 2 ? 'open' : 'closed',
				'post_category'  => array( $categories[ $number % 4 ] ),
				'tags_input'     => array( 'tag ' . $number % 5, 'всё' ),
				'meta_input'     => array(
					'_thumbnail_id' => $other,
					'_edit_last'    => 1,
					'facts'         => array( $number => array( 1.5, true, 'a\\b' ) ),
					'poster'        => $full,
				),
			)
		)
	);
	set_post_format( $story, $number % 5 ? '' : 'aside' );
	if ( 0 === $number % 15 ) {
		stick_post( $story );
	}
}
