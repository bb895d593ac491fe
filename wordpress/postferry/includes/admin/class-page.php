<?php
/**
 * The page under Settings.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;

/**
 * Frames the tabs of the Postferry page. Whatever comes from the hub is filled in by a script.
 */
final class Page {
	public const CAPABILITY = 'manage_options';

	private const SLUG = 'postferry';

	/**
	 * Adds the page to the menu.
	 */
	public static function add(): void {
		$title = __( 'Postferry', 'postferry' );
		add_options_page( $title, $title, self::CAPABILITY, self::SLUG, array( self::class, 'render' ) );
	}

	/**
	 * Returns the address of a tab.
	 */
	public static function url( string $tab = 'settings' ): string {
		return admin_url( 'options-general.php?page=' . self::SLUG . "&tab=$tab" );
	}

	/**
	 * Puts a link to the page in the plugin's row on the Plugins screen.
	 *
	 * @param string[] $links The row's links.
	 * @return string[]
	 */
	public static function add_plugin_link( array $links ): array {
		if ( current_user_can( self::CAPABILITY ) ) {
			array_unshift( $links, sprintf( '<a href="%s">%s</a>', esc_url( self::url() ), esc_html__( 'Settings', 'postferry' ) ) );
		}
		return $links;
	}

	/**
	 * Loads the script of the current tab.
	 */
	public static function enqueue( ?string $screen ): void {
		if ( 'settings_page_' . self::SLUG === $screen ) {
			Assets::enqueue( self::current_tab() );
		}
	}

	/**
	 * Prints the page.
	 */
	public static function render(): void {
		$current = self::current_tab();
		printf( '<div class="wrap postferry-page"><h1>%s</h1><hr class="wp-header-end">', esc_html__( 'Postferry', 'postferry' ) );
		printf( '<nav class="nav-tab-wrapper wp-clearfix" aria-label="%s">', esc_attr__( 'Postferry screens', 'postferry' ) );
		foreach ( self::tabs() as $name => list( $label ) ) {
			printf(
				'<a href="%s" %s>%s</a>',
				esc_url( self::url( $name ) ),
				$name === $current ? 'class="nav-tab nav-tab-active" aria-current="page"' : 'class="nav-tab"',
				esc_html( $label )
			);
		}
		echo '</nav>';
		self::tabs()[ $current ][1]();
		echo '</div>';
	}

	/**
	 * Tells whether the site can call its hub.
	 */
	public static function has_hub(): bool {
		return Settings::is_paired() && '' === Settings::moved();
	}

	/**
	 * Lists each tab's label and what prints it. A tab's script has the tab's name.
	 *
	 * @return array<string, array{string, callable}>
	 */
	private static function tabs(): array {
		$tabs = array( 'settings' => array( __( 'Settings', 'postferry' ), array( Settings_Tab::class, 'render' ) ) );
		if ( self::has_hub() ) {
			$tabs['senders']    = array( __( 'Senders', 'postferry' ), array( Senders_Tab::class, 'render' ) );
			$tabs['activity']   = array( __( 'Activity', 'postferry' ), array( Activity::class, 'render' ) );
			$tabs['references'] = array( __( 'References', 'postferry' ), array( References_Tab::class, 'render' ) );
			$tabs['actions']    = array( __( 'Timed actions', 'postferry' ), array( Actions_Tab::class, 'render' ) );
		}
		return $tabs;
	}

	/**
	 * Returns the tab that the address names, or the first.
	 */
	private static function current_tab(): string {
		$tab = filter_input( INPUT_GET, 'tab' );
		return is_string( $tab ) && isset( self::tabs()[ $tab ] ) ? $tab : 'settings';
	}
}
