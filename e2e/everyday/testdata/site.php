<?php
/**
 * What the editors of a test site do, and how the test looks at the site. None of it uses the plugin.
 *
 * A post carries its label in the meta key "label", and a category as its description.
 */

add_action( 'init', static fn () => register_post_type( 'note', array( 'public' => true ) ) );

/**
 * Ends a request after any redirect, and says what it would have shown. That spares rendering a theme.
 */
function everyday_say_what_is_shown(): void {
	$shown = get_queried_object();
	if ( is_singular() ) {
		echo wp_json_encode( array( $shown->label, wp_get_canonical_url() ) );
	} else {
		echo wp_json_encode( array( is_category() ? $shown->description : '', '' ) );
	}
	exit;
}

// Only for the test's own visits: the plugin would take such a page for one that hides its post.
if ( isset( $_SERVER['HTTP_X_EVERYDAY'] ) ) {
	add_action( 'template_redirect', 'everyday_say_what_is_shown', PHP_INT_MAX );
}

/**
 * Returns the post with a label, in any status.
 */
function everyday_post( string $label ): ?WP_Post {
	global $wpdb;
	$id = $wpdb->get_var( $wpdb->prepare( "SELECT ID FROM $wpdb->posts JOIN $wpdb->postmeta ON post_id = ID WHERE meta_key = 'label' AND meta_value = %s AND post_type <> 'revision'", $label ) );
	return $id ? get_post( $id ) : null;
}

/**
 * Returns the category with a label.
 */
function everyday_term( string $label ): ?WP_Term {
	global $wpdb;
	$id = $wpdb->get_var( $wpdb->prepare( "SELECT term_id FROM $wpdb->term_taxonomy WHERE description = %s", $label ) );
	return $id ? get_term( $id ) : null;
}

/**
 * Saves a post, and stops the test if WordPress refuses.
 */
function everyday_save( WP_Post $post, array $fields ): bool {
	$saved = wp_update_post( wp_slash( array( 'ID' => $post->ID ) + $fields ), true );
	if ( is_wp_error( $saved ) ) {
		throw new Exception( $saved->get_error_message() );
	}
	return true;
}

/**
 * Carries out a step, and tells whether it could: what it names may be missing, or in the trash.
 */
function everyday_do( string $verb, string $label, string $other, string $value ): bool {
	global $wp_rewrite;
	switch ( $verb ) {
		case 'create':
			return (bool) wp_insert_post(
				array(
					'post_type'   => $value,
					'post_title'  => "Post $label",
					'post_name'   => "$label-first",
					'post_status' => 'publish',
					'meta_input'  => array( 'label' => $label ),
				)
			);
		case 'create-term':
			return is_array( wp_insert_term( "Term $label", 'category', array( 'description' => $label ) ) );
		case 'change-email':
			$user = get_user_by( 'login', $label );
			return $user && is_int( wp_update_user( array( 'user_email' => "$value@example.test" ) + array( 'ID' => $user->ID ) ) );
		case 'change-permalinks':
			$wp_rewrite->set_permalink_structure( $value );
			delete_option( 'rewrite_rules' ); // The next request makes them, from the new structure alone.
			return true;
	}
	$term = everyday_term( $label );
	if ( $term ) {
		return everyday_do_to_term( $verb, $term, everyday_term( $other ), $value );
	}
	$post = everyday_post( $label );
	if ( $post && 'trash' === $post->post_status ) {
		return ( 'restore' === $verb && wp_untrash_post( $post->ID ) ) || ( 'delete' === $verb && wp_delete_post( $post->ID, true ) );
	}
	return $post && everyday_do_to_post( $verb, $post, $other, $value );
}

/**
 * Carries out a step on a post that is not in the trash.
 */
