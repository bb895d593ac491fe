<?php
/**
 * What people and code decide for one post.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Storage\Outbox;
use Postferry\Storage\Schema;
use Postferry\Support\Best_Effort;

/**
 * Keeps targets, commands and unlinking on a post's link, where a duplicate cannot inherit them.
 */
final class Post_Controls {
	private Watcher $watcher;

	/**
	 * Makes the controls.
	 */
	public function __construct( Watcher $watcher ) {
		$this->watcher = $watcher;
	}

	/**
	 * Sends a post now, whatever the skip filter says.
	 *
	 * @param mixed $post A post or its ID.
	 */
	public function force_sync( $post ): void {
		Best_Effort::run( fn() => $this->command( $post, 'sync' ) );
	}

	/**
	 * Trashes a post's copies, whatever the skip filter says.
	 *
	 * @param mixed $post A post or its ID.
	 */
	public function force_delete( $post ): void {
		Best_Effort::run( fn() => $this->command( $post, 'trash' ) );
	}

	/**
	 * Chooses the sites for a post, and tells whether it could.
	 *
	 * @param string[]|null $sites Site names, or null for all.
	 */
	public function set_targets( int $post_id, ?array $sites ): bool {
		$type = $post_id > 0 ? get_post_type( $post_id ) : false;
		if ( ! $type || 'revision' === $type || ! Settings::is_paired() ) {
			return false;
		}
		if ( null !== $sites ) {
			$sites = array_unique( array_diff( array_map( 'strval', $sites ), array( '', '-' ) ) );
			sort( $sites );
			Settings::expect_choices( true );
		}
		Schema::ensure();
		if ( ( Links::get( 'post', $post_id )->targets ?? null ) !== $sites ) {
			Links::ensure( 'post', array( $post_id => $type ) );
			$this->watcher->post( $post_id );
			Links::update( 'post', $post_id, static fn( Link $link ) => $link->targets = $sites );
		}
		return true;
	}

	/**
	 * Unlinks a copy or relinks it, and tells whether the post is a copy.
	 */
	public function set_unlinked( int $post_id, bool $unlinked ): bool {
		$link = Links::get( 'post', $post_id );
		if ( ! $link || $link->deleted || ! $link->origin ) {
			return false;
		}
		if ( $link->unlinked !== $unlinked ) {
			Links::update( 'post', $post_id, static fn( Link $link ) => $link->unlinked = $unlinked );
			$item = $this->watcher->post( $post_id );
			if ( $item ) {
				$item->announce = true;
			}
		}
		return true;
	}

	/**
	 * Stamps a command as an edit.
	 *
	 * @param mixed $post A post or its ID.
	 */
	private function command( $post, string $command ): void {
		$item = $this->watcher->post( $post );
		if ( ! $item || $item->needs_link ) {
			return;
		}
		$item->forced = true;
		// Scanned first, so that the command is the latest edit even if PHP dies now.
		$scan = new Scan( 'post', array( $item->id ), '__return_false', false );
		Outbox::put( 'post', array( $item->id ) );
		$roles = Roles::of( $scan->entries[ $item->id ]['actors'] ?? array(), $scan->readings[ $item->id ] ?? null );
		Links::update(
			'post',
			$item->id,
			static function ( Link $link ) use ( $command, $roles ): void {
				$link->command = $command;
				$link->roles   = $roles;
				$link->stamp( array( 'command' ) );
			}
		);
	}
}
