<?php
/**
 * The link table.
 *
 * @package Postferry
 */

namespace Postferry\Identity;

use Postferry\Failure;
use Postferry\Pairing\Settings;
use Postferry\Storage\Clock;
use Postferry\Storage\Db;
use Postferry\Storage\Outbox;
use Postferry\Storage\Schema;

/**
 * Finds and stores links. Every method throws a Failure if the database refuses.
 */
final class Links {
	/**
	 * Returns an item's link, if it has one.
	 */
	public static function get( string $kind, int $id ): ?Link {
		return self::of( $kind, array( $id ) )[ $id ] ?? null;
	}

	/**
	 * Returns the links that items have, by local ID.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, Link>
	 */
	public static function of( string $kind, array $ids ): array {
		if ( ! $ids || ! Settings::was_paired() ) {
			return array();
		}
		$table = Schema::table( 'links' );
		$links = array();
		foreach ( Db::rows( "SELECT * FROM $table WHERE kind = %s AND object_id IN (" . Db::ids( $ids ) . ')', $kind ) as $row ) {
			$links[ (int) $row->object_id ] = Link::from_row( $row );
		}
		return $links;
	}

	/**
	 * Returns the links that hold identities, as their own or as aliases.
	 *
	 * @param string[] $gids Identities.
	 * @return array<string, Link>
	 */
	public static function by_gid( array $gids ): array {
		$table   = Schema::table( 'links' );
		$aliases = Schema::table( 'aliases' );
		$list    = Db::texts( $gids );
		$links   = array();
		$rows    = Db::rows(
			"SELECT l.*, a.gid AS asked FROM $aliases a JOIN $table l USING (link_id) WHERE a.gid IN ($list)
			UNION ALL SELECT l.*, l.gid FROM $table l WHERE l.gid IN ($list)"
		);
		foreach ( $rows as $row ) {
			$links[ $row->asked ] = Link::from_row( $row );
		}
		return $links;
	}

	/**
	 * Returns the links of items that exist, handing out identities to those with none.
	 *
	 * @param array<int, string> $types The type of each item, by local ID.
	 * @return array<int, Link>
	 */
	public static function ensure( string $kind, array $types ): array {
		$links = self::of( $kind, array_keys( $types ) );
		$rows  = array();
		foreach ( $types as $id => $type ) {
			if ( isset( $links[ $id ] ) && $links[ $id ]->deleted ) {
				self::retire( $links[ $id ] );
				unset( $links[ $id ] );
			}
			if ( ! isset( $links[ $id ] ) ) {
				$rows[ $id ] = '(' . Db::texts( array( $kind, $id, Clock::new_gid(), $type, '{}' ) ) . ')';
			}
		}
		if ( ! $rows ) {
			return $links;
		}
		// Of two requests that race, both read back the winner's identity.
		$table = Schema::table( 'links' );
		Db::run( "INSERT IGNORE INTO $table (kind, object_id, gid, type, state) VALUES " . implode( ',', $rows ) );
		return $links + self::of( $kind, array_keys( $rows ) );
	}

	/**
	 * Stores the link of an item that was just created, in place of any that its ID had before.
	 */
	public static function insert( Link $link ): void {
		global $wpdb;
		$table   = Schema::table( 'links' );
		$columns = array( 'kind' => $link->kind ) + $link->columns();
		$insert  = "INTO $table (" . implode( ',', array_keys( $columns ) ) . ') VALUES (' . Db::texts( $columns ) . ')';
		if ( ! Db::run( "INSERT IGNORE $insert" ) ) {
			self::release_id( $link->kind, $link->id );
			Db::run( "INSERT $insert" );
		}
		$link->link_id = (int) $wpdb->insert_id;
		$link->version = 0;
	}

