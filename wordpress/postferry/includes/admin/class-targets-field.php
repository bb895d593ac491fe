<?php
/**
 * The websites chosen for a post.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;

/**
 * Holds "sites": a list of names, or null for every website.
 */
final class Targets_Field extends Panel_Field {
	public const SITES = array(
		'type'  => array( 'null', 'array' ),
		'items' => array(
			'type'    => 'string',
			'pattern' => '^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$',
		),
	);

	/**
	 * {@inheritDoc}
	 */
	public function schema(): array {
		return array(
			'description' => __( 'The websites that Postferry sends this post to, or null for all.', 'postferry' ),
			'type'        => 'object',
			'properties'  => array( 'sites' => self::SITES ),
		);
	}

	/**
	 * {@inheritDoc}
	 */
	public function applies_to( \WP_Post $post ): bool {
		return (bool) Settings::websites( $post->post_type );
	}

	/**
	 * {@inheritDoc}
	 */
	public function value( \WP_Post $post ): array {
		return array( 'sites' => Settings::may_have_choices() ? postferry_get_targets( $post->ID ) : null );
	}

	/**
	 * {@inheritDoc}
	 */
	public function save( \WP_Post $post, array $value ): ?\WP_Error {
		postferry_set_targets( $post->ID, $value['sites'] ?? null );
		return null;
	}
}
