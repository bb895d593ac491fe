<?php
/**
 * Hooks that last for one step.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

/**
 * Adds hooks, and removes them together.
 */
final class Hooks {
	/**
	 * The sets that have hooks in place, so that they can be removed after a fatal error.
	 *
	 * @var array<int, self>
	 */
	private static array $active = array();

	/**
	 * The hooks in place.
	 *
	 * @var array<array{string, callable, int}>
	 */
	private array $added = array();

	/**
	 * Adds a filter or an action.
	 */
	public function add( string $hook, callable $callback, int $priority = 10, int $arguments = 1 ): void {
		add_filter( $hook, $callback, $priority, $arguments );
		$this->added[] = array( $hook, $callback, $priority );

		self::$active[ spl_object_id( $this ) ] = $this;
	}

	/**
	 * Removes all that were added.
	 */
	public function remove(): void {
		foreach ( $this->added as list( $hook, $callback, $priority ) ) {
			remove_filter( $hook, $callback, $priority );
		}
		$this->added = array();
		unset( self::$active[ spl_object_id( $this ) ] );
	}

	/**
	 * Removes the hooks of every set.
	 */
	public static function remove_all(): void {
		foreach ( self::$active as $hooks ) {
			$hooks->remove();
		}
	}
}
