<?php
/**
 * The route "resolve".
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Adoption\Claims;
use Postferry\Changes\Reused_Ids;
use Postferry\Changes\Scan;
use Postferry\Changes\Skip_Filter;
use Postferry\Changes\Watched_Types;
use Postferry\Failure;
use Postferry\Identity\Address_Book;
use Postferry\Identity\Aliases;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Kind;
use Postferry\Kinds\Kinds;
use Postferry\Media\Uploads;
use Postferry\Services;
use Postferry\Storage\Outbox;
use Postferry\Support\Wire;
use Postferry\Terms\By_Slug;
use Postferry\Users\Users;
use Postferry\Writes\Blockers;

/**
 * Gives the hub this site's own IDs and URLs.
 */
final class Resolve_Route {
	/**
	 * Answers the request.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array<string, object|bool>
	 */
	public static function handle( array $body ): array {
		wp_raise_memory_limit( 'admin' );
		$by_kind = array();
		foreach ( Links::by_gid( Wire::entries( $body, 'gids', 'string' ) ) as $gid => $link ) {
			$by_kind[ $link->kind ][ $gid ] = $link;
		}
		$items = array();
		foreach ( $by_kind as $kind => $links ) {
			foreach ( array_chunk( $links, 50, true ) as $chunk ) {
				$items += self::holdings( $kind, $chunk, Wire::get( $body, 'inspect', false ) );
			}
		}
		$items += Claims::kept_out( array_diff_key( Wire::entries( $body, 'originals', 'array' ), $items ), Wire::get( $body, 'dry_run', false ) );
		self::remember_addresses( array_intersect_key( $items, array_flip( Wire::entries( $body, 'linked', 'string' ) ) ) );

		$users = Wire::entries( $body, 'users', 'array' );
		$terms = Wire::entries( $body, 'terms', 'array' );
		if ( $users || $terms ) {
			Services::side_effects()->contain();
		}
		$uploads = array_values( Wire::entries( $body, 'uploads', 'string' ) );
		return array(
			'items'         => (object) $items,
			'users'         => (object) array_map( array( Users::class, 'resolve' ), $users ),
			'terms'         => (object) array_map( array( By_Slug::class, 'resolve' ), $terms ),
			'uploads'       => (object) ( $uploads ? Uploads::vacant( $uploads ) : array() ),
			'takes_guesses' => true,
		) + self::offer( $body );
	}

	/**
	 * Answers an offer of files that came with the question. Without an answer the hub makes it again, and so learns of a failure.
	 *
	 * @param array<string, mixed> $body The request.
	 * @return array{offer?: object}
	 */
	private static function offer( array $body ): array {
		try {
			return isset( $body['files'] ) ? array( 'offer' => (object) File_Routes::offer( $body ) ) : array();
		} catch ( Failure $ignored ) {
			return array();
		}
	}

	/**
	 * Notes the addresses that are about to be written into links.
	 *
	 * @param array<string, array<string, mixed>> $holdings Holdings by identity.
	 */
	private static function remember_addresses( array $holdings ): void {
		$gids = array();
		foreach ( $holdings as $gid => $holding ) {
			$gids += array_fill_keys( array_intersect_key( (array) ( $holding['urls'] ?? array() ), array_flip( array( '@page', '@query' ) ) ), (string) $gid );
		}
		Address_Book::remember( $gids );
	}

	/**
	 * Says what the site holds under some identities of one kind.
	 *
	 * @param array<string, Link> $links Links by identity.
	 * @return array<string, array<string, mixed>>
	 */
	private static function holdings( string $kind, array $links, bool $inspect ): array {
		$handler  = Kinds::handler( $kind );
		$existing = $handler->identify( array_column( wp_list_filter( $links, array( 'deleted' => false ) ), 'id' ) );
		$reused   = Reused_Ids::separate_by_slug( $links, $existing );
		$links    = array_filter( $links, static fn( Link $link ): bool => ! isset( $reused[ $link->id ] ) );
		$scanned  = $inspect ? self::scan( $kind, $links ) : array();
		$handler->prime( array_keys( $existing ) );

		$holdings = array();
		foreach ( $links as $gid => $link ) {
			$link    = $scanned[ $link->id ] ?? $link;
			$holding = ( $link->receipts[ $gid ] ?? array() ) + array(
				'id'       => $link->id,
				'rev'      => Aliases::rev( $link, (string) $gid ),
				'seq'      => $link->seq,
				'gone'     => ! isset( $existing[ $link->id ] ),
				'unlinked' => $link->unlinked,
			);
			if ( Blockers::have_moved( $holding['blockers'] ?? array() ) ) {
				$holding = array( 'unblocked' => true ) + array_diff_key( $holding, array( 'blockers' => 0 ) );
			}
			if ( ! $holding['gone'] ) {
				$files = Kinds::has_files( $existing[ $link->id ]['type'] ) ? Uploads::holding( $kind, $link->id ) : array();

				$holding['urls']         = (object) ( ( $files['urls'] ?? array() ) + $handler->urls( $link->id ) );
				$holding['file_missing'] = $files['missing'] ?? false;
				$holding['blocked_by']   = self::blocked_by( $handler, $link );
			}
			if ( $inspect && ! $holding['gone'] ) {
				$holding['altered'] = array_keys( array_intersect_key( $link->edits, $link->written ) );
			}
			$holdings[ $gid ] = $holding;
		}
		return $holdings;
	}

	/**
	 * Scans the items that were ever read or written, and puts edits that no request recorded into the outbox.
	 *
	 * @param Link[] $links Their links.
	 * @return array<int, Link> The links afterwards, by local ID.
	 */
	private static function scan( string $kind, array $links ): array {
		$ids     = array_unique( array_column( array_filter( $links, static fn( Link $link ): bool => ! $link->is_blank() ), 'id' ) );
		$scan    = new Scan( $kind, $ids, static fn( Link $link, bool $changed ): bool => $changed ? Skip_Filter::for_link( $link ) : $link->skip, true );
		$tracked = array_filter( array_intersect_key( $scan->links, $scan->changed ), static fn( Link $link ): bool => Watched_Types::includes( $link->type ) );
		Outbox::put( $kind, array_keys( $tracked ) );
		return $scan->links;
	}

	/**
	 * Names the item, this one or an ancestor, that still lacks its parent.
	 */
	private static function blocked_by( Kind $handler, Link $link ): string {
		$ancestors = $handler->ancestors( $link->id );
		if ( null === $ancestors ) {
			return '';
		}
		foreach ( array_merge( array( $link ), Links::of( $link->kind, $ancestors ) ) as $candidate ) {
			if ( $candidate->awaits_parent ) {
				return $candidate->gid;
			}
		}
		return '';
	}
}
