<?php
/**
 * Fields in an editor's words.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Names the protocol's fields in messages, in lower case and with no article. The hub's package "wording" has the same names.
 */
final class Field_Names {
	private const NAMES = array(
		'type'                          => 'post type',
		'life'                          => 'trash state',
		'date'                          => 'publish date',
		'modified'                      => 'modification date',
		'attached'                      => 'attached files',
		'content_filtered'              => 'content source',
		'comment_status'                => 'comment setting',
		'ping_status'                   => 'pingback setting',
		'sticky'                        => 'sticky setting',
		'mime'                          => 'file type',
		'tax:category'                  => 'categories',
		'tax:post_tag'                  => 'tags',
		'tax:post_format'               => 'format',
		'meta:_thumbnail_id'            => 'featured image',
		'meta:_wp_page_template'        => 'template',
		'meta:_wp_attachment_image_alt' => 'alternative text',
	);

	/**
	 * Names one field.
	 */
	public static function of( string $field ): string {
		$parts = explode( ':', (string) preg_replace( '/^optional:/', '', $field ), 2 );
		if ( isset( self::NAMES[ $field ] ) || ! isset( $parts[1] ) ) {
			return self::NAMES[ $field ] ?? $field;
		}
		list( $owner, $name ) = $parts;
		if ( 'tax' === $owner ) {
			$taxonomy = get_taxonomy( $name );
			return '"' . ( $taxonomy ? $taxonomy->label : $name ) . '" terms';
		}
		return ( 'meta' === $owner ? 'custom' : $owner ) . " field \"$name\"";
	}

	/**
	 * Lists some fields.
	 *
	 * @param string[] $fields Their keys.
	 */
	public static function listed( array $fields ): string {
		return implode( ', ', array_map( array( self::class, 'of' ), $fields ) );
	}
}