	/**
	 * Saves links in one statement, each unless it changed since it was loaded.
	 *
	 * @return bool Whether all were saved. If not, load them again.
	 */
	public static function save( Link ...$links ): bool {
		if ( ! $links ) {
			return true;
		}
		$cases = array();
		$which = array();
		foreach ( $links as $link ) {
			foreach ( $link->columns() as $name => $value ) {
				$cases[ $name ][] = "WHEN $link->link_id THEN " . ( is_int( $value ) ? $value : Db::texts( array( $value ) ) );
			}
			$which[] = "(link_id = $link->link_id AND version = $link->version)";
			++$link->version;
		}
		$sql = 'UPDATE ' . Schema::table( 'links' ) . ' SET version = version + 1';
		foreach ( $cases as $name => $whens ) {
			$sql .= ", $name = CASE link_id " . implode( ' ', $whens ) . ' END';
		}
		return count( $links ) === Db::run( $sql . ' WHERE ' . implode( ' OR ', $which ) );
	}

	/**
	 * Changes an item's link, if it has one, starting over when another request gets in between.
	 *
	 * @param callable(Link): void $change Edits the link.
	 * @throws Failure If other requests keep getting in between.
	 */
	public static function update( string $kind, int $id, callable $change ): ?Link {
		for ( $attempt = 0; $attempt < 10; $attempt++ ) {
			$link = self::get( $kind, $id );
			if ( ! $link ) {
				return null;
			}
			$change( $link );
			if ( self::save( $link ) ) {
				return $link;
			}
		}
		throw new Failure( 'busy', 'Other requests keep changing the item.', '', false, 503 );
	}

	/**
	 * Records that an item was deleted for good, and tells whether it had a link.
	 */
	public static function mark_deleted( string $kind, int $id ): bool {
		$table = Schema::table( 'links' );
		return Db::run( "UPDATE $table SET deleted = 1, version = version + 1 WHERE kind = %s AND object_id = %d", $kind, $id ) > 0;
	}

	/**
	 * Makes sure that a new item does not inherit the link of one that had its ID.
	 */
	public static function release_id( string $kind, int $id ): void {
		$link = self::get( $kind, $id );
		if ( ! $link ) {
			return;
		}
		// The hub may read a new item before WordPress announces it. An identity made during this request is the item's own.
		$made_at = hexdec( substr( $link->gid, 0, 8 ) . substr( $link->gid, 9, 4 ) );
		if ( $link->deleted || $link->rev || $made_at < floor( ( microtime( true ) - timer_float() ) * 1000 ) ) {
			self::retire( $link );
		}
	}

	/**
	 * Removes one link, to make way for another under its identity.
	 */
	public static function remove( Link $link ): void {
		Db::run( 'DELETE FROM ' . Schema::table( 'links' ) . ' WHERE link_id = %d', $link->link_id );
	}

	/**
	 * Removes a link with its aliases, as if the site had never held the item.
	 */
	public static function forget( Link $link ): void {
		self::remove( $link );
		Db::run( 'DELETE FROM ' . Schema::table( 'aliases' ) . ' WHERE link_id = %d', $link->link_id );
	}

	/**
	 * Keeps others from saving a link until the transaction ends.
	 */
	public static function lock( int $link_id ): void {
		Db::run( 'SELECT link_id FROM ' . Schema::table( 'links' ) . ' WHERE link_id = %d FOR UPDATE', $link_id );
	}

	/**
	 * Drops every link and alias.
	 */
	public static function clear(): void {
		Db::run( 'DELETE FROM ' . Schema::table( 'aliases' ) );
		Db::run( 'DELETE FROM ' . Schema::table( 'links' ) );
	}

	/**
	 * Moves a deleted item's link to an ID that nothing can take. A deletion that the hub has not acknowledged moves along.
	 */
	private static function retire( Link $link ): void {
		$table = Schema::table( 'links' );
		Db::run( "UPDATE $table SET object_id = %d, deleted = 1, version = version + 1 WHERE link_id = %d", -$link->link_id, $link->link_id );
		Outbox::copy( $link->kind, $link->id, -$link->link_id );
	}
}
