<?php
/**
 * Hooks that last for one step.
 *
 * @package Postferry
 */

namespace Postferry\Support;

/**
 * Adds hooks, and removes them together.
 */
final class Scoped_Hooks {
	/**
	 * The internal action on which every set removes its hooks.
	 */
	private const RELEASE = 'postferry_release_hooks';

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

		add_action( self::RELEASE, array( $this, 'remove' ) );
	}

	/**
	 * Removes all that were added.
	 */
	public function remove(): void {
		foreach ( $this->added as list( $hook, $callback, $priority ) ) {
			remove_filter( $hook, $callback, $priority );
		}
		$this->added = array();
		remove_action( self::RELEASE, array( $this, 'remove' ) );
	}

	/**
	 * Removes the hooks of every set, after a fatal error has kept their owners from doing so.
	 */
	public static function remove_all(): void {
		do_action( self::RELEASE );
	}
}
