<?php
/**
 * The tab of timed actions.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Actions\Table;
use Postferry\Actions\Wp_Cron;
use Postferry\Storage\Db;

/**
 * Lists the site's actions as the hub has them, with their logs.
 */
final class Actions_Tab {
	/**
	 * Prints the tab.
	 */
	public static function render(): void {
		Assets::mount_point( 'postferry-actions', array( 'wpCron' => Wp_Cron::is_on() ) );
	}

	/**
	 * Registers the routes that its script calls.
	 */
	public static function register_routes(): void {
		$filters = array_fill_keys( array( 'status', 'hook', 'group' ), Routes::TEXT ) + array(
			'offset' => array(
				'type'    => 'integer',
				'minimum' => 0,
				'default' => 0,
			),
		);
		$switch  = array(
			'type'     => 'boolean',
			'required' => true,
		);
		Routes::add( 'actions', $filters, array( self::class, 'page' ) );
		Routes::add( 'actions/run', array( 'id' => Routes::NAME ), Routes::relay( 'actions.run' ) );
		Routes::add( 'actions/cancel', array( 'id' => Routes::NAME ), Routes::relay( 'actions.cancel' ) );
		Routes::add( 'actions/wp-cron', array( 'on' => $switch ), array( self::class, 'switch_wp_cron' ) );
	}

	/**
	 * Returns a page of actions, with times as the site shows them.
	 *
	 * @param array<string, mixed> $args The filters.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function page( array $args, bool $insist ) {
		$page = Hub_Calls::read( 'actions', $args, $insist );
		if ( is_wp_error( $page ) ) {
			return $page;
		}
		$when = static fn( string $time ): string => Hub_Calls::local_time( $time, 'Y-m-d H:i:s' );
		foreach ( $page['actions'] as $index => $action ) {
			$page['actions'][ $index ]['when'] = $when( $action['at'] ?? $action['modified'] );
			$page['actions'][ $index ]['log']  = array_map( static fn( array $note ): array => $note + array( 'when' => $when( $note['time'] ) ), (array) $action['log'] );
		}
		return $page + array( 'unsent' => Db::numbers( 'SELECT COUNT(*) FROM ' . Table::name() . ' WHERE unsent = 1' )[0] );
	}

	/**
	 * Has the hub drive WP-Cron, or stop.
	 *
	 * @param array{on: bool} $args The choice.
	 * @return array{on: bool}
	 */
	public static function switch_wp_cron( array $args ): array {
		update_option( Wp_Cron::OPTION, $args['on'] ? 'yes' : 'no', true );
		return array( 'on' => Wp_Cron::is_on() );
	}
}
