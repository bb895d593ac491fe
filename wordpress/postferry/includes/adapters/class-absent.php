<?php
/**
 * Data for integrations that this site lacks.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Adapter;
use Postferry\Writing;

/**
 * Gives one warning for a missing plugin or theme, in place of one for each of its fields.
 */
final class Absent extends Adapter {
	private const LOSSES = array(
		Voxel::class    => array( '/^(?:voxel|optional:profile):/', 'Voxel is not active on this site, so its fields are only stored as meta. Relations, expiry dates and profile fields were left out.' ),
		Polylang::class => array( '/^(?:language$|polylang:)/', 'Polylang is not active on this site, so the language and translations were left out.' ),
		Yoast::class    => array( '/^yoast:/', 'Yoast SEO is not active on this site, so its settings for the term were left out.' ),
	);

	/**
	 * Has no name, and so no place in a connection test.
	 */
	public function name(): string {
		return '';
	}

	/**
	 * Applies everywhere.
	 */
	public function is_active(): bool {
		return true;
	}

	/**
	 * Warns of the fields that no adapter has taken by now.
	 */
	public function store( Writing $write ): void {
		foreach ( array_diff_key( self::LOSSES, array_filter( Bundled::present() ) ) as list( $pattern, $warning ) ) {
			foreach ( preg_grep( $pattern, array_keys( array_filter( $write->fields ) ) ) as $field ) {
				$write->refuse( $field, $warning );
			}
		}
	}
}
