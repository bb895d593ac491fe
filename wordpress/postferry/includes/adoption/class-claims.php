<?php
/**
 * Copies that were there before Postferry.
 *
 * @package Postferry
 */

namespace Postferry\Adoption;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Items\Batch_Search;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Weighs what the operator, Broadcast and Distributor say about which post is a copy.
 */
final class Claims {
	/**
	 * Returns the claim that decides a write's copy, if there is one.
	 *
	 * @param bool $had_copy Whether the site had a copy under this identity. What still names the original is then a duplicate of that.
	 */
	public static function on( Writing $write, Batch_Search $batch, bool $had_copy ): ?Claim {
		if ( 'post' !== $write->kind ) {
			return null;
		}
		$pin = Pins::copy( $write->gid );
		if ( $pin && get_post_type( $pin->id ) === $write->type ) {
			return $pin;
		}
		$accepted = null;
		$refused  = array();
		foreach ( $had_copy ? array() : self::by_plugins( $write, $batch ) as $claim ) {
			$post = get_post( $claim->id );
			if ( ! $post || ( 'trash' === $post->post_status && 'trashed' !== $write->first( 'life' ) ) ) {
				continue;
			}
			if ( $post->post_type !== $write->type && ! $claim->is_unlinked ) {
				$refused[] = "$claim->by made post $claim->id on this site from this one, but its type is \"$post->post_type\". The copy is a separate post.";
			} elseif ( self::may_be_planted( $claim, (int) $write->first( 'author' ) ) ) {
				$refused[] = "Post $claim->id on this site says that it is $claim->by's copy of this one, but its author could have written that. It was not adopted: if it is the copy, run postferry link.";
			} else {
				$accepted ??= $claim;
			}
		}
		if ( ! $accepted && 'attachment' !== $write->type ) {
			array_map( array( $write, 'warn' ), $refused );
		}
		return $accepted;
	}

	/**
	 * Tells whether a post that only looks like the copy may be one that was unlinked in Broadcast, which leaves no trace of that.
	 */
	public static function may_be_unlinked( Writing $write ): bool {
		return 'post' === $write->kind && 'attachment' !== $write->type && array_filter( Original::all( $write->originals ), array( Broadcast::class, 'has_served' ) );
	}

	/**
	 * Says which posts must not be written here, before the hub sends their pictures and terms.
	 *
	 * @param array<string, mixed[]> $unknown The protocol's Originals, by identities that the site does not hold.
	 * @return array<string, array<string, mixed>> The protocol's Holdings, by identity.
	 */
	public static function kept_out( array $unknown, bool $is_dry_run ): array {
		$unknown  = array_map( array( Original::class, 'all' ), $unknown );
		$copies   = $unknown && Distributor::was_used() ? Db::numbers( Distributor::naming( Distributor::POST_KEY, array_merge( ...array_values( $unknown ) ) ) . ' ORDER BY post_id' ) : array();
		$holdings = array();
		_prime_post_caches( $copies, false );
		foreach ( $unknown as $gid => $originals ) {
			$first = current( array_filter( Distributor::copies( $copies, $originals ), static fn( Claim $claim ): bool => 'trash' !== get_post_status( $claim->id ) ) );
			$own   = self::own_post_behind( $originals );
			if ( $own && ! Pins::copy( (string) $gid ) ) {
				$holdings[ $gid ] = array( 'kept_out' => "Another plugin made it as a copy of post $own there. A resync from that site joins the two." );
			} elseif ( $first && $first->is_unlinked && ! self::may_be_planted( $first, 0 ) && ! Pins::copy( (string) $gid ) ) {
				$holdings[ $gid ] = array(
					'id'       => $is_dry_run ? $first->id : self::keep_unlinked( (string) $gid, $first->id, $originals[0] )->id,
					'unlinked' => true,
				);
			}
		}
		return $holdings;
	}

	/**
	 * Records an unlinked copy, so that links lead to it and an editor can link it again. One with an identity of its own keeps that.
	 */
	public static function keep_unlinked( string $gid, int $id, Original $original ): Link {
		$link           = new Link( 'post', $id, $gid, (string) get_post_type( $id ) );
		$link->rev      = 1;
		$link->unlinked = true;
		$link->origin   = array(
			'site'      => $original->name,
			'url'       => esc_url_raw( $original->url, array( 'http', 'https' ) ),
			'canonical' => false,
		);
		if ( ! Links::get( 'post', $id ) && ! Links::by_gid( array( $gid ) ) ) {
			Links::insert( $link );
		}
		return $link;
	}

	/**
	 * Returns what another plugin made a post from, as the protocol's Original, unless the hub has written it since.
	 *
	 * @return array{site: string, id: int}|null
	 */
	public static function original_of( Link $link ): ?array {
		if ( 'post' !== $link->kind || 'attachment' === $link->type || $link->rev > 0 || $link->deleted ) {
			return null;
		}
		return Broadcast::original_of( $link->id ) ?? Distributor::original_of( $link->id );
	}

	/**
	 * Returns this site's post that an arriving one is a copy of, or 0. Any user can say so, so it only holds their own post back.
	 *
	 * @param Original[] $originals Where the arriving post lives.
	 */
	private static function own_post_behind( array $originals ): int {
		foreach ( array_filter( array_column( $originals, 'copy_of' ) ) as $source ) {
			if ( $source->is_on( home_url() ) && $source->id > 0 && get_post( $source->id ) ) {
				return $source->id;
			}
		}
		return 0;
	}

	/**
	 * Lists what other plugins' links say, the best first.
	 *
	 * @return Claim[]
	 */
	private static function by_plugins( Writing $write, Batch_Search $batch ): array {
		global $wpdb;
		$originals = Original::all( $write->originals );
		$is_file   = 'attachment' === $write->type;
		$claims    = array();
		foreach ( $originals as $original ) {
			$claims = array_merge( $claims, $is_file ? Broadcast::attachments( $original, $write ) : array_filter( array( Broadcast::copy( $original ) ) ) );
		}
		if ( ! $originals || ! Distributor::was_used() ) {
			return $claims;
		}
		$key    = $is_file ? Distributor::MEDIA_KEY : Distributor::POST_KEY;
		$likely = $batch->condition( $key, static fn( array $writes ): string => Distributor::naming( $key, Original::all( array_merge( ...array_column( $writes, 'originals' ) ) ) ) );
		$ids    = Db::numbers( "SELECT ID FROM $wpdb->posts WHERE $likely AND post_type <> 'revision' AND ID IN (" . Distributor::naming( $key, $originals ) . ') ORDER BY ID LIMIT 100' );
		return array_merge( $claims, $is_file ? Distributor::attachments( $ids, $originals, $write ) : Distributor::copies( $ids, $originals ) );
	}

	/**
	 * Tells whether a claim could win its post's author anything. Distributor's keys are ordinary custom fields, which an author can add.
	 *
	 * @param int $copy_author The account that will own the copy in any case, or 0.
	 */
	private static function may_be_planted( Claim $claim, int $copy_author ): bool {
		$author = get_userdata( (int) get_post_field( 'post_author', $claim->id ) );
		$type   = get_post_type_object( (string) get_post_type( $claim->id ) );
		return Distributor::NAME === $claim->by && $author && $author->ID !== $copy_author && ! user_can( $author, $type->cap->edit_others_posts ?? 'edit_others_posts' );
	}
}
