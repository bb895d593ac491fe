<?php
/**
 * The public functions. See docs/reference/php-api.md.
 *
 * @package Postferry
 */

use Postferry\Changes\Catch_Up;
use Postferry\Identity\Canonical;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Services;

/**
 * Says that an item has changed in a way that fires none of WordPress's hooks.
 *
 * @param string $kind "post", "term" or "file".
 */
function postferry_mark_changed( int $id, string $kind = 'post' ): void {
	if ( 'post' === $kind ) {
		Services::watcher()->post( $id );
	} elseif ( in_array( $kind, Kinds::names(), true ) ) {
		Services::recorder()->mark( $kind, $id, "$kind:" );
	}
}

/**
 * Returns the names of the sites chosen for a post, or null if it goes wherever routes lead.
 *
 * @return string[]|null
 */
function postferry_get_targets( int $post_id ): ?array {
	$link = Links::get( 'post', $post_id );
	return $link && ! $link->deleted ? $link->targets : null;
}

/**
 * Chooses the sites for a post, and tells whether it could.
 *
 * @param string[]|null $sites Site names, none for no site, or null for all that routes lead to.
 */
function postferry_set_targets( int $post_id, ?array $sites ): bool {
	return Services::post_controls()->set_targets( $post_id, $sites );
}

/**
 * Says where a copy came from, or returns null for a post that is no copy.
 *
 * @return array{site: string, url: string, canonical: bool, unlinked: bool}|null
 */
function postferry_get_origin( int $post_id ): ?array {
	$link = Links::get( 'post', $post_id );
	return $link && ! $link->deleted && $link->origin ? $link->origin + array( 'unlinked' => $link->unlinked ) : null;
}

/**
 * Stops a copy from following its original, and tells whether the post is a copy.
 */
function postferry_unlink( int $post_id ): bool {
	return Services::post_controls()->set_unlinked( $post_id, true );
}

/**
 * Lets a copy follow its original again, asks the hub for what it missed, and tells whether the post is a copy.
 */
function postferry_relink( int $post_id ): bool {
	$is_copy = Services::post_controls()->set_unlinked( $post_id, false );
	if ( $is_copy ) {
		Catch_Up::request( $post_id );
	}
	return $is_copy;
}

/**
 * Returns the original's URL if a route made it the copy's canonical URL, else "".
 */
function postferry_get_canonical_url( int $post_id ): string {
	return Canonical::url( $post_id );
}
