<?php
/**
 * A plugin's own way of numbering its items.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

/**
 * Turns a number that means something on one site alone into a token that can travel, and back.
 */
interface Numbering {
	/**
	 * Starts a token that holds a post's ID, which the hub maps.
	 */
	public const POST_PREFIX = 'post-';

	/**
	 * Returns the token for a number. One that names nothing here must name nothing elsewhere either.
	 */
	public function token( string $number ): string;

	/**
	 * Returns this site's number for a token, or null if it has none.
	 *
	 * @param string[] $held The numbers that the post being written holds now.
	 */
	public function number( string $token, array $held ): ?string;
}
