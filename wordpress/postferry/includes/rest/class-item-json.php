<?php
/**
 * An item in the protocol's form.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Adoption\Claims;
use Postferry\Changes\Editors;
use Postferry\Changes\Fingerprints;
use Postferry\Changes\Roles;
use Postferry\Changes\Volatile_Meta;
use Postferry\Identity\Digests;
use Postferry\Identity\Link;
use Postferry\Items\Adapters;
use Postferry\Items\Kind;
use Postferry\Items\Outgoing_Filter;
use Postferry\Items\Reference_Rules;
use Postferry\Reading;
use Postferry\Support\Wire;

/**
 * Puts a scanned item into a reply.
 */
final class Item_Json {
	/**
	 * Returns an item, without its token.
	 *
	 * @param Reading|null $reading The item, or null if it was deleted.
	 * @param bool         $abridge Whether to give digests for the large fields that the hub holds.
	 * @return array<string, mixed>
	 */
	public static function of( Kind $handler, Link $link, ?Reading $reading, bool $abridge = false ): array {
		$reading = $reading ? self::outgoing( $reading ) : null;
		$fields  = Fingerprints::fields( $link, $reading );
		if ( $reading && '' !== $link->command ) {
			$fields['command'] = array( $link->command );
		}
		$edits = array();
		foreach ( $link->edits as $field => list( $seq, $at ) ) {
			// An absent field with a fingerprint is only out of sight, and its stamp would read as a deletion.
			if ( isset( $fields[ $field ] ) || ! isset( $link->fingerprints[ $field ] ) ) {
				$edits[ $field ] = compact( 'seq', 'at' ) + ( isset( $link->edits[ $field ][2] ) ? array( 'cron' => true ) : array() );
				if ( isset( $link->bases[ $field ] ) ) {
					$edits[ $field ]['base'] = array_combine( array( 'rev', 'seq' ), $link->bases[ $field ] );
				}
			}
		}
		if ( $reading && $link->reuses_id ) {
			$reading->warn( "The ID $link->id held another post before this site's database was changed. This one is sent as a new post, and the copies of the former are kept." );
		}
		if ( $reading ) {
			Volatile_Meta::warn_of_unsent( $link, $reading, $fields );
		}
		$hints = $reading ? Reference_Rules::of( $reading ) : array();

		$left_out = array_diff_key( ( $reading->fields ?? array() ) + $link->fingerprints, $fields );
		$volatile = array_keys( Volatile_Meta::among( array_keys( $left_out ) ) );
		$copy_of  = $reading ? Claims::original_of( $link ) : null;
		$digests  = $abridge ? Digests::held_by_hub( $link, $fields ) : array();
		return array(
			'kind'     => $link->kind,
			'id'       => $link->id,
			'gid'      => $link->gid,
			'url'      => $reading ? (string) current( $handler->urls( $link->id ) ) : '',
			'rev'      => $link->rev,
			'seq'      => $link->seq,
			'fields'   => (object) Wire::encode_fields( array_diff_key( $fields, $digests ) ),
			'nulls'    => (object) array_intersect_key( $reading->nulls ?? array(), $fields ),
			'edits'    => (object) $edits,
			'hints'    => $hints,
			'roles'    => $link->roles ?: Roles::of( array( 0 ), $reading ),
			'editors'  => Editors::describe( $link, $reading ),
			'skip'     => $link->skip,
			'unlinked' => $link->unlinked,
			'origin'   => (object) $link->origin,
			'warnings' => $reading ? array_values( array_unique( $reading->warnings ) ) : array(),
		) + array_filter( compact( 'copy_of', 'volatile', 'digests' ) );
	}

	/**
	 * Returns an item in the form in which it travels. The reading itself stays as it was fingerprinted.
	 */
	private static function outgoing( Reading $reading ): Reading {
		$outgoing = clone $reading;
		foreach ( Adapters::active() as $adapter ) {
			if ( $adapter instanceof Outgoing_Filter ) {
				$adapter->before_sending( $outgoing );
			}
		}
		return $outgoing;
	}

	/**
	 * Says who made the changes in the outbox, for the hub's history.
	 *
	 * @param array{actors?: int[], is_new?: bool} $entry The item's outbox row, or nothing.
	 * @return array{by?: string[], new?: bool}
	 */
	public static function authorship( array $entry ): array {
		$users = array_filter( array_map( 'get_userdata', array_filter( $entry['actors'] ?? array() ) ) );
		return array_filter(
			array(
				'by'  => array_values( wp_list_pluck( $users, 'display_name' ) ),
				'new' => $entry['is_new'] ?? false,
			)
		);
	}
}
