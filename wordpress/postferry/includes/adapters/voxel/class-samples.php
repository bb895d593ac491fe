<?php
/**
 * Values for the self-check.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

/**
 * Makes a value for each field type: as Voxel's update() takes it, and as Postferry expects to find it stored.
 */
final class Samples {
	private const TEXTS = array(
		'text'       => 'Café "Ferry"',
		'texteditor' => '<p>Café "Ferry"</p>',
		'phone'      => '+1 555 0100',
		'email'      => 'check@example.org',
		'url'        => 'https://example.org/check',
		'number'     => 7,
		'color'      => '#336699',
		'date'       => '2031-05-06',
		'time'       => '09:30',
		'timezone'   => 'Europe/Lisbon',
	);

	private const STRUCTURES = array(
		'location'       => '{"address":"1 Quay Street","map_picker":false,"latitude":38.70775,"longitude":-9.13659}',
		'work-hours'     => '[{"days":["mon","tue"],"status":"hours","hours":[{"from":"09:00","to":"17:00"}]}]',
		'recurring-date' => '[{"start":"2031-05-06 10:00:00","end":"2031-05-06 12:00:00"}]',
	);

	/**
	 * Returns a sample, or null if there is none for the field.
	 *
	 * @param array<string, mixed>  $field A definition.
	 * @param callable(string): int $draft Makes a draft of a post type.
	 * @return array{mixed, mixed}|null What to give Voxel, and what it should store, with JSON decoded.
	 */
	public static function of( array $field, callable $draft ): ?array {
		$type = $field['type'];
		if ( isset( self::TEXTS[ $type ] ) || isset( self::STRUCTURES[ $type ] ) ) {
			$value = self::TEXTS[ $type ] ?? json_decode( self::STRUCTURES[ $type ], true );
			return array( $value, 'date' === $type && ! empty( $field['enable_timepicker'] ) ? null : $value );
		}
		switch ( $type ) {
			case 'switcher':
				return array( true, '1' );
			case 'select':
			case 'multiselect':
				$choices = array_slice( array_column( (array) ( $field['choices'] ?? array() ), 'value' ), 0, 1 );
				return $choices ? array_fill( 0, 2, 'select' === $type ? $choices[0] : $choices ) : null;
			case 'image':
			case 'file':
				$file = array(
					'source'  => 'existing',
					'file_id' => (int) current( get_posts( 'post_type=attachment&post_mime_type=image&numberposts=1&fields=ids' ) ),
				);
				return $file['file_id'] ? array( array( $file ), $file['file_id'] ) : null;
			case 'taxonomy':
				$terms = taxonomy_exists( $field['taxonomy'] ?? '' ) ? get_terms( "taxonomy={$field['taxonomy']}&hide_empty=0&parent=0&number=1" ) : array();
				return is_array( $terms ) && $terms ? array( array( current( $terms )->slug ), current( $terms )->term_id ) : null;
			case 'post-relation':
				$types = array_filter( (array) ( $field['post_types'] ?? array() ), 'post_type_exists' );
				$id    = $types ? $draft( (string) current( $types ) ) : 0;
				return $id ? array( array( $id ), $id ) : null;
			case 'repeater':
				return self::row( $field, $draft );
		}
		return null;
	}

	/**
	 * Tells whether a stored value holds the expected one. Voxel may add members, and keep one ID in a list.
	 *
	 * @param mixed $stored   The stored value, decoded.
	 * @param mixed $expected The sample's, or null for anything.
	 */
	public static function holds( $stored, $expected ): bool {
		if ( ! is_array( $expected ) ) {
			$stored = is_int( $expected ) && is_array( $stored ) && 1 === count( $stored ) ? current( $stored ) : $stored;
			return null === $expected || ( ! is_array( $stored ) && (string) $stored === (string) $expected );
		}
		foreach ( $expected as $key => $member ) {
			if ( ! is_array( $stored ) || ! self::holds( $stored[ $key ] ?? null, $member ) ) {
				return false;
			}
		}
		return true;
	}

	/**
	 * Returns a repeater's sample, of one row.
	 *
	 * @param array<string, mixed>  $field Its definition.
	 * @param callable(string): int $draft As for of().
	 * @return array{mixed, mixed}|null
	 */
	private static function row( array $field, callable $draft ): ?array {
		$given    = array();
		$expected = array();
		foreach ( Definitions::children( $field ) as $key => $child ) {
			$sample = self::of( $child, $draft );
			if ( $sample ) {
				$given[ $key ] = $sample[0];
				// Postferry copies a row's terms as they stand, which is right only for slugs.
				$expected[ $key ] = 'taxonomy' === $child['type'] ? $sample[0] : $sample[1];
			}
		}
		return $given ? array( array( $given ), array( $expected ) ) : null;
	}
}
