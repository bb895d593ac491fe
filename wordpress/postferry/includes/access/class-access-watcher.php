<?php
/**
 * Restrictions that change while no post does.
 *
 * @package Postferry
 */

namespace Postferry\Access;

use Postferry\Changes\Page_View;
use Postferry\Changes\Site_Catch_Up;
use Postferry\Changes\Watcher;
use Postferry\Changes\Write_Context;
use Postferry\Items\Site_Local;
use Postferry\Pairing\Settings;

/**
 * Has the hub read the site's posts again when something changes that a gatekeeper was seen to read, and once a day.
 */
final class Access_Watcher {
	private const OPTION = 'postferry_access';

	/**
	 * Is autoloaded, and says that the other exists. So a site that never had a gatekeeper spends no query on it.
	 */
	private const IN_USE = 'postferry_has_gatekeepers';

	private const MAX_SETTINGS = 1000;
	private const RETRY        = 15 * MINUTE_IN_SECONDS;

	private Site_Catch_Up $catch_up;
	private Watcher $watcher;
	private Write_Context $context;

	/**
	 * The post whose save hooks are running, or were last.
	 */
	private int $saving = 0;

	private bool $has_asked = false;

	/**
	 * Makes the watcher.
	 */
	public function __construct( Site_Catch_Up $catch_up, Watcher $watcher, Write_Context $context ) {
		$this->catch_up = $catch_up;
		$this->watcher  = $watcher;
		$this->context  = $context;
	}

	/**
	 * Keeps what visits have found out.
	 *
	 * @param string[] $settings   What the gatekeepers read, as Setting_Recorder names it.
	 * @param bool     $has_failed Whether a post got no verdict.
	 */
	public function note_visits( array $settings, bool $has_failed ): void {
		$state             = self::state();
		$declared          = array_merge( array(), ...array_column( array_map( array( Gatekeepers::class, 'rules' ), Gatekeepers::membership_plugins() ), 'settings' ) );
		$state['settings'] = array_slice( array_fill_keys( $declared, 1 ) + $state['settings'] + array_fill_keys( $settings, 1 ), 0, self::MAX_SETTINGS );
		$state['due']      = min( $state['due'] ?: PHP_INT_MAX, time() + ( $has_failed ? self::RETRY : DAY_IN_SECONDS ) );
		self::store( $state );
	}

	/**
	 * Starts a check if one is due, or if a gatekeeper has come or gone. The hub's regular visits call it.
	 */
	public function poll(): void {
		$gatekeepers = Settings::pairing()['send_types'] ? Gatekeepers::all() : array();
		$state       = self::state();
		if ( $gatekeepers !== $state['gatekeepers'] || ( $state['due'] && $state['due'] <= time() ) ) {
			$this->start( compact( 'gatekeepers' ) + $state );
		}
	}

	/**
	 * Notes a post that is being saved, which may hold a gatekeeper's rules.
	 *
	 * @param mixed $post_id The post's ID.
	 */
	public function post_changed( $post_id ): void {
		$this->saving = (int) $post_id;
		$type         = (string) get_post_type( $this->saving );
		if ( ! in_array( $type, Settings::pairing()['send_types'], true ) ) {
			$this->changed( "post_type:$type" );
		}
	}

	/**
	 * Notes a change to meta.
	 *
	 * @param mixed $meta_id The row or rows.
	 * @param mixed $id      The post's or term's ID.
	 * @param mixed $key     The meta key.
	 */
	public function meta_changed( $meta_id, $id = 0, $key = '' ): void {
		if ( ! self::is_in_use() || 0 === strpos( (string) $key, '_edit_' ) ) {
			return;
		}
		if ( false !== strpos( current_action(), '_term_' ) ) {
			// A plugin that reads all of a term's meta asks for the key "".
			$this->changed( "term_meta:$key", 'term_meta:' );
			return;
		}
		// A key that stays home is no edit, so nothing else would have the post read.
		$post = $this->matters( "own_meta:$key", 'own_meta:' ) && Site_Local::meta_test()( (string) $key ) ? $this->watcher->post( (int) $id ) : null;
		if ( $post ) {
			$post->announce = true;
		}
		$type = (string) get_post_type( (int) $id );
		$this->changed( "post_meta:$key", in_array( $type, Settings::pairing()['send_types'], true ) ? '' : "post_type:$type" );
	}

