<?php
/**
 * Searches as Voxel does: in the index alone.
 */

foreach ( $wpdb->get_col( $wpdb->prepare( "SELECT _keywords FROM {$wpdb->prefix}voxel_index_places WHERE _keywords LIKE %s", '%' . get_search_query() . '%' ) ) as $found ) {
	echo '<li>' . esc_html( $found ) . '</li>';
}
