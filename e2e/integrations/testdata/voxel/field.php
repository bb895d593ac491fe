<?php
/**
 * The storage of each field type.
 */

namespace Voxel;

class Field {
	private const JSON     = array( 'multiselect', 'location', 'work-hours', 'recurring-date', 'repeater', 'product' );
	private const ACCOUNTS = array(
		'profile-avatar'     => 'voxel:avatar',
		'profile-first-name' => 'first_name',
		'profile-last-name'  => 'last_name',
		'profile-bio'        => 'description',
	);

	private $post;
	private $props;

	public function __construct( $post, $props ) {
		$this->post  = $post;
		$this->props = $props;
	}

	public function update( $value ) {
		$type = $this->props['type'];
		if ( 'taxonomy' === $type ) {
			wp_set_object_terms( $this->post->ID, $value, $this->props['taxonomy'] );
		} elseif ( 'post-relation' === $type ) {
			$this->relate( $value );
		} elseif ( 'profile-name' === $type ) {
			wp_update_user( array( 'ID' => $this->post->post_author ) + array( 'display_name' => $value ) );
		} elseif ( isset( self::ACCOUNTS[ $type ] ) ) {
			update_user_meta( $this->post->post_author, self::ACCOUNTS[ $type ], self::stored( $this->props, $value ) );
		} elseif ( ! $value ) {
			delete_post_meta( $this->post->ID, $this->props['key'] );
		} else {
			$stored = self::stored( $this->props, $value );
			update_post_meta( $this->post->ID, $this->props['key'], wp_slash( in_array( $type, self::JSON, true ) ? wp_json_encode( $stored ) : $stored ) );
		}
		if ( 'work-hours' === $type || 'recurring-date' === $type ) {
			$this->derive( $value );
		}
	}

	public function get_value() {
		global $wpdb;
		$stored = get_post_meta( $this->post->ID, $this->props['key'], true );
		switch ( $this->props['type'] ) {
			case 'taxonomy':
				return wp_get_object_terms( $this->post->ID, $this->props['taxonomy'], array( 'fields' => 'slugs' ) );
			case 'post-relation':
				list( $own, $other, $key ) = $this->ends();
				return wp_parse_id_list( $wpdb->get_col( $wpdb->prepare( "SELECT $other FROM {$wpdb->prefix}voxel_relations WHERE $own = %d AND relation_key = %s ORDER BY `order`", $this->post->ID, $key ) ) );
			case 'image':
			case 'file':
				return wp_parse_id_list( $stored );
		}
		return in_array( $this->props['type'], self::JSON, true ) ? json_decode( $stored, true ) : $stored;
	}

	private static function stored( $props, $value ) {
		if ( in_array( $props['type'], array( 'image', 'file', 'profile-avatar' ), true ) ) {
			return implode( ',', array_column( $value, 'file_id' ) );
		}
		foreach ( 'repeater' === $props['type'] ? $value : array() as $index => $row ) {
			foreach ( array_intersect_key( array_column( $props['fields'], null, 'key' ), $row ) as $key => $child ) {
				$value[ $index ][ $key ] = self::stored( $child, $row[ $key ] );
			}
		}
		return $value;
	}

	private function ends() {
		$key = empty( $this->props['use_custom_key'] ) ? $this->props['key'] : $this->props['custom_key'];
		return 0 === strpos( $this->props['relation_type'], 'has_' ) ? array( 'parent_id', 'child_id', $key ) : array( 'child_id', 'parent_id', $key );
	}

	private function relate( $ids ) {
		global $wpdb;
		list( $own, $other, $key ) = $this->ends();
		$where                     = array_combine( array( $own, 'relation_key' ), array( $this->post->ID, $key ) );
		$wpdb->delete( "{$wpdb->prefix}voxel_relations", $where );
		foreach ( $ids as $order => $id ) {
			$wpdb->insert( "{$wpdb->prefix}voxel_relations", $where + array( $other => $id ) + compact( 'order' ) );
		}
	}

	// Minutes of the week, or dates in UTC.
	private function derive( $value ) {
		global $wpdb;
		$table = $wpdb->prefix . ( 'work-hours' === $this->props['type'] ? 'voxel_work_hours' : 'voxel_recurring_dates' );
		$where = array_combine( array( 'post_id', 'field_key' ), array( $this->post->ID, $this->props['key'] ) );
		$zone  = new \DateTimeZone( get_post_meta( $this->post->ID, 'timezone', true ) ?: wp_timezone_string() );
		$wpdb->delete( $table, $where );
		foreach ( $value as $entry ) {
			if ( isset( $entry['start'] ) ) {
				$utc = fn( $time ) => gmdate( 'Y-m-d H:i:s', date_create( $time, $zone )->getTimestamp() );
				$wpdb->insert( $table, $where + array( 'start' => $utc( $entry['start'] ) ) + array( 'end' => $utc( $entry['end'] ) ) );
			}
			foreach ( $entry['days'] ?? array() as $day ) {
				$minute = fn( $time ) => ( date_create( $day )->format( 'N' ) - 1 ) * 1440 + strtotime( "1970-01-01 $time UTC" ) / 60;
				foreach ( $entry['hours'] ?? array() as $hours ) {
					$wpdb->insert( $table, $where + array( 'start' => $minute( $hours['from'] ) ) + array( 'end' => $minute( $hours['to'] ) ) );
				}
			}
		}
	}
}
