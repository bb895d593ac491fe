<?php
/**
 * The composition root.
 *
 * @package Postferry
 */

namespace Postferry;

use Postferry\Access\Access_Watcher;
use Postferry\Changes\Activation;
use Postferry\Changes\Address_Watcher;
use Postferry\Changes\Post_Controls;
use Postferry\Changes\Recorder;
use Postferry\Changes\Site_Catch_Up;
use Postferry\Changes\Watcher;
use Postferry\Changes\Write_Context;
use Postferry\Copies\Kept_Edits;
use Postferry\Copies\Lock;
use Postferry\Editing\Stale_Save;
use Postferry\Support\After_Response;
use Postferry\Writes\Bystanders;
use Postferry\Writes\Side_Effects;

/**
 * Builds the objects that last for a request, each once and only when it is first needed.
 *
 * Code that WordPress calls (hooks, routes, functions, adapters) asks here. The layers below get their objects through constructors.
 */
final class Services {
	/**
	 * The objects built so far, by class.
	 *
	 * @var array<string, object>
	 */
	private static array $built = array();

	/**
	 * Returns what says whether the hub is writing.
	 */
	public static function write_context(): Write_Context {
		return self::$built[ Write_Context::class ] ??= new Write_Context();
	}

	/**
	 * Returns what runs work after the response.
	 */
	public static function after_response(): After_Response {
		return self::$built[ After_Response::class ] ??= new After_Response();
	}

	/**
	 * Returns what records this request's changes.
	 */
	public static function recorder(): Recorder {
		return self::$built[ Recorder::class ] ??= new Recorder( self::write_context(), self::after_response() );
	}

	/**
	 * Returns what listens to WordPress's hooks.
	 */
	public static function watcher(): Watcher {
		return self::$built[ Watcher::class ] ??= new Watcher( self::recorder(), self::write_context() );
	}

	/**
	 * Returns what asks the hub to look at items again.
	 */
	public static function site_catch_up(): Site_Catch_Up {
		return self::$built[ Site_Catch_Up::class ] ??= new Site_Catch_Up( self::after_response() );
	}

	/**
	 * Returns what notices changed addresses.
	 */
	public static function address_watcher(): Address_Watcher {
		return self::$built[ Address_Watcher::class ] ??= new Address_Watcher( self::site_catch_up(), self::recorder(), self::write_context() );
	}

	/**
	 * Returns what covers the time that the plugin was off.
	 */
	public static function activation(): Activation {
		return self::$built[ Activation::class ] ??= new Activation( self::site_catch_up() );
	}

	/**
	 * Returns what sends, withholds and unlinks single posts.
	 */
	public static function post_controls(): Post_Controls {
		return self::$built[ Post_Controls::class ] ??= new Post_Controls( self::watcher() );
	}

	/**
	 * Returns what keeps a save from undoing a write.
	 */
	public static function stale_save(): Stale_Save {
		return self::$built[ Stale_Save::class ] ??= new Stale_Save( self::write_context() );
	}

	/**
	 * Returns what makes copies read-only.
	 */
	public static function lock(): Lock {
		return self::$built[ Lock::class ] ??= new Lock( self::write_context() );
	}

	/**
	 * Returns what follows the saves of copies that keep their edits.
	 */
	public static function kept_edits(): Kept_Edits {
		return self::$built[ Kept_Edits::class ] ??= new Kept_Edits( self::write_context(), self::after_response() );
	}

	/**
	 * Returns what notices restrictions that come with no save.
	 */
	public static function access_watcher(): Access_Watcher {
		return self::$built[ Access_Watcher::class ] ??= new Access_Watcher( self::site_catch_up(), self::watcher(), self::write_context() );
	}

	/**
	 * Returns what contains other plugins' answers to a write.
	 */
	public static function side_effects(): Side_Effects {
		return self::$built[ Side_Effects::class ] ??= new Side_Effects( self::write_context(), new Bystanders() );
	}
}
