<?php
/**
 * A check against the Voxel that a site really runs.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

use Postferry\Adapters\Local_Copy;
use Postferry\Kinds\Kinds;
use Postferry\Reading;
use Postferry\Services;

/**
 * Has Voxel fill a draft, copies it as a delivery would, and compares what Voxel then reads from both.
 */
final class Self_Check {
	private const TABLES = array(
		'work-hours'     => 'voxel_work_hours',
		'recurring-date' => 'voxel_recurring_dates',
	);

	/**
	 * The drafts to delete.
	 *
	 * @var int[]
	 */
	private array $drafts = array();

	/**
	 * The findings.
	 *
	 * @var array<array{type: string, field: string, result: string, detail: string}>
	 */
	private array $findings = array();

	/**
	 * Checks every post type.
	 *
	 * @return array<array{type: string, field: string, result: string, detail: string}>
	 */
	public static function run(): array {
		$check = new self();
		Services::write_context()->as_hub( static fn() => $check->all_post_types() );
		return $check->findings;
	}

	/**
	 * Checks each post type, and deletes the drafts that it made for that.
	 */
	private function all_post_types(): void {
		foreach ( array_filter( array_keys( Definitions::all() ), 'post_type_exists' ) as $type ) {
			try {
				$this->post_type( $type );
			} catch ( \Throwable $thrown ) {
				$this->note( $type, '', 'differs', $thrown->getMessage() );
			}
			foreach ( array_splice( $this->drafts, 0 ) as $id ) {
				wp_delete_post( $id, true );
			}
		}
	}

	/**
	 * Checks one post type.
	 */
	private function post_type( string $type ): void {
		if ( Profiles::POST_TYPE === $type ) {
			$this->note( $type, '', 'unchecked', __( 'Writing a profile would change an account.', 'postferry' ) );
			return;
		}
		$id      = $this->draft( $type );
		$samples = $this->fill( $type, $id );
		\Voxel\Post::force_get( $id )->set_verified( true );
		$original = Kinds::read_one( 'post', $id );
		$fields   = array_filter( $original->fields, static fn( string $name ): bool => 0 !== strpos( $name, 'optional:' ), ARRAY_FILTER_USE_KEY );
		$write    = Local_Copy::write( $type, 0, $fields, fn( int $copy ) => $this->drafts[] = $copy );

		foreach ( $samples as $key => $expected ) {
			$field = Definitions::of( $type )[ $key ];
			$this->compare( $type, (string) $key, $this->storage_fault( $original, $field, $expected ) ?? $this->copy_fault( $id, $write->id, $field ) );
		}
		$this->compare( $type, __( '(verified)', 'postferry' ), $original->first( 'meta:voxel:verified' ) ? null : __( 'Voxel did not store it in the meta voxel:verified.', 'postferry' ) );
		$missing = array_filter( array( 'expired', 'unpublished', 'rejected' ), static fn( string $status ): bool => ! get_post_status_object( $status ) );
		/* translators: %s is a list of post statuses. */
		$this->compare( $type, __( '(statuses)', 'postferry' ), $missing ? sprintf( __( 'Not registered: %s.', 'postferry' ), implode( ', ', $missing ) ) : null );
		$this->compare( $type, __( '(search index)', 'postferry' ), Index::exists( $type ) ? null : __( 'Voxel has no index table for this type, so its search will find no copy.', 'postferry' ) );
		foreach ( array_unique( $write->warnings ) as $warning ) {
			$this->note( $type, '', 'differs', $warning );
		}
	}

	/**
	 * Has Voxel store a sample in each field.
	 *
	 * @return array<string, mixed> What should be stored, by key.
	 */
	private function fill( string $type, int $id ): array {
		$expected = array();
		foreach ( array_diff_key( Definitions::of( $type ), Definitions::of( $type, 'title', 'description' ) ) as $key => $field ) {
			$sample = Samples::of( $field, fn( string $related ): int => Profiles::POST_TYPE === $related ? 0 : $this->draft( $related ) );
			if ( ! $sample ) {
				/* translators: %s is a field type. */
				$this->note( $type, (string) $key, 'unchecked', sprintf( __( 'There is no sample for this %s field.', 'postferry' ), $field['type'] ) );
				continue;
			}
			try {
				\Voxel\Post::force_get( $id )->get_field( $key )->update( $sample[0] );
				$expected[ $key ] = $sample[1];
			} catch ( \Throwable $thrown ) {
				$this->note( $type, (string) $key, 'differs', $thrown->getMessage() );
			}
		}
		return $expected;
	}

	/**
	 * Says how Voxel stored a sample otherwise than Postferry expects.
	 *
	 * @param array<string, mixed> $field    The definition.
	 * @param mixed                $expected What should be stored.
	 */
	private function storage_fault( Reading $original, array $field, $expected ): ?string {
		$names  = array(
			'taxonomy'      => 'tax:' . ( $field['taxonomy'] ?? '' ),
			'post-relation' => Relations::FIELD . $field['key'],
		);
		$stored = $original->first( $names[ $field['type'] ] ?? "meta:{$field['key']}" );
		if ( '' !== $stored && Samples::holds( is_array( $expected ) ? json_decode( $stored, true ) : $stored, $expected ) ) {
			return null;
		}
		/* translators: 1 and 2 are stored values. */
		return sprintf( __( 'Postferry expected %1$s, and found: %2$s', 'postferry' ), wp_json_encode( $expected ), '' === $stored ? __( 'nothing', 'postferry' ) : $stored );
	}

	/**
	 * Says how the copy's field differs from the original's, as Voxel sees them.
	 *
	 * @param array<string, mixed> $field The definition.
	 */
	private function copy_fault( int $original, int $copy, array $field ): ?string {
		$seen = array();
		foreach ( array( $original, $copy ) as $id ) {
			$value = array( \Voxel\Post::force_get( $id )->get_field( $field['key'] )->get_value() );
			array_walk_recursive( $value, static fn( &$member ) => $member = is_object( $member ) && method_exists( $member, 'get_id' ) ? $member->get_id() : $member );
			$table  = self::TABLES[ $field['type'] ] ?? '';
			$seen[] = wp_json_encode( $value[0] ) . ( '' === $table ? '' : " ($table: " . ( Index::count( $table, $id ) ?? '?' ) . ')' );
		}
		/* translators: 1 and 2 are values. */
		return $seen[0] === $seen[1] ? null : sprintf( __( 'Voxel reads %1$s from the original, and %2$s from the copy.', 'postferry' ), $seen[0], $seen[1] );
	}

	/**
	 * Makes a draft.
	 *
	 * @throws \RuntimeException If WordPress refuses.
	 */
	private function draft( string $type ): int {
		$post = array(
			'post_type'  => $type,
			'post_title' => __( 'Postferry self-check', 'postferry' ),
		);
		$id = wp_insert_post( wp_slash( $post ), true );
		if ( is_wp_error( $id ) ) {
			throw new \RuntimeException( $id->get_error_message() );
		}
		$this->drafts[] = $id;
		return $id;
	}

	/**
	 * Notes the result of a comparison.
	 */
	private function compare( string $type, string $field, ?string $fault ): void {
		$this->note( $type, $field, null === $fault ? 'same' : 'differs', (string) $fault );
	}

	/**
	 * Notes a finding.
	 */
	private function note( string $type, string $field, string $result, string $detail ): void {
		$this->findings[] = compact( 'type', 'field', 'result', 'detail' );
	}
}
