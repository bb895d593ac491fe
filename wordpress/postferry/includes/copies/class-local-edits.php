<?php
/**
 * What becomes of an edit to a copy.
 *
 * @package Postferry
 */

namespace Postferry\Copies;

use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Support\Best_Effort;

/**
 * Reads a route's local_edits from the pairing.
 */
final class Local_Edits {
	public const OVERWRITE = 'overwrite';
	public const KEEP      = 'keep';
	public const LOCK      = 'lock';

	/**
	 * Routes lead back, so an edit changes the original too.
	 */
	public const SHARED = 'shared';

	/**
	 * Returns one of the four modes, or "" for a post that follows no original. It costs no query.
	 */
	public static function mode( ?Link $link ): string {
		if ( ! $link || $link->deleted || $link->unlinked || ! $link->origin || ! Settings::is_paired() ) {
			return '';
		}
		$by_sender = Settings::local_edits()[ $link->type ] ?? array();
		if ( ! Settings::local_edits() ) {
			// The hub has not paired the site since it was upgraded.
			return in_array( $link->origin['site'], array_column( Settings::websites( $link->type ), 'site' ), true ) ? self::SHARED : self::OVERWRITE;
		}
		// A copy that an earlier plugin wrote does not know its sender, which in a chain is not its origin.
		return $by_sender[ $link->via ] ?? $by_sender[ $link->origin['site'] ] ?? ( '' === $link->via ? (string) current( $by_sender ) : '' );
	}

	/**
	 * Describes a copy for a list: its mode, whether it keeps edits, and whether replaced ones wait to be restored.
	 *
	 * @return array{mode: string, kept: bool, replaced: bool}
	 */
	public static function summary( ?Link $link ): array {
		$mode = self::mode( $link );
		return array(
			'mode'     => $mode,
			'kept'     => self::KEEP === $mode && ( $link->overrides || array_diff_key( array_intersect_key( $link->edits, $link->written ), array( 'modified' => 0 ) ) ),
			'replaced' => '' !== $mode && self::LOCK !== $mode && (bool) $link->replaced,
		);
	}

	/**
	 * Tells whether any route gives copies of a type a mode.
	 */
	public static function is_used( string $mode, string $type ): bool {
		return in_array( $mode, Settings::local_edits()[ $type ] ?? array(), true );
	}

	/**
	 * Tells whether a post is a copy in a mode. Only a type that has the mode costs a query.
	 *
	 * @param mixed $post A post or its ID.
	 */
	public static function applies( string $mode, $post ): bool {
		$post    = $post && Settings::local_edits() ? get_post( $post ) : null;
		$applies = false;
		if ( $post && self::is_used( $mode, $post->post_type ) ) {
			Best_Effort::run(
				static function () use ( $mode, $post, &$applies ): void {
					$applies = self::mode( Links::get( 'post', $post->ID ) ) === $mode;
				}
			);
		}
		return $applies;
	}
}
