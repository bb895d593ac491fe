<?php
/**
 * Requests that only read.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Items\Site_Local;
use Postferry\Support\Request_Cache;

/**
 * Tells a visitor's reading from a request that means to change something, such as a submission or a sale.
 */
final class Page_View {
	/**
	 * Parameters with which a link carries out a command, or a payment returns.
	 */
	private const COMMAND = '/^(?!preview_)(?:.*(?:nonce|token|action|confirm).*|key|wc-api|wc-ajax)$/i';

	/**
	 * Parameters that only track a visitor or get past a cache.
	 */
	private const IDLE = '/^(?:utm_\w+|\w*clid|mc_\w+|_g[al]|\w*cache\w*|preview\w*|ref|lang|amp|ver|cb|rand|\w)$/i';

	/**
	 * Names that say "view", in a meta key or in the call with which a cached page reports its view.
	 */
	private const COUNTER = '/(?<![a-z])(?:post|page)?(?:view|visit|hit|impression)s?(?:count(?:er)?)?(?![a-z])/i';

	private const SAVED = 'saved_a_post';

	/**
	 * Notes that the request saves a post, and so is no mere view. WordPress itself makes menus, styles and embeds' caches in one.
	 *
	 * @param mixed $columns The post's columns, which are passed on.
	 * @return mixed
	 */
	public static function note_save( $columns ) {
		$type = (string) ( $columns['post_type'] ?? '' );
		if ( 0 !== strpos( $type, 'wp_' ) && ! Site_Local::is_post_type( $type ) ) {
			Request_Cache::set( self::SAVED, true );
		}
		return $columns;
	}

	/**
	 * Tells whether what runs now is part of a page view.
	 */
	public static function is_under_way(): bool {
		// The block editor's requests render the post too.
		if ( doing_filter( 'the_content' ) && defined( 'REST_REQUEST' ) ) {
			return true;
		}
		if ( ! self::is_possible() ) {
			return self::is_background_call() && self::is_counter( $_REQUEST['action'] ?? $GLOBALS['wp']->query_vars['rest_route'] ?? '' ) && ! self::is_staff();
		}
		// A link with a parameter of its own may be a command. That is carried out before the page is drawn.
		$unknown = array_diff( preg_grep( self::IDLE, array_keys( $_GET ), PREG_GREP_INVERT ), $GLOBALS['wp']->public_query_vars ?? array() );
		return ! $unknown || ( did_action( 'template_redirect' ) && ! doing_action( 'template_redirect' ) );
	}

	/**
	 * Tells whether the request asks for a page, and shows no sign of wanting more.
	 */
	public static function is_possible(): bool {
		return in_array( $_SERVER['REQUEST_METHOD'] ?? '', array( 'GET', 'HEAD' ), true ) && wp_using_themes() && ! wp_doing_cron()
			&& ! Request_Cache::get( self::SAVED ) && ! preg_grep( self::COMMAND, array_keys( $_GET ) );
	}

	/**
	 * Tells whether a visitor's script is raising a count of views, by the name of the meta key.
	 */
	public static function counts_in( string $key ): bool {
		return self::is_background_call() && self::is_counter( $key ) && ! self::is_staff();
	}

	/**
	 * Tells whether a script made the request, and no post was saved in it.
	 */
	private static function is_background_call(): bool {
		return ( wp_doing_ajax() || defined( 'REST_REQUEST' ) ) && ! Request_Cache::get( self::SAVED );
	}

	/**
	 * Tells whether a name speaks of views.
	 *
	 * @param mixed $name A key, an action or a route.
	 */
	public static function is_counter( $name ): bool {
		return is_string( $name ) && preg_match( self::COUNTER, $name );
	}

	/**
	 * Tells whether the user writes for the site.
	 */
	private static function is_staff(): bool {
		return did_action( 'set_current_user' ) && current_user_can( 'edit_posts' );
	}
}
