<?php
/**
 * The REST routes that the screens call.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Failure;

/**
 * Registers the routes, each with its capability and the schema of its arguments.
 * WordPress checks the nonce of every request that is signed in by cookie.
 */
final class Routes {
	public const SPACE = 'postferry-admin/v1';

	// The schemas of arguments.
	public const TEXT  = array(
		'type'    => 'string',
		'default' => '',
	);
	public const NAME  = array(
		'type'      => 'string',
		'required'  => true,
		'minLength' => 1,
	);
	public const NAMES = array(
		'type'    => 'array',
		'items'   => array( 'type' => 'string' ),
		'default' => array(),
	);
	public const FLAG  = array(
		'type'    => 'boolean',
		'default' => false,
	);
	public const ID    = array(
		'type'    => 'integer',
		'minimum' => 0,
		'default' => 0,
	);

	/**
	 * The arguments that settle a conflict.
	 */
	private const CHOICE = array(
		'id'      => self::NAME,
		'restore' => self::FLAG,
	);

	/**
	 * Registers every route.
	 */
	public static function register(): void {
		self::register_settings();
		self::register_activity();
		self::register_posts();
		Actions_Tab::register_routes();
		References_Tab::register_routes();
		Senders_Tab::register_routes();
		Inbox_Routes::register();
		Overrides::register_routes();
		register_rest_route(
			self::SPACE,
			'/health',
			array(
				'methods'             => 'GET',
				'callback'            => array( Health::class, 'check' ),
				'permission_callback' => static fn(): bool => current_user_can( 'view_site_health_checks' ),
			)
		);
	}

	/**
	 * Registers a route for those who manage Postferry, or else for those whom $allowed lets in.
	 *
	 * @param array<string, array<string, mixed>> $args    The schema of each argument.
	 * @param callable                            $handler Takes the arguments, and whether a person asked to try again.
	 */
	public static function add( string $route, array $args, callable $handler, ?callable $allowed = null ): void {
		register_rest_route(
			self::SPACE,
			"/$route",
			array(
				'methods'             => 'POST',
				'args'                => $args + array( 'insist' => self::FLAG ),
				'permission_callback' => $allowed ?? static fn(): bool => current_user_can( Page::CAPABILITY ),
				'callback'            => static function ( \WP_REST_Request $request ) use ( $args, $handler ) {
					try {
						return $handler( array_intersect_key( $request->get_params(), $args ), $request['insist'] );
					} catch ( Failure $failure ) {
						return new \WP_Error( 'postferry_failure', $failure->getMessage(), array( 'status' => 500 ) );
					}
				},
			)
		);
	}

	/**
	 * Lets in those who may edit the post that a request names.
	 */
	public static function may_edit_post( \WP_REST_Request $request ): bool {
		return $request['post'] > 0 && current_user_can( 'edit_post', $request['post'] );
	}

	/**
	 * Returns a handler that hands its arguments to the hub.
	 */
	public static function relay( string $call ): callable {
		return static fn( array $args ) => Hub_Calls::act( $call, $args );
	}

