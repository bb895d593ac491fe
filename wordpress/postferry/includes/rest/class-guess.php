<?php
/**
 * Writes that come before the question that they depend on.
 *
 * @package Postferry
 */

namespace Postferry\Rest;

use Postferry\Support\Wire;

/**
 * Checks what the hub expects "resolve" to answer. See docs/internals/protocol.md.
 */
final class Guess {
	private const HOLDING = array(
		'id'           => 0,
		'rev'          => 0,
		'seq'          => 0,
		'gone'         => false,
		'file_missing' => false,
		'unlinked'     => false,
		'blocked_by'   => '',
	);

	private const ACCOUNT = array(
		'id'      => 0,
		'warning' => '',
	);

	/**
	 * Tells whether the hub's answer is the true one.
	 *
	 * @param array<string, mixed> $expected The hub's answer.
	 * @param array<string, mixed> $answer   The true one.
	 */
	public static function is_right( array $expected, array $answer ): bool {
		$items = Wire::entries( $expected, 'items', 'array' );
		if ( (array) $answer['uploads']
			|| ! self::agree( $items, (array) $answer['items'], self::HOLDING )
			|| ! self::agree( Wire::entries( $expected, 'users', 'array' ), (array) $answer['users'], self::ACCOUNT ) ) {
			return false;
		}
		foreach ( (array) $answer['items'] as $gid => $holding ) {
			$urls = Wire::entries( $items[ $gid ], 'urls', 'string' );
			$own  = (array) ( $holding['urls'] ?? array() );
			if ( $urls && ( array_diff_assoc( $urls, $own ) || array_diff_assoc( $own, $urls ) ) ) {
				return false;
			}
			if ( isset( $items[ $gid ]['memo'] ) && ( ( $holding['memo'] ?? '' ) !== $items[ $gid ]['memo'] || ! empty( $holding['blockers'] ) || ! empty( $holding['unblocked'] ) ) ) {
				return false;
			}
		}
		return true;
	}

	/**
	 * Tells whether two maps have the same keys, and their entries the same members.
	 *
	 * @param array<array<string, mixed>> $expected The hub's map.
	 * @param array<array<string, mixed>> $actual   The true one.
	 * @param array<string, mixed>        $members  The members to compare, with what a missing one stands for.
	 */
	private static function agree( array $expected, array $actual, array $members ): bool {
		if ( array_diff_key( $expected, $actual ) || array_diff_key( $actual, $expected ) ) {
			return false;
		}
		foreach ( $actual as $key => $entry ) {
			foreach ( $members as $name => $usual ) {
				if ( ( $expected[ $key ][ $name ] ?? $usual ) !== ( $entry[ $name ] ?? $usual ) ) {
					return false;
				}
			}
		}
		return true;
	}
}
