<?php
/**
 * What holds for every plugin, with a rule or without.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Adapter;
use Postferry\Adapters\Embeds\Gallery_Pictures;
use Postferry\Adapters\Embeds\Markup;
use Postferry\Adapters\Embeds\Named_Embeds;
use Postferry\Adapters\Embeds\Secrets;
use Postferry\Adapters\Embeds\Unlisted_Embeds;
use Postferry\Adapters\Tables\Row_Numbers;
use Postferry\Adapters\Tables\Unlisted_Tables;
use Postferry\Items\Outgoing_Filter;
use Postferry\Items\Site_Local;
use Postferry\Pairing\Settings;
use Postferry\Reading;
use Postferry\Rules\Embedded_Types;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Finds what a post embeds, translates row numbers, and keeps an embedded item's secrets home.
 */
final class Any_Plugin extends Adapter implements Outgoing_Filter {
	/**
	 * Has no name, and so no place in a connection test.
	 */
	public function name(): string {
		return '';
	}

	/**
	 * Applies everywhere.
	 */
	public function is_active(): bool {
		return true;
	}

	/**
	 * Keeps home what belongs to a plugin that has left its data on the item.
	 */
	public function read( Reading $item ): void {
		Site_Local::withhold_marked( $item );
	}

	/**
	 * Gives a post the form in which it travels.
	 */
	public function before_sending( Reading $item ): void {
		if ( 'post' !== $item->kind ) {
			return;
		}
		if ( '' !== Embedded_Types::scope( $item->type ) && ! self::is_sent_whole( $item->type ) ) {
			Secrets::withhold( $item );
			self::leave_children( $item );
		}
		$attributes = Markup::attributes( $item );
		Unlisted_Embeds::declare_in( $item, $attributes );
		Named_Embeds::attach_to( $item, $attributes );
		Gallery_Pictures::declare_in( $item );
		Unlisted_Tables::warn_of( $item );
		Row_Numbers::send( $item );
	}

	/**
	 * Gives a write the form in which this site stores it.
	 */
	public function prepare( Writing $write ): void {
		if ( 'post' === $write->kind ) {
			Secrets::restore( $write );
			Row_Numbers::receive( $write );
		}
	}

	/**
	 * Tells whether the route to every target names a type. All get the same reading, so one route's choice is not enough.
	 */
	private static function is_sent_whole( string $type ): bool {
		$pairing = Settings::pairing();
		$unnamed = array_filter( $pairing['targets'], static fn( array $target ): bool => ! in_array( $type, $target['types'], true ) );
		return in_array( $type, $pairing['send_types'], true ) && ! $unnamed;
	}

	/**
	 * Keeps home the children of an embedded item that no rule makes its parts: they may be what visitors sent.
	 */
	private static function leave_children( Reading $item ): void {
		global $wpdb;
		$parts = array_filter( $item->fields['attached'] ?? array(), static fn( string $id ): bool => 'attachment' !== get_post_type( (int) $id ) );
		$item->set( 'attached', $parts );
		$types = Db::rows( "SELECT DISTINCT post_type FROM $wpdb->posts WHERE post_parent = %d AND ID NOT IN (" . Db::ids( array_merge( array( 0 ), $parts ) ) . ") AND post_status = 'publish'", $item->id );
		foreach ( array_filter( array_map( 'get_post_type_object', array_column( $types, 'post_type' ) ) ) as $type ) {
			if ( ! $type->_builtin && ! Embedded_Types::stays_home( $type ) ) {
				$item->warn( "Its child posts of the type \"$type->name\" travel only if a route carries that type." );
			}
		}
	}
}
