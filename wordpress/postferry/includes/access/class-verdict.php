<?php
/**
 * What the hub is told about who may read a post.
 *
 * @package Postferry
 */

namespace Postferry\Access;

/**
 * Makes the member "access" of an item. docs/internals/protocol.md says what the hub does with each verdict.
 */
final class Verdict {
	public const OPEN     = 'public';
	public const HIDDEN   = 'hidden';
	public const PORTABLE = 'portable';
	public const UNKNOWN  = 'unknown';
	public const LOCAL    = 'local';

	/**
	 * A visitor is given all of the post.
	 *
	 * @return array<string, string>
	 */
	public static function open(): array {
		return array( 'verdict' => self::OPEN );
	}

	/**
	 * Some code keeps the post, or a part of it, from a visitor.
	 *
	 * @param bool $is_portable Whether the post itself says so, in a way that the same plugin understands on any site.
	 * @return array<string, string>
	 */
	public static function hidden( string $owner, bool $is_portable = false ): array {
		return array(
			'verdict' => $is_portable ? self::PORTABLE : self::HIDDEN,
			'plugin'  => $owner,
			'by'      => Owner::name( $owner ),
		);
	}

	/**
	 * The site could not find out.
	 *
	 * @return array<string, string>
	 */
	public static function unknown( string $cause ): array {
		return array(
			'verdict' => self::UNKNOWN,
			'cause'   => $cause,
		);
	}

	/**
	 * The post is a plugin's working copy of another.
	 *
	 * @return array<string, string>
	 */
	public static function local( string $plugin_name ): array {
		return array(
			'verdict' => self::LOCAL,
			'by'      => $plugin_name,
		);
	}
}