	/**
	 * Registers the routes of the Settings tab.
	 */
	private static function register_settings(): void {
		$website = array(
			'site'           => self::TEXT,
			'url'            => self::TEXT,
			'name'           => array( 'type' => 'string' ),
			'username'       => self::TEXT,
			'password'       => self::TEXT,
			'basic_auth'     => array(
				'type'       => 'object',
				'properties' => array(
					'username' => self::TEXT,
					'password' => self::TEXT,
				),
			),
			'headers'        => array(
				'type'                 => 'object',
				'additionalProperties' => self::TEXT,
			),
			'without_plugin' => array( 'type' => 'boolean' ),
			'routes'         => array(
				'type'    => 'array',
				'items'   => array( 'type' => 'object' ),
				'default' => array(),
			),
			'seen'           => array(
				'type'  => 'array',
				'items' => array( 'type' => 'object' ),
			),
		);
		$resync  = array(
			'to'    => self::NAMES,
			'types' => self::NAMES,
		);
		$terms   = array(
			'taxonomy' => self::TEXT,
			'search'   => self::TEXT,
		);
		self::add( 'status', array(), array( Settings_Tab::class, 'status' ) );
		self::add( 'dashboard', array(), array( Dashboard::class, 'failures' ), static fn(): bool => current_user_can( Dashboard::CAPABILITY ) );
		self::add( 'choices/terms', $terms, array( Route_Choices::class, 'terms' ) );
		self::add( 'choices/fields', array(), array( Route_Choices::class, 'fields' ) );
		self::add( 'websites/save', $website, self::relay( 'websites.save' ) );
		self::add( 'websites/test', $website, self::relay( 'websites.test' ) );
		self::add( 'websites/approve', wp_array_slice_assoc( $website, array( 'url', 'basic_auth', 'headers' ) ) + array( 'callback' => self::TEXT ), self::relay( 'websites.approve' ) );
		self::add( 'websites/renew', $website, self::relay( 'websites.renew' ) );
		self::add( 'plugin', array(), self::relay( 'plugin' ) );
		self::add( 'websites/remove', array( 'site' => self::NAME ), self::relay( 'websites.remove' ) );
		self::add( 'resync', array(), static fn( array $args, bool $insist ) => Hub_Calls::read( 'resync.latest', $args, $insist ) );
		self::add( 'resync/start', $resync, self::relay( 'resync.start' ) );
		self::add( 'resync/cancel', array( 'id' => self::NAME ), self::relay( 'resync.cancel' ) );
	}

	/**
	 * Registers the routes of the Activity tab.
	 */
	private static function register_activity(): void {
		$filters = array(
			'kind'   => self::TEXT,
			'site'   => self::TEXT,
			'before' => self::TEXT,
			'post'   => self::ID,
		);
		$retry   = array(
			'gid'  => self::TEXT,
			'site' => self::TEXT,
		);
		self::add( 'events', $filters, array( Activity::class, 'events' ) );
		self::add( 'conflicts', array(), array( Activity::class, 'conflicts' ) );
		self::add( 'conflicts/settle', self::CHOICE, self::relay( 'conflicts.settle' ) );
		self::add( 'retry', $retry, self::relay( 'retry' ) );
	}

	/**
	 * Registers the routes of the editors and the post lists.
	 */
	private static function register_posts(): void {
		$post  = array( 'post' => self::ID );
		$edits = array( self::class, 'may_edit_post' );
		$posts = array(
			'type'     => 'array',
			'items'    => array( 'type' => 'integer' ),
			'maxItems' => Post_States::MAX_POSTS,
			'required' => true,
		);
		$bulk  = array(
			'posts' => $posts,
			'sites' => Targets_Field::SITES,
			'mode'  => array(
				'enum'    => array( 'add', 'remove', 'only' ),
				'default' => 'add',
			) + self::TEXT,
		);
		self::add( 'posts/targets', $bulk, array( List_Targets::class, 'change' ), array( List_Targets::class, 'may_change' ) );
		self::add( 'post/choice', $post, array( List_Targets::class, 'choice' ), $edits );
		self::add( 'posts', array( 'posts' => $posts ), array( Post_States::class, 'for_list' ), 'is_user_logged_in' );
		self::add( 'post', $post, array( Post_States::class, 'for_panel' ), $edits );
		self::add( 'post/send', $post, array( Post_Commands::class, 'send' ), $edits );
		self::add( 'post/retry', $post, array( Post_Commands::class, 'retry' ), $edits );
		self::add( 'post/conflicts', $post, array( Post_Conflicts::class, 'open' ), $edits );
		self::add( 'post/conflicts/settle', $post + self::CHOICE, array( Post_Conflicts::class, 'settle' ), $edits );
		self::add( 'post/link', $post + array( 'linked' => self::FLAG ), array( Post_Commands::class, 'set_linked' ), $edits );
		self::add( 'post/targets', $post + array( 'sites' => Targets_Field::SITES ), array( Post_Commands::class, 'set_targets' ), $edits );
	}
}
