<?php
/**
 * Draws a picture and publishes a post with it. Returns the post's slug.
 */

require_once ABSPATH . 'wp-admin/includes/admin.php';
wp_set_current_user( 1 );

$sky   = 0xBFE3F5;
$sea   = 0x1D5F8A;
$hull  = 0xC8402F;
$white = 0xFFFFFF;

$picture = imagecreatetruecolor( 1200, 600 );
imagefill( $picture, 0, 0, $sky );
imagefilledellipse( $picture, 1000, 130, 130, 130, 0xFFD866 );
imagefilledellipse( $picture, 600, 350, 640, 220, $hull );
imagefilledrectangle( $picture, 270, 230, 930, 350, $sky );
imagefilledrectangle( $picture, 400, 260, 800, 350, $white );
imagefilledrectangle( $picture, 520, 190, 580, 260, $hull );
imagefilledrectangle( $picture, 0, 420, 1200, 600, $sea );
foreach ( range( 450, 750, 75 ) as $porthole ) {
	imagefilledellipse( $picture, $porthole, 305, 34, 34, $sea );
}
$file = wp_tempnam();
imagepng( $picture, $file );

$image = media_handle_sideload(
	array(
		'name'     => 'ferry.png',
		'tmp_name' => $file,
	)
);
if ( is_wp_error( $image ) ) {
	return $image;
}
$url = wp_get_attachment_url( $image );

$content = <<<HTML
<!-- wp:paragraph -->
<p>This post was written on the News site. Edit it there, and the copies on City and Sport follow.</p>
<!-- /wp:paragraph -->

<!-- wp:image {"id":$image,"sizeSlug":"full"} -->
<figure class="wp-block-image size-full"><img src="$url" alt="A red ferry at sea" class="wp-image-$image"/></figure>
<!-- /wp:image -->
HTML;

$post = wp_insert_post(
	array(
		'post_title'   => 'The first crossing',
		'post_status'  => 'publish',
		'post_content' => $content,
		'tags_input'   => array( 'Harbour' ),
		'meta_input'   => array( '_thumbnail_id' => $image ),
	),
	true
);

return is_wp_error( $post ) ? $post : get_post_field( 'post_name', $post );
