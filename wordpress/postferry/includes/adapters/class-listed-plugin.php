<?php
/**
 * A plugin that a rule file describes.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Adapter;
use Postferry\Adapters\Embeds\Members;
use Postferry\Adapters\Tables\Carried_Table;
use Postferry\Adapters\Tables\Catalog;
use Postferry\Adapters\Tables\Option_Numbering;
use Postferry\Items\Outgoing_Filter;
use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Carries out the sections "embeds", "tables" and "local_tables" of one file. Its fields start with the plugin's slug.
 */
final class Listed_Plugin extends Adapter implements Outgoing_Filter {
	private string $slug;
	private Members $members;

	/**
	 * The rule file.
	 *
	 * @var array<string, mixed>
	 */
	private array $rules;

	/**
	 * The tables whose rows travel.
	 *
	 * @var Carried_Table[]
	 */
	private array $tables;

	/**
	 * Takes a rule file.
	 *
	 * @param array<string, mixed> $rules Its contents.
	 */
	public function __construct( string $slug, array $rules ) {
		$this->slug    = $slug;
		$this->rules   = $rules + array( 'name' => $slug ) + array_fill_keys( array( 'embeds', 'tables', 'local_tables', 'numbers' ), array() );
		$this->members = new Members( $slug, $this->rules['embeds'] );
		$this->tables  = array_map( static fn( array $rule ): Carried_Table => new Carried_Table( $slug, $rule ), $this->rules['tables'] );
	}

	/**
	 * Makes one for each active plugin's file.
	 *
	 * @return self[]
	 */
	public static function all(): array {
		$rules = Active_Rules::all();
		return array_map( static fn( $slug ): self => new self( (string) $slug, $rules[ $slug ] ), array_keys( $rules ) );
	}

	/**
	 * Lets the copy of a form or slider share a slug such as "contact-form-1". A listed type with no pages is never found by it.
	 *
	 * @param string|null $override The slug that another filter has chosen.
	 * @param mixed       $id       The post's ID.
	 * @param mixed       $status   Its status.
	 */
	public static function keep_slug( $override, string $slug, $id, $status, string $type ): ?string {
		$is_listed = in_array( $type, array_column( Active_Rules::section( 'embeds' ), 'type' ), true );
		return $is_listed && ! is_post_type_viewable( $type ) ? $slug : $override;
	}

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return $this->slug;
	}

	/**
	 * Tells whether the file has anything for the plugin to do.
	 */
	public function is_active(): bool {
		return $this->rules['embeds'] || $this->rules['tables'] || $this->rules['local_tables'] || $this->rules['numbers'];
	}

	/**
	 * Reports the plugin's name, and what it cannot send.
	 *
	 * @return array{title: string, stays_home: string[]}
	 */
	public function report(): array {
		return array(
			'title'      => $this->rules['name'],
			'stays_home' => array_column( array_merge( $this->rules['local_tables'], $this->rules['numbers'] ), 'holds' ),
		);
	}

	/**
	 * Adds a post's parts and rows.
	 */
	public function read( Reading $item ): void {
		if ( 'post' !== $item->kind ) {
			return;
		}
		$this->members->read( $item );
		foreach ( $this->tables as $table ) {
			$table->read( $item );
		}
	}

	/**
	 * Warns of the post's rows in tables that do not travel.
	 */
	public function before_sending( Reading $item ): void {
		foreach ( 'post' === $item->kind ? $this->rules['local_tables'] : array() as $rule ) {
			$table  = Catalog::find( $rule['table'] );
			$number = isset( $rule['number_meta'] ) ? (int) get_post_meta( $item->id, $rule['number_meta'], true ) : $item->id;
			if ( $table && $number && Db::rows( 'SELECT 1 FROM ' . Db::name( $table ) . ' WHERE ' . Db::name( $rule['key'] ) . ' = %d LIMIT 1', $number ) ) {
				$item->warn( "The post's {$rule['holds']} in {$this->rules['name']} do not travel." );
			}
		}
	}

	/**
	 * Takes the owner and the rows out of a write.
	 */
	public function prepare( Writing $write ): void {
		$this->members->prepare( $write );
		foreach ( 'post' === $write->kind ? $this->tables : array() as $table ) {
			$table->prepare( $write );
		}
	}

	/**
	 * Ties a part to its owner, and gives a new item the plugin's own number.
	 */
	public function store( Writing $write ): void {
		$this->members->store( $write );
		foreach ( $this->rules['numbers'] as $rule ) {
			if ( isset( $rule['option'] ) && $rule['type'] === $write->type ) {
				( new Option_Numbering( $rule ) )->assign( $write->id );
			}
		}
	}

	/**
	 * Stores the rows, now that the plugin's own hooks have made theirs.
	 */
	public function written( Writing $write ): void {
		foreach ( 'post' === $write->kind ? $this->tables : array() as $table ) {
			$table->write( $write );
		}
	}
}
