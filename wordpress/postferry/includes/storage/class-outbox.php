<?php
/**
 * The outbox table.
 *
 * @package Postferry
 */

namespace Postferry\Storage;

/**
 * Holds one row for each changed item, until the hub acknowledges it. The column "sealed" says that a scan has confirmed the change.
 *
 * A request writes the row at most once in each COVER, however often it changes the item. So that no
 * acknowledgement can cover a change still to come, the row is "open" for longer than that, or until the request ends.
 */
final class Outbox {
	/**
	 * How long one write of the row covers further changes, in microseconds.
	 */
	public const COVER = 500000;

	/**
	 * Records a change, and returns the row's new token.
	 *
	 * @param int    $user  The acting user, or 0.
	 * @param string $title The fingerprint of the title and date that a post had, or "". The row keeps the latest few.
	 * @param bool   $is_new Whether the change made the item.
	 */
	public static function open( string $kind, int $id, int $user, string $title, bool $is_new ): string {
		$token = self::token();
		Db::run(
			'INSERT INTO ' . self::table() . ' (kind, object_id, token, actors, is_new, titles, open_until) VALUES (%s, %d, %s, %s, %d, %s, %d)
			ON DUPLICATE KEY UPDATE token = VALUES(token), open_until = VALUES(open_until), is_new = is_new OR VALUES(is_new),
			titles = IF(FIND_IN_SET(VALUES(titles), titles), titles, RIGHT(CONCAT_WS(\',\', titles, VALUES(titles)), 255)),
			actors = IF(FIND_IN_SET(VALUES(actors), actors), actors, CONCAT_WS(\',\', NULLIF(actors, \'\'), VALUES(actors)))',
			$kind,
			$id,
			$token,
			(string) $user,
			(int) $is_new,
			$title,
			Clock::now() + 2 * self::COVER
		);
		return $token;
	}

	/**
	 * Ends a request's hold on its rows, and removes those behind which no scan found a change.
	 *
	 * @param array<int, string> $tokens What open() returned, by local ID.
	 */
	public static function close( string $kind, array $tokens, bool $any_unchanged ): void {
		$mine = Db::texts( array( $kind ) ) . ' = kind AND object_id IN (' . Db::ids( array_keys( $tokens ) ) . ') AND token IN (' . Db::texts( $tokens ) . ')';
		if ( $any_unchanged && count( $tokens ) === Db::run( 'DELETE FROM ' . self::table() . " WHERE $mine AND sealed = 0" ) ) {
			return;
		}
		Db::run( 'UPDATE ' . self::table() . " SET open_until = 0 WHERE $mine" );
	}

	/**
	 * Records changes that a scan found, under a new token.
	 *
	 * @param int[] $ids Local IDs.
	 */
	public static function put( string $kind, array $ids ): void {
		if ( ! $ids ) {
			return;
		}
		$rows = array_map( static fn( int $id ): string => '(' . Db::texts( array( $kind, $id, self::token(), '', 1 ) ) . ')', $ids );
		Db::run(
			'INSERT INTO ' . self::table() . ' (kind, object_id, token, actors, sealed) VALUES ' . implode( ',', $rows ) . '
			ON DUPLICATE KEY UPDATE open_until = IF(%d > open_until, 0, open_until), token = IF(open_until > 0, token, VALUES(token)), sealed = 1',
			Clock::now()
		);
	}

	/**
	 * Notes that a scan found a change behind rows, so that only an acknowledgement removes them.
	 *
	 * @param int[] $ids Local IDs.
	 */
	public static function keep( string $kind, array $ids ): void {
		if ( $ids ) {
			Db::run( 'UPDATE ' . self::table() . ' SET sealed = 1 WHERE kind = %s AND object_id IN (' . Db::ids( $ids ) . ')', $kind );
		}
	}

	/**
	 * Repeats an item's row, if it has one, under another ID.
	 */
	public static function copy( string $kind, int $from, int $to ): void {
		$table = self::table();
		Db::run( "INSERT IGNORE INTO $table (kind, object_id, token, actors, sealed) SELECT kind, %d, token, actors, 1 FROM $table WHERE kind = %s AND object_id = %d", $to, $kind, $from );
	}

	/**
	 * Returns the rows that items have, by local ID. An open row's token acknowledges nothing.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, array{token: string, actors: int[], titles: string[], confirmed: bool, open: bool, is_new: bool}>
	 */
	public static function entries( string $kind, array $ids ): array {
		$entries = array();
		$now     = Clock::now();
		foreach ( Db::rows( 'SELECT * FROM ' . self::table() . ' WHERE kind = %s AND object_id IN (' . Db::ids( $ids ) . ')', $kind ) as $row ) {
			// A time further ahead than any that open() sets means that the clock was put back.
			$is_open                          = $row->open_until > $now && $row->open_until < $now + 10 * self::COVER;
			$entries[ (int) $row->object_id ] = array(
				'token'     => ( $is_open ? 'open-' : '' ) . $row->token,
				'actors'    => '' === $row->actors ? array() : array_map( 'intval', explode( ',', $row->actors ) ),
				'titles'    => explode( ',', $row->titles ?? '' ),
				'confirmed' => (bool) $row->sealed,
				'open'      => $is_open,
				'is_new'    => ! empty( $row->is_new ),
			);
		}
		return $entries;
	}

	/**
	 * Lists the items that have waited longest.
	 *
	 * @return array<array{kind: string, id: int}>
	 */
	public static function oldest( int $limit ): array {
		return array_map(
			static fn( \stdClass $row ): array => array(
				'kind' => $row->kind,
				'id'   => (int) $row->object_id,
			),
			Db::rows( 'SELECT kind, object_id FROM ' . self::table() . ' ORDER BY entry_id LIMIT %d', $limit )
		);
	}

	/**
	 * Removes rows whose tokens are still those that were read.
	 *
	 * @param array<int, string> $tokens Tokens by local ID.
	 */
	public static function ack( string $kind, array $tokens ): void {
		foreach ( array_chunk( $tokens, 500, true ) as $chunk ) {
			$which = array();
			foreach ( $chunk as $id => $token ) {
				$which[] = "(object_id = $id AND token = " . Db::texts( array( $token ) ) . ')';
			}
			Db::run( 'DELETE FROM ' . self::table() . ' WHERE kind = ' . Db::texts( array( $kind ) ) . ' AND (' . implode( ' OR ', $which ) . ')' );
		}
	}

	/**
	 * Counts the changes that the hub has not acknowledged.
	 */
	public static function count(): int {
		return Db::numbers( 'SELECT COUNT(*) FROM ' . self::table() )[0];
	}

	/**
	 * Removes every row.
	 */
	public static function clear(): void {
		Db::run( 'DELETE FROM ' . self::table() );
	}

	/**
	 * Returns the table's name.
	 */
	private static function table(): string {
		return Schema::table( 'outbox' );
	}

	/**
	 * Makes a token.
	 */
	private static function token(): string {
		return bin2hex( random_bytes( 8 ) );
	}
}
