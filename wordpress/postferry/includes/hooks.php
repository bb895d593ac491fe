<?php
/**
 * The hooks of the core. Naming a class or a service here does not load it.
 *
 * @package Postferry
 */

namespace Postferry;

use Postferry\Identity\Canonical;
use Postferry\Storage\Schema;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

/**
 * Returns a callback for a method of one of the Services, which is built only if the hook fires.
 */
function lazy( string $service, string $method ): \Closure {
	return static fn( ...$arguments ) => Services::$service()->$method( ...$arguments );
}

register_activation_hook( PLUGIN_FILE, array( Schema::class, 'ensure' ) );
register_activation_hook( PLUGIN_FILE, lazy( 'activation', 'activated' ) );
register_deactivation_hook( PLUGIN_FILE, lazy( 'activation', 'deactivated' ) );
add_action( 'admin_init', array( Schema::class, 'ensure' ) );
add_filter( 'wpmu_drop_tables', array( Schema::class, 'drop_with_site' ), 10, 2 );

add_action(
	'rest_api_init',
	static function (): void {
		// A request for one of WordPress's own routes, such as an editor's save, needs none of these.
		$route = $GLOBALS['wp']->query_vars['rest_route'] ?? '';
		if ( ! is_string( $route ) || 0 !== strpos( $route, '/wp/' ) ) {
			Rest\Routes::register();
			Admin\Routes::register();
		}
	}
);
if ( isset( $_SERVER['HTTP_X_POSTFERRY_AUTHORIZATION'] ) ) {
	Rest\Auth::restore_credentials();
}

add_action( 'wp_authorize_application_password_request_errors', array( Pairing\Loopback::class, 'allow' ), 10, 2 );
add_filter( 'rest_index', array( Pairing\Loopback::class, 'announce' ), 20 );

// Before WordPress looks up what to show, to a visitor or over REST.
add_action(
	'parse_request',
	static function (): void {
		if ( in_array( $_SERVER['REQUEST_METHOD'] ?? '', array( 'GET', 'HEAD' ), true ) ) {
			Storage\Write_Flag::await_commit();
			Actions\Overdue_Expiries::run();
		}
	},
	-1000
);

add_filter( 'get_canonical_url', array( Canonical::class, 'filter' ), 10, 2 );
add_filter( 'the_content', array( Identity\Credit::class, 'append' ), 20 );

add_action( 'postferry_force_sync', lazy( 'post_controls', 'force_sync' ) );
add_action( 'postferry_force_delete', lazy( 'post_controls', 'force_delete' ) );
add_action( 'codicts-voxel-crossposter::force_sync', lazy( 'post_controls', 'force_sync' ) );
add_action( 'codicts-voxel-crossposter::force_delete', lazy( 'post_controls', 'force_delete' ) );
add_action( 'postferry_catch_up', array( Changes\Catch_Up::class, 'request' ) );
add_action( 'postferry_site_catch_up', lazy( 'site_catch_up', 'resume' ) );

foreach ( array( 'permalink_structure', 'category_base', 'tag_base', 'show_on_front', 'page_on_front' ) as $postferry_option ) {
	add_action( "update_option_$postferry_option", lazy( 'address_watcher', 'setting_changed' ) );
}
add_action( 'generate_rewrite_rules', lazy( 'address_watcher', 'rules_flushed' ) );
add_action( 'post_updated', lazy( 'address_watcher', 'post_updated' ), 10, 3 );
add_action( 'before_delete_post', lazy( 'address_watcher', 'deleting_post' ), 10, 2 );
add_action( 'after_delete_post', lazy( 'address_watcher', 'post_deleted' ), 10, 2 );
add_action( 'set_object_terms', lazy( 'address_watcher', 'terms_set' ), 10, 6 );
add_action( 'edited_term_taxonomies', lazy( 'address_watcher', 'terms_moved_up' ) );
add_filter( 'wp_update_term_data', lazy( 'address_watcher', 'term_updating' ), PHP_INT_MAX, 4 );
add_action( 'profile_update', lazy( 'address_watcher', 'user_updated' ), 10, 2 );
add_action(
	'wp_after_insert_post',
	static function ( $id, $post, $updated = false, $before = null ): void {
		// The addresses in the hub's writes were noted when it asked for them.
		if ( $post instanceof \WP_Post && ! Services::write_context()->is_hub_writing() ) {
			Changes\Link_Watcher::post_saved( $post, $before instanceof \WP_Post ? $before : null );
		}
	},
	10,
	4
);
// Before WordPress guesses at a page with a similar slug.
add_action(
	'template_redirect',
	static function (): void {
		// With plain permalinks, WordPress shows its front page at any path.
		if ( is_404() || ( ! get_option( 'permalink_structure' ) && is_front_page() ) ) {
			Kinds\Old_Links::redirect();
		}
	},
	9
);

