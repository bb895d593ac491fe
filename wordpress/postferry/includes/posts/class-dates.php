<?php
/**
 * The local side of a post's times.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

/**
 * Keeps local times that do not follow from the instant, as after an import or a change of time zone.
 * Permalinks and archives are made from them, so sites in the same zone must agree on them.
 *
 * Such a time has a second row: the zone's offset in seconds, the local time, and "only" if no UTC is stored.
 */
final class Dates {
	private const LOCAL_ROW = '/^(-?\d+) (\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)( only)?\z/';

	/**
	 * Returns the second row of a time, if it needs one.
	 *
	 * @param string        $instant The first row.
	 * @param \DateTimeZone $zone    The site's zone, which is slow to look up for every post.
	 * @return string[]
	 */
	public static function local_rows( \stdClass $post, string $field, string $instant, \DateTimeZone $zone ): array {
		$local    = (string) $post->{"post_$field"};
		$is_alone = '' !== $instant && Reader::NO_DATE === $post->{"post_{$field}_gmt"};
		$usual    = '' === $instant ? $post->post_modified : self::in_zone( $instant, $zone );
		if ( Reader::NO_DATE === $local || ( $local === $usual && ! $is_alone ) ) {
			return array();
		}
		return array( self::offset( $local ) . " $local" . ( $is_alone ? ' only' : '' ) );
	}

	/**
	 * Drops the second rows that are malformed, or from another time zone.
	 *
	 * @param array<string, string[]> $fields A write's fields.
	 * @return array<string, string[]>
	 */
	public static function for_this_zone( array $fields ): array {
		foreach ( array( 'date', 'modified' ) as $field ) {
			if ( ! isset( $fields[ $field ][1] ) ) {
				continue;
			}
			$applies          = preg_match( self::LOCAL_ROW, $fields[ $field ][1], $match )
				&& gmdate( 'Y-m-d H:i:s', (int) strtotime( "$match[2] UTC" ) ) === $match[2] && self::offset( $match[2] ) === (int) $match[1];
			$fields[ $field ] = array_slice( $fields[ $field ], 0, $applies ? 2 : 1 );
		}
		return $fields;
	}

	/**
	 * Returns the two columns of a time.
	 *
	 * @param string[] $rows     The field's rows.
	 * @param string   $floating The local time of an undated draft.
	 * @return array<string, string>
	 */
	public static function columns( string $field, array $rows, string $floating = '' ): array {
		$instant = $rows[0] ?? '';
		preg_match( self::LOCAL_ROW, $rows[1] ?? '', $match );
		return array(
			"post_$field"       => $match[2] ?? ( '' === $instant ? $floating : get_date_from_gmt( $instant ) ),
			"post_{$field}_gmt" => '' === $instant || isset( $match[3] ) ? Reader::NO_DATE : $instant,
		);
	}

	/**
	 * Does what get_date_from_gmt() does, in a zone that is already known.
	 */
	private static function in_zone( string $instant, \DateTimeZone $zone ): string {
		$time = date_create( $instant, new \DateTimeZone( 'UTC' ) );
		return $time ? $time->setTimezone( $zone )->format( 'Y-m-d H:i:s' ) : '1970-01-01 00:00:00';
	}

	/**
	 * Returns the offset from UTC of this site's zone at a local time.
	 */
	private static function offset( string $local ): int {
		$time = date_create( $local, wp_timezone() );
		return $time ? $time->getOffset() : 0;
	}
}
