<?php
/**
 * What fixtures make their content with.
 *
 * A fixture is a must-use plugin that defines some of these functions:
 *
 * - fixture_install() finishes the plugin's set-up.
 * - fixture_make() makes content, and returns the ID of the post to visit.
 * - fixture_show( $id ) returns what a theme or the editor would show besides the content.
 * - fixture_edit( $id ) changes the content once it has been copied.
 *
 * Its comment has the headers "Shows" (names that the source's page must hold) and, as
 * needed, "Requires" (other plugins) and "Route" (post types). If the copy is not right,
 * "Differs" says exactly how, in the words that the failing test prints, and "Warns of" has a part of the warning.
 * "Warns on" names the post that is wrong, if that is another than the one visited.
 */

// Some plugins end their activation with a redirect to their set-up screens.
add_action( 'activate_plugin', fn() => remove_all_actions( 'activated_plugin' ), PHP_INT_MAX );

function mark( $name ) {
	return $name . '-' . FIXTURE_WORD;
}

function make_post( $name, $content = '', $fields = array() ) {
	$fields += array(
		'post_title'   => mark( $name ),
		'post_content' => $content,
		'post_status'  => 'publish',
		'post_date'    => '2024-05-06 07:08:09',
	);
	return wp_insert_post( wp_slash( $fields ), true );
}

function make_term( $name, $taxonomy = 'category' ) {
	return wp_insert_term( mark( $name ), $taxonomy )['term_id'];
}

function make_user( $name ) {
	return wp_insert_user(
		array(
			'user_login' => mark( $name ),
			'user_email' => mark( $name ) . '@example.test',
			'user_pass'  => wp_generate_password(),
			'role'       => 'author',
		)
	);
}

function draw( $name ) {
	$picture = imagecreatetruecolor( 320, 200 );
	imagefill( $picture, 0, 0, crc32( mark( $name ) ) & 0xffffff );
	ob_start();
	imagepng( $picture );
	return ob_get_clean();
}

function make_file( $name, $extension, $bytes ) {
	$path = wp_tempnam();
	file_put_contents( $path, $bytes );
	$file = array(
		'name'     => mark( $name ) . ".$extension",
		'tmp_name' => $path,
	);
	return media_handle_sideload( $file, 0, null, array( 'post_excerpt' => mark( "{$name}caption" ) ) );
}

function make_image( $name ) {
	$id = make_file( $name, 'png', draw( $name ) );
	update_post_meta( $id, '_wp_attachment_image_alt', mark( "{$name}alt" ) );
	return $id;
}

function url( $attachment ) {
	return wp_get_attachment_url( $attachment );
}

/**
 * Returns a block's markup. The attributes are JSON.
 */
function block( $name, $attributes, $html = '' ) {
	return get_comment_delimited_block_content( $name, json_decode( $attributes, true, 512, JSON_THROW_ON_ERROR ), $html ) . "\n";
}

/**
 * Decodes JSON, which is shorter to read than nested arrays.
 */
function data( $json ) {
	return json_decode( $json, true, 512, JSON_THROW_ON_ERROR );
}

/**
 * Returns the attributes of a post's first block of a name, as the editor would load them.
 */
function attributes( $id, $name ) {
	return current( wp_list_filter( parse_blocks( get_post_field( 'post_content', $id, 'raw' ) ), array( 'blockName' => $name ) ) )['attrs'];
}

/**
 * Returns the titles of the posts whose IDs a pattern captures in a post's content, as a script would look them up.
 */
function titles_in( $id, $pattern ) {
	preg_match_all( $pattern, get_post_field( 'post_content', $id, 'raw' ), $found );
	return titles( $found[1] );
}

function titles( $ids ) {
	return array_map( fn( $id ) => $id ? get_post_field( 'post_title', (int) $id ) : 'nothing', (array) $ids );
}