	/**
	 * Notes a change to an option.
	 *
	 * @param mixed $name Its name.
	 */
	public function option_changed( $name ): void {
		if ( 'cron' !== $name && ! preg_match( '/^(?:postferry|_transient)_/', (string) $name ) ) {
			$this->changed( "option:$name" );
		}
	}

	/**
	 * Notes a write to a table.
	 */
	public function table_changed( string $table ): void {
		global $wpdb;
		if ( false !== strpos( $table, 'postferry_' ) || in_array( $table, $wpdb->tables(), true ) || ! $this->matters( "table:$table" ) ) {
			return;
		}
		// A row that is written with a post is about that post, and about those that inherit from it.
		$post = doing_action( 'save_post' ) ? $this->watcher->post( $this->saving ) : null;
		if ( $post && ! get_children( "post_parent=$post->id&numberposts=1&fields=ids&post_type=" . get_post_type( $post->id ) ) ) {
			$post->announce = true;
		} else {
			$this->check_soon();
		}
	}

	/**
	 * Starts a check. On a large site it waits for as long as the last one may still be running.
	 */
	private function check_soon(): void {
		if ( $this->has_asked || ! Settings::pairing()['send_types'] ) {
			return;
		}
		$this->has_asked = true;

		$state = self::state();
		$posts = array_sum( array_map( static fn( string $type ): int => (int) ( wp_count_posts( $type )->publish ?? 0 ), Settings::pairing()['send_types'] ) );
		$free  = $state['started'] + ( $posts > 500 ? intdiv( $posts, 5 ) : 0 );
		if ( $free > time() ) {
			self::store( array( 'due' => min( $state['due'] ?: $free, $free ) ) + $state );
		} else {
			$this->start( $state );
		}
	}

	/**
	 * Checks the site if one of the settings matters.
	 */
	private function changed( string ...$settings ): void {
		if ( $this->matters( ...$settings ) ) {
			$this->check_soon();
		}
	}

	/**
	 * Tells whether the staff is changing something that a gatekeeper reads. Visitors write to the same places all day.
	 */
	private function matters( string ...$settings ): bool {
		if ( $this->has_asked || ! self::is_in_use() || $this->context->is_hub_writing() || Page_View::is_under_way() ) {
			return false;
		}
		$is_staff = 'cli' === PHP_SAPI ? ! wp_doing_cron() : did_action( 'set_current_user' ) && current_user_can( 'edit_posts' );
		return $is_staff && array_intersect_key( self::state()['settings'], array_flip( $settings ) );
	}

	/**
	 * Asks the hub to read all posts.
	 *
	 * @param array<string, mixed> $state The state to store.
	 */
	private function start( array $state ): void {
		$state['started'] = time();
		$state['due']     = 0;
		self::store( $state );
		$this->catch_up->request();
	}

	/**
	 * Returns the gatekeepers of the last check, what they read, when it began and when the next is due.
	 *
	 * @return array{gatekeepers: string[], settings: array<string, int>, started: int, due: int}
	 */
	private static function state(): array {
		return ( self::is_in_use() ? (array) get_option( self::OPTION, array() ) : array() ) + array(
			'gatekeepers' => array(),
			'settings'    => array(),
			'started'     => 0,
			'due'         => 0,
		);
	}

	/**
	 * Stores the state.
	 *
	 * @param array<string, mixed> $state As state() returns it.
	 */
	private static function store( array $state ): void {
		update_option( self::OPTION, $state, false );
		update_option( self::IN_USE, 'yes', true );
	}

	/**
	 * Tells whether the site has ever had a gatekeeper.
	 */
	private static function is_in_use(): bool {
		return isset( wp_load_alloptions()[ self::IN_USE ] );
	}
}