// Switching the plugin on again asks the hub to collect what has piled up.
add_action(
	'update_option_postferry_enabled',
	static function ( $before ): void {
		if ( 'no' === $before ) {
			Services::recorder()->request_collection();
		}
	}
);

add_filter( 'postferry_adapters', array( Media\Attachments::class, 'register' ), PHP_INT_MAX );
add_action( 'delete_attachment', array( Media\Index::class, 'forget_attachment' ) );
add_action( 'postferry_sweep_staging', array( Media\Staging::class, 'sweep' ) );
add_action( 'postferry_file_replaced', static fn( int $id ) => postferry_mark_changed( $id, 'file' ) );

add_action( 'profile_update', array( Users\Emails::class, 'note_change' ), -1000, 2 );

// Early, so that a change is in the outbox before another plugin's hook can end PHP.
add_action( 'pre_post_update', lazy( 'watcher', 'post' ), -1000 );
add_action( 'clean_post_cache', lazy( 'watcher', 'post_cache_cleaned' ), -1000, 2 );
add_action( 'transition_post_status', lazy( 'watcher', 'status_changed' ), -1000, 3 );
add_action( 'wp_insert_post', lazy( 'watcher', 'post' ), -1000 );
add_action( 'wp_after_insert_post', lazy( 'watcher', 'post_saved' ), -1000 );
add_action( 'add_attachment', lazy( 'watcher', 'attachment_added' ), -1000 );
add_action( 'edit_attachment', lazy( 'watcher', 'attachment_saved' ), -1000 );
add_action( 'wp_media_attach_action', lazy( 'watcher', 'media_attached' ), -1000, 3 );
add_filter( 'wp_insert_post_data', lazy( 'watcher', 'saving' ), PHP_INT_MAX, 2 );
add_action( 'before_delete_post', lazy( 'watcher', 'deleting_post' ), -1000 );
add_action( 'deleted_post', lazy( 'watcher', 'post_deleted' ), -1000, 2 );
add_action( 'added_post_meta', lazy( 'watcher', 'post_meta' ), -1000, 4 );
add_action( 'updated_post_meta', lazy( 'watcher', 'post_meta' ), -1000, 4 );
add_action( 'deleted_post_meta', lazy( 'watcher', 'post_meta' ), -1000, 4 );
add_action( 'delete_post_meta', lazy( 'watcher', 'deleting_post_meta' ), -1000, 3 );
add_action( 'added_term_relationship', lazy( 'watcher', 'terms_assigned' ), -1000, 3 );
add_action( 'deleted_term_relationships', lazy( 'watcher', 'terms_assigned' ), -1000, 3 );
add_action( 'set_object_terms', lazy( 'watcher', 'terms_set' ), -1000, 4 );
add_action( 'add_option_sticky_posts', lazy( 'watcher', 'stickies' ), -1000, 2 );
add_action( 'update_option_sticky_posts', lazy( 'watcher', 'stickies' ), -1000, 2 );
add_action( 'create_term', lazy( 'watcher', 'term_created' ), -1000 );
add_action( 'edited_term', lazy( 'watcher', 'term' ), -1000 );
add_action( 'edited_term_taxonomies', lazy( 'watcher', 'terms_moved' ), -1000 );
add_action( 'delete_term', lazy( 'watcher', 'term_deleted' ), -1000 );
add_action( 'added_term_meta', lazy( 'watcher', 'term_meta' ), -1000, 4 );
add_action( 'updated_term_meta', lazy( 'watcher', 'term_meta' ), -1000, 4 );
add_action( 'deleted_term_meta', lazy( 'watcher', 'term_meta' ), -1000, 4 );

