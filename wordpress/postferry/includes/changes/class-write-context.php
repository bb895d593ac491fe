<?php
/**
 * Who is writing.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

/**
 * Says whether the hub is writing, in which case changes are not edits and must not be sent back.
 *
 * It also remembers the items that the hub wrote in this request, and which of them other code changed afterwards.
 */
final class Write_Context {
	private bool $is_hub_request = false;

	/**
	 * How many calls of as_hub() are running.
	 */
	private int $depth = 0;

	/**
	 * The items that the hub wrote, by site, kind and ID: true once something has changed them since.
	 *
	 * @var array<int, array<string, array<int, bool>>>
	 */
	private array $written = array();

	/**
	 * Tells whether changes made now are the hub's, and so no edits.
	 */
	public function is_hub_writing(): bool {
		return $this->is_hub_request || $this->depth > 0;
	}

	/**
	 * Counts all changes as the hub's for the rest of the request, its shutdown included.
	 */
	public function begin_hub_request(): void {
		$this->is_hub_request = true;
	}

	/**
	 * Runs work in the hub's place, such as a copy's expiry. The work must keep the fingerprints of what it changes up to date.
	 *
	 * @return mixed What the work returns.
	 */
	public function as_hub( callable $work ) {
		++$this->depth;
		try {
			return $work();
		} finally {
			--$this->depth;
		}
	}

	/**
	 * Notes that the hub has created or written an item, and that nothing has changed it since.
	 */
	public function note_written( string $kind, int $id ): void {
		$this->written[ get_current_blog_id() ][ $kind ][ $id ] = false;
	}

	/**
	 * Tells whether the hub wrote an item in this request.
	 */
	public function wrote( string $kind, int $id ): bool {
		return isset( $this->written[ get_current_blog_id() ][ $kind ][ $id ] );
	}

	/**
	 * Forgets a write that was rolled back.
	 */
	public function forget( string $kind, int $id ): void {
		unset( $this->written[ get_current_blog_id() ][ $kind ][ $id ] );
	}

	/**
	 * Notes a change that a hook reported while the hub is writing.
	 */
	public function note_change( string $kind, int $id ): void {
		if ( 0 === $this->depth && $this->wrote( $kind, $id ) ) {
			$this->written[ get_current_blog_id() ][ $kind ][ $id ] = true;
		}
	}

	/**
	 * Lists the items that other code changed after the hub wrote them.
	 *
	 * @return array<string, int[]> Local IDs, by kind.
	 */
	public function changed_since_written(): array {
		return array_map( static fn( array $items ): array => array_keys( array_filter( $items ) ), $this->written[ get_current_blog_id() ] ?? array() );
	}
}
