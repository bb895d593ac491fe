<?php
/**
 * Rank Math.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

/**
 * Handles Rank Math's meta, which is the same for posts and terms.
 */
final class Rank_Math extends SEO {
	protected const CANONICAL_KEY = 'rank_math_canonical_url';
	protected const REFERENCES    = array(
		'rank_math_primary_*'  => 'term',
		'rank_math_*_image_id' => 'attachment',
	);

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'rank_math';
	}

	/**
	 * Reports the version.
	 *
	 * @return array<string, string>
	 */
	public function report(): array {
		return array(
			'title'   => 'Rank Math',
			'version' => (string) RANK_MATH_VERSION,
		);
	}

	/**
	 * Lists scores, caches, and the keys that hold IDs of rows in one site's tables.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array( 'rank_math_analytic_object_id', 'rank_math_internal_links_processed', 'rank_math_og_content_image', 'rank_math_*_score', 'rank_math_shortcode_schema_*' );
	}
}
