<?php
/**
 * Code that might hide posts from visitors.
 *
 * @package Postferry
 */

namespace Postferry\Access;

use Postferry\Rules\Rule_Files;
use Postferry\Support\Request_Cache;

/**
 * Finds the plugins and themes that have a say in what a visitor is given, less those that are known to hide nothing.
 */
final class Gatekeepers {
	/**
	 * The hooks that take a post out of a query or change it there.
	 */
	public const QUERY_HOOKS = array( 'pre_get_posts', 'posts_where', 'posts_clauses', 'posts_results', 'the_posts', 'the_post' );

	/**
	 * The hooks that answer a request with something else, or replace a post's text.
	 */
	public const PAGE_HOOKS = array( 'parse_request', 'send_headers', 'wp', 'template_redirect', 'template_include', 'the_content' );

	/**
	 * The hooks that hide single blocks.
	 */
	public const BLOCK_HOOKS = array( 'pre_render_block', 'render_block' );

	/**
	 * Postferry and what it has adapters for. A plugin with a rule file is known too.
	 */
	private const KNOWN = array( 'postferry', 'woocommerce', 'elementor', 'wordpress-seo', 'seo-by-rank-math', 'polylang', 'advanced-custom-fields', 'advanced-custom-fields-pro', 'secure-custom-fields' );

	private const MEMBERSHIP_NAME        = '/member|restrict|paywall|private|protect|access(?!ib)|subscri(?:ption|ber)|permission|(?:force|require).?login|locker/i';
	private const MEMBERSHIP_DESCRIPTION = '/membership|paywall|members.only|restrict\w* (?:\w+ )?(?:access|content)|content restrict/i';

	/**
	 * Lists those that could hide any post: the membership plugins, and whatever else uses one of the hooks.
	 *
	 * @return string[] Owners, as Owner names them.
	 */
	public static function all(): array {
		$owners = array_filter( self::hooked( array_merge( self::QUERY_HOOKS, self::PAGE_HOOKS, self::BLOCK_HOOKS ) ), array( self::class, 'is_suspect' ) );
		$owners = array_unique( array_merge( $owners, self::membership_plugins() ) );
		sort( $owners );
		return $owners;
	}

	/**
	 * Lists the owners of the callbacks on hooks.
	 *
	 * @param string[] $hooks Names of hooks.
	 * @return string[]
	 */
	public static function hooked( array $hooks ): array {
		$owners = array();
		foreach ( array_intersect_key( $GLOBALS['wp_filter'], array_flip( $hooks ) ) as $hook ) {
			foreach ( array_merge( array(), ...array_map( 'array_values', array_values( $hook->callbacks ) ) ) as $callback ) {
				$owners[] = $callback['postferry_owner'] ?? Owner::of_callback( $callback['function'] );
			}
		}
		return array_values( array_unique( $owners ) );
	}

	/**
	 * Tells whether some of a text stands inside a shortcode that might hide it.
	 */
	public static function enclose_text( string $content ): bool {
		preg_match_all( '#\[/([^\s\[\]/]+)\]#', Synced_Patterns::expand( $content ), $closed );
		$callbacks = array_intersect_key( $GLOBALS['shortcode_tags'], array_flip( $closed[1] ) );
		return (bool) array_filter( array_map( array( Owner::class, 'of_callback' ), $callbacks ), array( self::class, 'is_suspect' ) );
	}

	/**
	 * Tells whether an owner's code might hide a post.
	 */
	public static function is_suspect( string $owner ): bool {
		if ( Owner::WORDPRESS === $owner || in_array( $owner, self::KNOWN, true ) ) {
			return false;
		}
		$rules = Rule_Files::all()[ $owner ] ?? null;
		return null === $rules || isset( $rules['membership'] ) || ! empty( $rules['may_hide_posts'] );
	}

	/**
	 * Lists the active plugins whose purpose is to hide posts, by their rule file or by what they call themselves.
	 *
	 * @return string[]
	 */
	public static function membership_plugins(): array {
		$found = Request_Cache::get( 'membership_plugins' );
		if ( null === $found ) {
			$found = array();
			foreach ( array_filter( array_keys( Owner::plugin_files() ), array( self::class, 'is_suspect' ) ) as $owner ) {
				$headers = Owner::headers( $owner );
				if ( self::rules( $owner ) || preg_match( self::MEMBERSHIP_NAME, "$owner {$headers['name']}" ) || preg_match( self::MEMBERSHIP_DESCRIPTION, $headers['description'] ) ) {
					$found[] = $owner;
				}
			}
			Request_Cache::set( 'membership_plugins', $found );
		}
		return $found;
	}

	/**
	 * Tells whether an owner is one of the membership plugins.
	 */
	public static function is_membership( string $owner ): bool {
		return in_array( $owner, self::membership_plugins(), true );
	}

	/**
	 * Lists the membership plugins that would hide a copy as they hide its original.
	 *
	 * @return string[]
	 */
	public static function enforcing(): array {
		$is_on = static function ( string $owner ): bool {
			$test = self::rules( $owner )['enabled_if'] ?? '__return_true';
			return is_callable( $test ) && $test();
		};
		return array_values( array_filter( self::membership_plugins(), $is_on ) );
	}

	/**
	 * Returns the "membership" section of an owner's rule file.
	 *
	 * @return array{settings?: string[], portable_meta?: string, enabled_if?: string}
	 */
	public static function rules( string $owner ): array {
		return Rule_Files::all()[ $owner ]['membership'] ?? array();
	}
}
