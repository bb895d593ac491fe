<?php
/**
 * The scripts and styles of the screens.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * Enqueues the files of the assets folder with what they depend on.
 */
final class Assets {
	/**
	 * What each script needs. The plugin's own scripts have no "wp-" prefix, and add what they offer to window.postferry.
	 */
	private const NEEDS = array(
		// Shared.
		'remote'         => array( 'wp-api-fetch', 'wp-element', 'wp-i18n' ),
		'components'     => array( 'remote', 'wp-dom-ready' ),
		'conflicts'      => array( 'components' ),
		'copies'         => array( 'components' ),
		'target-picker'  => array( 'copies' ),
		'dialog'         => array( 'components' ),
		// The Settings tab.
		'settings'       => array( 'websites', 'resync' ),
		'websites'       => array( 'website-form', 'website-row', 'website-tests' ),
		'website-row'    => array( 'connection' ),
		'website-tests'  => array( 'components' ),
		'website-form'   => array( 'route-rules', 'connection', 'approval' ),
		'approval'       => array( 'components' ),
		'route-rules'    => array( 'pickers', 'option-sources' ),
		'pickers'        => array( 'form-rows' ),
		'option-sources' => array( 'components', 'wp-html-entities' ),
		'form-rows'      => array( 'components' ),
		'connection'     => array( 'components' ),
		'resync'         => array( 'components', 'wp-a11y' ),
		// The other tabs, and post lists.
		'activity'       => array( 'conflicts' ),
		'senders'        => array( 'components' ),
		'inbox'          => array( 'inbox-entry' ),
		'inbox-entry'    => array( 'components' ),
		'references'     => array( 'components' ),
		'actions'        => array( 'components' ),
		'dashboard'      => array( 'components' ),
		'post-list'      => array( 'copies', 'dialog' ),
		'list-targets'   => array( 'post-list', 'target-picker' ),
		// The editors.
		'open-editor'    => array( 'jquery', 'wp-api-fetch', 'wp-dom-ready' ),
		'panel'          => array( 'conflicts', 'target-picker', 'wp-components' ),
		'expiry'         => array( 'panel' ),
		'copy-edits'     => array( 'panel' ),
		'classic-editor' => array( 'panel' ),
		'block-editor'   => array( 'panel', 'wp-data', 'wp-edit-post', 'wp-editor', 'wp-plugins' ),
	);

	/**
	 * Enqueues a script, the shared style sheet, and assets/{name}.css if there is one.
	 */
	public static function enqueue( string $name ): void {
		wp_enqueue_script( self::register( $name ) );
		self::enqueue_style( 'admin' );
		self::enqueue_style( $name );
	}

	/**
	 * Enqueues assets/{name}.css, if there is one.
	 */
	public static function enqueue_style( string $name ): void {
		if ( is_file( plugin_dir_path( \Postferry\PLUGIN_FILE ) . "assets/$name.css" ) ) {
			wp_enqueue_style( "postferry-$name", plugins_url( "assets/$name.css", \Postferry\PLUGIN_FILE ), array(), self::version( "$name.css" ) );
		}
	}

	/**
	 * Registers assets/{name}.js with its translations, and returns its handle.
	 */
	private static function register( string $name ): string {
		$handle = "postferry-$name";
		if ( ! wp_script_is( $handle, 'registered' ) ) {
			$handles = array_map(
				static fn( string $need ): string => isset( self::NEEDS[ $need ] ) ? self::register( $need ) : $need,
				self::NEEDS[ $name ]
			);
			wp_register_script( $handle, plugins_url( "assets/$name.js", \Postferry\PLUGIN_FILE ), $handles, self::version( "$name.js" ), true );
			wp_set_script_translations( $handle, 'postferry' );
		}
		return $handle;
	}

	/**
	 * Registers assets/{name}.js, which finds its settings in window.{variable}, and returns its handle.
	 *
	 * @param array<string, mixed> $settings What the script is told.
	 */
	public static function configure( string $name, string $variable, array $settings ): string {
		$handle = self::register( $name );
		wp_add_inline_script( $handle, "window.$variable = " . wp_json_encode( $settings, JSON_HEX_TAG | JSON_HEX_AMP ) . ';', 'before' );
		return $handle;
	}

	/**
	 * Prints the element that a script renders into.
	 *
	 * @param array<string, mixed> $props What the script's component receives.
	 */
	public static function mount_point( string $id, array $props = array() ): void {
		// esc_attr() leaves entities alone, so an ampersand must not reach it.
		printf(
			'<div id="%s" data-props="%s"><p class="hide-if-js">%s</p></div>',
			esc_attr( $id ),
			esc_attr( (string) wp_json_encode( (object) $props, JSON_HEX_AMP ) ),
			esc_html__( 'This part of Postferry needs JavaScript.', 'postferry' )
		);
	}

	/**
	 * Returns a file's version for browsers' caches. Two builds of the plugin can have the same version number.
	 */
	private static function version( string $file ): string {
		return \Postferry\VERSION . '.' . filemtime( plugin_dir_path( \Postferry\PLUGIN_FILE ) . "assets/$file" );
	}
}
