<?php
/**
 * The routes of the inbox's page.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * Asks the hub on the user's behalf, and words its answers for this site.
 */
final class Inbox_Routes {
	private const MAX_POSTS = 100;

	/**
	 * Registers the routes.
	 */
	public static function register(): void {
		$filters  = array_fill_keys( array( 'state', 'from', 'type', 'search', 'after' ), Routes::TEXT );
		$decision = array(
			'take'  => Routes::FLAG,
			'as'    => Routes::TEXT,
			'posts' => array(
				'type'     => 'array',
				'required' => true,
				'maxItems' => self::MAX_POSTS,
				'items'    => array(
					'type'                 => 'object',
					'additionalProperties' => false,
					'properties'           => array(
						'gid' => Routes::NAME,
						'rev' => Routes::ID,
					),
				),
			),
		);
		$allowed  = static fn(): bool => (bool) Inbox_Rights::editable();
		Routes::add( 'inbox', $filters, array( self::class, 'page' ), $allowed );
		Routes::add( 'inbox/preview', array( 'gid' => Routes::NAME ), array( self::class, 'preview' ), $allowed );
		Routes::add( 'inbox/decide', $decision, array( self::class, 'decide' ), $allowed );
	}

	/**
	 * Returns a page of the entries that the user may see.
	 *
	 * @param array{state: string, from: string, type: string, search: string, after: string} $args The filters.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function page( array $args, bool $insist ) {
		$types = Inbox_Rights::editable();
		if ( '' !== $args['type'] && ! in_array( $args['type'], $types, true ) ) {
			return new \WP_Error( 'postferry_forbidden', __( 'You may not edit posts of this type.', 'postferry' ), array( 'status' => 403 ) );
		}
		$args['types'] = '' === $args['type'] ? $types : array( $args['type'] );
		unset( $args['type'] );
		$answer = Hub_Calls::read( 'inbox', $args, $insist );
		if ( is_array( $answer ) ) {
			$publishable       = Inbox_Rights::publishable();
			$answer['entries'] = array_map( static fn( array $entry ): array => self::worded( $entry, $publishable ), $answer['entries'] );
		}
		return $answer;
	}

	/**
	 * Returns one entry in full.
	 *
	 * @param array{gid: string} $args Its identity.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function preview( array $args, bool $insist ) {
		$answer = Hub_Calls::read( 'inbox.preview', $args + array( 'types' => Inbox_Rights::editable() ), $insist );
		if ( is_wp_error( $answer ) ) {
			return $answer;
		}
		// No block or shortcode is rendered, since that would run this site's code on the sender's word.
		$content           = (string) preg_replace( '#<(script|style)\b.*?</\1\s*>#is', '', $answer['content'] );
		$answer['content'] = wp_kses_post( has_blocks( $content ) ? $content : wpautop( $content ) );
		$answer['changes'] = array_map( array( self::class, 'worded_change' ), $answer['changes'] );
		return $answer;
	}

	/**
	 * Takes or declines entries.
	 *
	 * @param array{take: bool, as: string, posts: array[]} $args The decision.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function decide( array $args ) {
		$args['rights'] = array(
			'edit'    => Inbox_Rights::editable(),
			'publish' => Inbox_Rights::publishable(),
		);
		return Hub_Calls::act( 'inbox.decide', $args );
	}

	/**
	 * Adds what only this site knows to an entry.
	 *
	 * @param array<string, mixed> $entry       The hub's entry.
	 * @param string[]             $publishable The types that the user may publish.
	 * @return array<string, mixed>
	 */
	private static function worded( array $entry, array $publishable ): array {
		$type   = 0 === strpos( $entry['type'], 'term:' ) ? get_taxonomy( substr( $entry['type'], 5 ) ) : get_post_type_object( $entry['type'] );
		$status = $entry['status'] ?? '';
		$is_out = in_array( $status, array( '', 'publish', 'inherit' ), true );
		return array(
			'when'         => Hub_Calls::local_time( $entry['time'], get_option( 'date_format' ) . ' ' . get_option( 'time_format' ) ),
			'type_label'   => $type ? $type->labels->singular_name : __( 'File', 'postferry' ),
			'status_label' => $is_out ? '' : Field_Labels::choice( 'status', $status ),
			'field_names'  => Field_Labels::listed( $entry['fields'] ?? array() ),
			'edit_url'     => $type instanceof \WP_Post_Type && ! empty( $entry['copy'] ) ? get_edit_post_link( $entry['copy'], 'raw' ) : null,
			'may_publish'  => in_array( $entry['type'], $publishable, true ),
		) + $entry;
	}

	/**
	 * Names a change's field, and its values where those are WordPress's own words.
	 *
	 * @param array{field: string, diff?: array<array{kind: string, text: string}>} $change The hub's change.
	 * @return array{field: string, name: string, diff: array[]}
	 */
	private static function worded_change( array $change ): array {
		$diff = $change['diff'] ?? array();
		// Only a value that is replaced whole can be named.
		foreach ( in_array( 'same', array_column( $diff, 'kind' ), true ) ? array() : $diff as $index => $span ) {
			$diff[ $index ]['text'] = Field_Labels::choice( $change['field'], $span['text'] ) ?? $span['text'];
		}
		return array(
			'field' => $change['field'],
			'name'  => Field_Labels::of( $change['field'] ),
			'diff'  => $diff,
		);
	}
}