// First, before another plugin unhooks itself, which skips the next priority.
add_filter( 'wp_insert_post_empty_content', lazy( 'stale_save', 'begin' ), PHP_INT_MIN, 2 );
add_action( 'pre_post_update', lazy( 'stale_save', 'narrow' ), PHP_INT_MIN, 2 );

// Before the write, so that no scan can find the value first.
foreach ( array( 'add_post_metadata', 'update_post_metadata', 'add_term_metadata', 'update_term_metadata' ) as $postferry_hook ) {
	add_filter( $postferry_hook, array( Changes\Volatile_Meta::class, 'learn_from_hook' ), PHP_INT_MAX, 3 );
}
add_filter( 'wp_insert_post_data', array( Changes\Page_View::class, 'note_save' ) );
add_filter( 'wp_insert_attachment_data', array( Changes\Page_View::class, 'note_save' ) );
add_action( 'before_delete_post', array( Writes\Stray_Meta::class, 'drop' ), PHP_INT_MIN );

// What may change who can read a post, with no save of that post.
if ( isset( $_POST['postferry_visit'] ) ) {
	add_action( 'plugins_loaded', array( Access\Visit::class, 'answer_if_signed' ), PHP_INT_MIN );
}
foreach ( array( 'added', 'updated', 'deleted' ) as $postferry_verb ) {
	add_action( "{$postferry_verb}_option", lazy( 'access_watcher', 'option_changed' ) );
	add_action( "{$postferry_verb}_post_meta", lazy( 'access_watcher', 'meta_changed' ), 10, 3 );
	add_action( "{$postferry_verb}_term_meta", lazy( 'access_watcher', 'meta_changed' ), 10, 3 );
}
add_action( 'save_post', lazy( 'access_watcher', 'post_changed' ), -1000 );
add_action( 'before_delete_post', lazy( 'access_watcher', 'post_changed' ) );
add_action( 'activated_plugin', lazy( 'recorder', 'request_collection' ), 10, 0 );
add_action( 'deactivated_plugin', lazy( 'recorder', 'request_collection' ), 10, 0 );

// Plugins keep restrictions, counters and parts of posts with SQL of their own, which fires no other hook.
add_filter(
	'query',
	static function ( $sql ) {
		// This sees every query, so it rules out reads at once.
		if ( ! is_string( $sql ) || 0 === strncmp( $sql, 'SELECT', 6 ) || ! preg_match( '/^\s*(?:INSERT|REPLACE|UPDATE|DELETE)\s+(?:IGNORE\s+)?(?:INTO\s+|FROM\s+)?`?(\w+)/i', $sql, $found ) ) {
			return $sql;
		}
		$table  = $found[1];
		$prefix = $GLOBALS['wpdb']->prefix;
		$name   = 0 === strncasecmp( $table, $prefix, strlen( $prefix ) ) ? substr( $table, strlen( $prefix ) ) : '';
		if ( 'postmeta' === $name ) {
			Changes\Volatile_Meta::learn_from_sql( $table, $sql );
		} elseif ( ! preg_match( '/^(?:postferry_\w+|options|posts|terms|term_(?:relationships|taxonomy)|comments|users|(?:term|comment|user)meta)\z/i', $name ) ) {
			Services::access_watcher()->table_changed( $table );
			if ( '' !== $name && did_action( 'init' ) ) {
				Adapters\Tables\Changes::notice( $name, $sql );
			}
		}
		return $sql;
	}
);
