<?php
/**
 * What a request keeps, to spare itself work.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Holds values until the request ends. WordPress's object cache would not do: a rollback or another plugin may flush it.
 */
final class Request_Cache {
	/**
	 * The values, by key.
	 *
	 * @var array<string, mixed>
	 */
	private static array $values = array();

	/**
	 * Returns a value, or null if none was set.
	 *
	 * @return mixed
	 */
	public static function get( string $key ) {
		return self::$values[ $key ] ?? null;
	}

	/**
	 * Keeps a value. One that differs between the sites of a network needs the site's ID in its key.
	 *
	 * @param mixed $value Any value.
	 */
	public static function set( string $key, $value ): void {
		self::$values[ $key ] = $value;
	}
}
