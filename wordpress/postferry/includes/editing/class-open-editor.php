<?php
/**
 * What an open editor started from.
 *
 * @package Postferry
 */

namespace Postferry\Editing;

use Postferry\Identity\Link;
use Postferry\Storage\Clock;

/**
 * The token that a page gets as it loads a post, and sends with each save.
 *
 * It never changes: what the page has saved since is in the link. It needs no signature,
 * since it can only alter a save that the user may make anyway. A page that restores
 * a backup adds a dot, and the token of the page that made the backup.
 */
final class Open_Editor {
	/**
	 * The name of the token in a form or a REST request.
	 */
	public const PARAMETER = 'postferry_editor';

	/**
	 * For how many pages a link remembers what they saved.
	 */
	private const REMEMBERED = 4;

	/**
	 * The fields that a backup holds.
	 */
	private const BACKED_UP = array( 'title', 'content', 'excerpt' );

	public int $post;

	/**
	 * The page whose backup this one has restored.
	 */
	private ?self $restored = null;

	/**
	 * When the page loaded, in microseconds. It also tells one page from another.
	 */
	private int $opened;
	private int $rev;
	private int $seq;

	/**
	 * The fingerprint of each field that was not empty.
	 *
	 * @var array<string, string>
	 */
	private array $fingerprints;

	/**
	 * Returns the token for a page that shows a post.
	 *
	 * @param string[] $without Fields that the page cannot change.
	 */
	public static function token( \WP_Post $post, ?Link $link, array $without = array() ): string {
		$fingerprints = array();
		foreach ( array_diff_key( Snapshot::of( $post ), array_flip( $without ) ) as $field => $rows ) {
			$fingerprints[ $field ] = Snapshot::fingerprint( $field, $rows );
		}
		// Encoded, so that no slashes are added to it and no firewall reads it.
		return base64_encode( (string) wp_json_encode( array( $post->ID, Clock::now(), $link->rev ?? 0, $link->seq ?? 0, array_filter( $fingerprints ) ) ) );
	}

	/**
	 * Reads a token, or returns null if it is none.
	 *
	 * @param mixed $token What a request sent.
	 */
	public static function from_token( $token ): ?self {
		$tokens = is_string( $token ) ? explode( '.', $token ) : array( '' );
		$parts  = json_decode( (string) base64_decode( $tokens[0] ), true );
		if ( ! is_array( $parts ) || array( 'integer', 'integer', 'integer', 'integer', 'array' ) !== array_map( 'gettype', $parts ) ) {
			return null;
		}
		$editor = new self();

		list( $editor->post, $editor->opened, $editor->rev, $editor->seq, $editor->fingerprints ) = $parts;

		$restored         = count( $tokens ) > 1 ? self::from_token( end( $tokens ) ) : null;
		$editor->restored = $restored && $restored->post === $editor->post ? $restored : null;
		return $editor;
	}

	/**
	 * Returns the fields that the hub has changed since the page loaded them, each with the rev and seq that it has.
	 *
	 * @param int $refreshed The revision at which the block editor last took the post from a save's answer.
	 * @return array<string, int[]>
	 */
	public function outdated( Link $link, int $refreshed = 0 ): array {
		$seq = $this->seq;
		// A page that follows a save can load before that save has its seq.
		foreach ( $link->saves as $save ) {
			$seq = $save['at'] < $this->opened ? max( $seq, $save['seq'] ) : $seq;
		}
		$bases = array();
		foreach ( $link->arrived as $field => $arrived ) {
			// The blocks stay as they are, whatever a save answers.
			$rev = 'content' === $field ? $this->rev : max( $this->rev, $refreshed );
			if ( $arrived > $rev ) {
				$bases[ $field ] = array( $rev, $link->saves[ $this->opened ]['fields'][ $field ][1] ?? $seq );
			}
		}
		foreach ( $this->restored ? $this->restored->outdated( $link ) : array() as $field => list( $rev, $seq ) ) {
			if ( $this->has_restored( $field ) && ( 'content' === $field || ! $refreshed ) ) {
				$bases[ $field ] = array( $rev, $link->saves[ $this->opened ]['fields'][ $field ][1] ?? $seq );
			}
		}
		return $bases;
	}

	/**
	 * Tells whether the page took a field from an earlier page's backup.
	 */
	public function has_restored( string $field ): bool {
		return $this->restored && in_array( $field, self::BACKED_UP, true );
	}

	/**
	 * Tells whether rows are what the page loaded, or last saved.
	 *
	 * @param string[] $rows The rows that it submits for a field.
	 */
	public function holds( Link $link, string $field, array $rows ): bool {
		$saved = $link->saves[ $this->opened ]['fields'][ $field ][0] ?? null;
		if ( null === $saved && $this->has_restored( $field ) ) {
			return $this->restored->holds( $link, $field, $rows );
		}
		return Snapshot::fingerprint( $field, $rows ) === ( $saved ?? $this->fingerprints[ $field ] ?? '' );
	}

	/**
	 * Notes in a scanned link what the page has saved, which its next save starts from.
	 *
	 * @param array<string, string> $fingerprints The fields that the save changed.
	 * @param int                   $at           When it began, in microseconds.
	 */
	public function note_save( Link $link, array $fingerprints, int $at ): void {
		$fields = array_map( static fn( string $fingerprint ): array => array( $fingerprint, $link->seq ), $fingerprints );
		$fields += $link->saves[ $this->opened ]['fields'] ?? array();
		unset( $link->saves[ $this->opened ] );
		$link->saves[ $this->opened ] = compact( 'at', 'fields' ) + array( 'seq' => $link->seq );
		$link->saves                  = array_slice( $link->saves, -self::REMEMBERED, null, true );
	}
}
