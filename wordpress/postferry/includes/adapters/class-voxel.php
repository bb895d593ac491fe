<?php
/**
 * The Voxel theme.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Adapters\Voxel\Definitions;
use Postferry\Adapters\Voxel\Listings;
use Postferry\Adapters\Voxel\Profiles;
use Postferry\Adapters\Voxel\Relations;
use Postferry\Adapters\Voxel\Terms;
use Postferry\Reading;
use Postferry\Writing;

/**
 * Carries listings and their terms. Values travel as the meta that they are; Voxel's API rebuilds what it derives from them.
 */
final class Voxel extends Bundled {
	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'voxel';
	}

	/**
	 * Reports the type of each field of each post type.
	 *
	 * @return array<string, mixed>
	 */
	public function report(): array {
		return array(
			'title'   => 'Voxel',
			'version' => (string) wp_get_theme( get_template() )->get( 'Version' ),
			'fields'  => (object) array_map( static fn( array $fields ): object => (object) Definitions::outline( $fields ), Definitions::all() ),
		);
	}

	/**
	 * Lists counters, caches and the plan that the owner paid for on one site.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array( 'voxel:view_*', 'voxel:*_stats', 'voxel:listing_plan', 'voxel:post_counts' );
	}

	/**
	 * Reads a listing or a term.
	 */
	public function read( Reading $item ): void {
		if ( 'term' === $item->kind ) {
			Terms::read( $item );
		} elseif ( Definitions::manages( $item->type ) ) {
			Listings::read( $item );
			Relations::read( $item );
			Profiles::read( $item );
		}
	}

	/**
	 * Finds the profile that a user has already.
	 */
	public function adopt( Writing $write ): int {
		return Profiles::adopt( $write );
	}

	/**
	 * Matches the fields with this site's definitions.
	 */
	public function prepare( Writing $write ): void {
		if ( 'term' === $write->kind ) {
			Terms::prepare( $write );
		} elseif ( 'post' === $write->kind ) {
			Listings::prepare( $write );
			Relations::prepare( $write );
			Profiles::prepare( $write );
		}
	}

	/**
	 * Stores what is not ordinary meta.
	 */
	public function store( Writing $write ): void {
		if ( 'post' === $write->kind ) {
			Listings::store( $write );
			Relations::store( $write );
			Profiles::store( $write );
		}
	}

	/**
	 * Brings Voxel's tables and caches up to date.
	 */
	public function written( Writing $write ): void {
		if ( 'term' === $write->kind ) {
			Terms::written( $write );
		} elseif ( Definitions::manages( $write->type ) ) {
			Listings::written( $write );
		}
	}
}
