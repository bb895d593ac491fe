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
	 * What each script needs besides common.js. The plugin's own scripts have no "wp-" prefix.
	 */
	private const NEEDS = array(
		'common'         => array( 'wp-a11y', 'wp-api-fetch', 'wp-dom-ready', 'wp-element', 'wp-i18n' ),
		'route-rules'    => array( 'common' ),
		'website-form'   => array( 'route-rules', 'connection' ),
		'connection'     => array( 'common' ),
		'resync'         => array( 'common' ),
		'settings'       => array( 'website-form', 'resync' ),
		'activity'       => array( 'common' ),
		'actions'        => array( 'common' ),
		'post-list'      => array( 'common' ),
		'panel'          => array( 'common', 'wp-components' ),
		'classic-editor' => array( 'panel' ),
		'block-editor'   => array( 'panel', 'wp-data', 'wp-edit-post', 'wp-editor', 'wp-plugins' ),
	);

	/**
	 * Enqueues a script and the style sheet.
	 */
	public static function enqueue( string $name ): void {
		wp_enqueue_script( self::register( $name ) );
		wp_enqueue_style( 'postferry-admin', plugins_url( 'assets/admin.css', \Postferry\PLUGIN_FILE ), array(), \Postferry\VERSION );
	}

	/**
	 * Registers assets/{name}.js with its translations, and returns its handle.
	 *
	 * @param string[] $needs What it depends on, for a script that is not listed above.
	 */
	public static function register( string $name, array $needs = array() ): string {
		$handle = "postferry-$name";
		if ( ! wp_script_is( $handle, 'registered' ) ) {
			$handles = array_map(
				static fn( string $need ): string => isset( self::NEEDS[ $need ] ) ? self::register( $need ) : $need,
				self::NEEDS[ $name ] ?? $needs
			);
			wp_register_script( $handle, plugins_url( "assets/$name.js", \Postferry\PLUGIN_FILE ), $handles, \Postferry\VERSION, true );
			wp_set_script_translations( $handle, 'postferry' );
		}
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
}
