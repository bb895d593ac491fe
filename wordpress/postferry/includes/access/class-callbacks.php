<?php
/**
 * Other code, under observation.
 *
 * @package Postferry
 */

namespace Postferry\Access;

/**
 * Stands between WordPress and the callbacks that might hide a post, to see whose is running and to leave some out.
 */
final class Callbacks {
	/**
	 * The owner of the suspect callback that is running, if any.
	 */
	public string $running = Owner::WORDPRESS;

	/**
	 * Is told the owner, hook, input and output of each suspect callback.
	 *
	 * @var callable(string, string, mixed, mixed): void|null
	 */
	public $observer = null;

	/**
	 * Says whether an owner's callbacks are left out for now.
	 *
	 * @var callable(string): bool
	 */
	private $is_muted = '__return_false';

	/**
	 * Wraps the callbacks that have been added since the last call. They keep their keys, so they can still be removed.
	 */
	public function wrap(): void {
		$hooks = array_merge( Gatekeepers::QUERY_HOOKS, Gatekeepers::PAGE_HOOKS, Gatekeepers::BLOCK_HOOKS, array( 'wp_head' ) );
		foreach ( array_intersect_key( $GLOBALS['wp_filter'], array_flip( $hooks ) ) as $name => $hook ) {
			foreach ( $hook->callbacks as $priority => $callbacks ) {
				foreach ( array_filter( $callbacks, static fn( array $callback ): bool => ! isset( $callback['postferry_owner'] ) ) as $key => $callback ) {
					$hook->callbacks[ $priority ][ $key ] = $this->wrapped( $name, $callback );
				}
			}
		}
	}

	/**
	 * Runs work as if some owners had no hooks, shortcodes or blocks.
	 *
	 * @param callable(string): bool $is_muted Picks the owners.
	 * @return mixed What the work returns.
	 */
	public function without( callable $is_muted, callable $work ) {
		global $shortcode_tags;
		$all_tags       = $shortcode_tags;
		$shortcode_tags = array_filter( $all_tags, static fn( $callback ): bool => ! $is_muted( Owner::of_callback( $callback ) ) );
		$types          = array_filter( \WP_Block_Type_Registry::get_instance()->get_all_registered(), static fn( \WP_Block_Type $type ): bool => $is_muted( Owner::of_callback( $type->render_callback ) ) );
		$renderers      = array();
		foreach ( $types as $name => $type ) {
			$renderers[ $name ]    = $type->render_callback;
			$type->render_callback = null;
		}
		$this->is_muted = $is_muted;
		try {
			return $work();
		} finally {
			$this->is_muted = '__return_false';
			$shortcode_tags = $all_tags;
			foreach ( $types as $name => $type ) {
				$type->render_callback = $renderers[ $name ];
			}
		}
	}

	/**
	 * Returns what takes a callback's place in a hook.
	 *
	 * @param array{function: mixed, accepted_args: int} $callback As the hook holds it.
	 * @return array<string, mixed>
	 */
	private function wrapped( string $hook, array $callback ): array {
		$owner   = Owner::of_callback( $callback['function'] );
		$wrapped = array( 'postferry_owner' => $owner ) + $callback;
		if ( Gatekeepers::is_suspect( $owner ) ) {
			$wrapped['function']      = fn( ...$arguments ) => $this->call( $owner, $hook, $callback, $arguments );
			$wrapped['accepted_args'] = max( 1, (int) $callback['accepted_args'] );
		} elseif ( in_array( $hook, array( 'wp', 'template_redirect', 'template_include', 'wp_head', 'the_content' ), true ) ) {
			// They would only cost time, redirect to another address of the post, or put a page builder's text in its place.
			$wrapped['function'] = static fn( $value = null ) => $value;
		}
		return $wrapped;
	}

	/**
	 * Runs a suspect callback.
	 *
	 * @param array{function: mixed, accepted_args: int} $callback  As the hook held it.
	 * @param array<mixed>                               $arguments The hook's arguments.
	 * @return mixed
	 */
	private function call( string $owner, string $hook, array $callback, array $arguments ) {
		$input = $arguments[0] ?? null;
		if ( ( $this->is_muted )( $owner ) ) {
			return $input;
		}
		list( $outer, $this->running ) = array( $this->running, $owner );
		try {
			$arguments = array_slice( $arguments, 0, (int) $callback['accepted_args'] );
			$output    = $callback['function']( ...$arguments );
		} catch ( Harmless_Redirect $ignored ) {
			$output = $input;
		}
		$this->running = $outer;
		if ( $this->observer ) {
			( $this->observer )( $owner, $hook, $input, $output );
		}
		return $output;
	}
}