function everyday_do_to_post( string $verb, WP_Post $post, string $other_label, string $value ): bool {
	$term  = '' === $other_label ? null : everyday_term( $other_label );
	$other = '' === $other_label ? null : everyday_post( $other_label );
	$other = $other && $other->ID !== $post->ID && 'trash' !== $other->post_status ? $other : null;
	$alike = $other && $other->post_type === $post->post_type;
	switch ( $verb ) {
		case 'retitle':
			return everyday_save( $post, array( 'post_title' => $value ) );
		case 'rename':
			return everyday_save( $post, array( 'post_name' => $value ) );
		case 'change-status':
			return everyday_save( $post, array( 'post_status' => $value ) );
		case 'retype':
			return everyday_save( $post, array( 'post_type' => $value ) + ( 'page' === $value ? array() : array( 'post_parent' => 0 ) ) );
		case 'trash':
			return (bool) wp_trash_post( $post->ID );
		case 'delete':
			return (bool) wp_delete_post( $post->ID, true );
		case 'change-author':
			$user = get_user_by( 'login', $value );
			return $user && everyday_save( $post, array( 'post_author' => $user->ID ) );
		case 'categorize':
			return $term && 'post' === $post->post_type && wp_set_post_categories( $post->ID, array( $term->term_id ), 'add' === $value );
		case 'link':
			$url = $term ? get_term_link( $term ) : ( $other ? get_permalink( $other ) : '' );
			return $url && everyday_save( $post, array( 'post_content' => "$post->post_content<p><a href=\"" . esc_url( $url ) . "\">$value to $other_label</a></p>\n\n" ) );
		case 'move':
			return 'page' === $post->post_type && everyday_save( $post, array( 'post_parent' => $alike ? $other->ID : 0 ) );
		case 'swap-with-parent':
			$parent = 'page' === $post->post_type && $post->post_parent ? get_post( $post->post_parent ) : null;
			return $parent && 'page' === $parent->post_type && 'trash' !== $parent->post_status
				&& everyday_save( $post, array( 'post_parent' => $parent->post_parent ) ) && everyday_save( $parent, array( 'post_parent' => $post->ID ) );
		case 'hand-on-slug':
		case 'swap-slugs':
			return $alike && everyday_save( $post, array( 'post_name' => $value ) ) && everyday_save( $other, array( 'post_name' => $post->post_name ) )
				&& ( 'hand-on-slug' === $verb || everyday_save( $post, array( 'post_name' => $other->post_name ) ) );
	}
	return false;
}

/**
 * Carries out a step on a category.
 */
function everyday_do_to_term( string $verb, WP_Term $term, ?WP_Term $other, string $value ): bool {
	$save  = static fn ( WP_Term $which, array $fields ): bool => is_array( wp_update_term( $which->term_id, 'category', $fields ) );
	$other = $other && $other->description && $other->term_id !== $term->term_id ? $other : null;
	switch ( $verb ) {
		case 'rename-term':
			return $save( $term, array( 'name' => "Term $value" ) + array( 'slug' => $value ) );
		case 'move-term':
			return $save( $term, array( 'parent' => $other->term_id ?? 0 ) );
		case 'swap-term-with-parent':
			$parent = $term->parent ? get_term( $term->parent ) : null;
			return $parent && $save( $term, array( 'parent' => $parent->parent ) ) && $save( $parent, array( 'parent' => $term->term_id ) );
		case 'swap-term-slugs':
			return $other && $save( $term, array( 'slug' => $value ) ) && $save( $other, array( 'slug' => $term->slug ) ) && $save( $term, array( 'slug' => $other->slug ) );
		case 'merge-terms':
			return $other && true === wp_delete_term( $term->term_id, 'category', array( 'default' => $other->term_id ) + array( 'force_default' => true ) );
	}
	return false;
}

/**
 * Describes every post and category, with labels in place of IDs.
 */
function everyday_snapshot(): array {
	global $wpdb;
	$term_label = static fn ( WP_Term $term ): string => $term->description ?: $term->slug;
	$snapshot   = array( 'users' => $wpdb->get_col( "SELECT user_login FROM $wpdb->users" ) );
	foreach ( $wpdb->get_col( "SELECT ID FROM $wpdb->posts WHERE post_type IN ('post', 'page', 'note') ORDER BY ID" ) as $id ) {
		$post                = get_post( $id );
		$snapshot['posts'][] = array(
			'label'   => $post->label,
			'type'    => $post->post_type,
			'status'  => $post->post_status,
			'slug'    => $post->post_name,
			'title'   => $post->post_title,
			'content' => $post->post_content,
			'author'  => get_userdata( $post->post_author )->user_login ?? '',
			'parent'  => $post->post_parent ? get_post( $post->post_parent )->label ?? "the missing post $post->post_parent" : '',
			'terms'   => 'post' === $post->post_type ? array_map( $term_label, wp_get_object_terms( $id, 'category' ) ) : array(),
			'url'     => get_permalink( $post ),
		);
	}
	foreach ( get_terms( array( 'taxonomy' => 'category' ) + array( 'hide_empty' => false ) ) as $term ) {
		$snapshot['terms'][] = array(
			'label'  => $term_label( $term ),
			'name'   => $term->name,
			'slug'   => $term->slug,
			'parent' => $term->parent ? $term_label( get_term( $term->parent ) ) : '',
		);
	}
	return $snapshot;
}
