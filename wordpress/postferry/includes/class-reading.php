<?php
/**
 * An item as it is stored.
 *
 * @package Postferry
 */

namespace Postferry;

/**
 * The fields of one item. Adapters add to it and take from it.
 */
final class Reading {
	/**
	 * "post", "term" or "file".
	 */
	public string $kind;
	public int $id;

	/**
	 * The post type, "term:{taxonomy}" or "file:".
	 */
	public string $type;

	/**
	 * The rows of each field, as the bytes that the database holds.
	 *
	 * @var array<string, string[]>
	 */
	public array $fields;

	/**
	 * Reference rules, in the form that docs/reference/configuration.md gives.
	 *
	 * @var array<array<string, string>>
	 */
	public array $hints = array();

	/**
	 * Which of a meta field's empty rows are NULL, by field. The first empty row is 0.
	 *
	 * @var array<string, int[]>
	 */
	public array $nulls = array();

	/**
	 * What cannot travel, and why.
	 *
	 * @var string[]
	 */
	public array $warnings = array();

	/**
	 * Fields that were left out, as keys. They do not count as deleted.
	 *
	 * @var array<string, bool>
	 */
	public array $withheld = array();

	/**
	 * Starts the reading of an item that exists.
	 *
	 * @param array<string, string[]> $fields Its fields.
	 */
	public function __construct( string $kind, int $id, string $type, array $fields = array() ) {
		$this->kind   = $kind;
		$this->id     = $id;
		$this->type   = $type;
		$this->fields = $fields + array(
			'type' => array( $type ),
			'life' => array( 'live' ),
		);
	}

	/**
	 * Returns a field's first row, or "".
	 */
	public function first( string $field ): string {
		return $this->fields[ $field ][0] ?? '';
	}

	/**
	 * Sets a field. The same stored state must always give the same rows.
	 *
	 * @param array<int|string> $rows Its rows.
	 */
	public function set( string $field, array $rows ): void {
		$this->fields[ $field ] = array_map( 'strval', array_values( $rows ) );
	}

	/**
	 * Keeps a field from travelling, without deleting it on other sites.
	 */
	public function remove( string $field ): void {
		unset( $this->fields[ $field ] );
		$this->withheld[ $field ] = true;
	}

	/**
	 * Leaves out a field that cannot be read now, and says why.
	 */
	public function fail( string $field, string $warning ): void {
		$this->remove( $field );
		$this->warn( $warning );
	}

	/**
	 * Adds a reference rule.
	 *
	 * @param array<string, mixed> $hint The rule; see docs/reference/configuration.md.
	 */
	public function hint( array $hint ): void {
		$this->hints[] = $hint;
	}

	/**
	 * Names child posts that travel with this one.
	 *
	 * @param int[] $ids Their IDs.
	 */
	public function attach( array $ids ): void {
		if ( $ids ) {
			$this->set( 'attached', array_unique( array_merge( $this->fields['attached'] ?? array(), $ids ) ) );
		}
	}

	/**
	 * Tells the editor and the operator of something that does not travel.
	 */
	public function warn( string $warning ): void {
		$this->warnings[] = $warning;
	}
}
