<?php
/**
 * Saving what was edited in the panel.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Failure;
use Postferry\Pairing\Settings;

/**
 * Saves the panel's fields before the post itself, so that the hub never reads the post without them.
 */
final class Panel_Fields {
	public const NONCE = 'postferry_panel_nonce';

	private const REFUSAL = 'postferry_refusal_';

	/**
	 * Lists the fields by name. Each is the REST field "postferry_{name}".
	 *
	 * @return array<string, Panel_Field>
	 */
	private static function all(): array {
		return array(
			'targets' => new Targets_Field(),
			'expiry'  => new Expiry_Field(),
		);
	}

	/**
	 * Lists the fields that a post has.
	 *
	 * @return array<string, Panel_Field>
	 */
	public static function of( \WP_Post $post ): array {
		return array_filter( self::all(), static fn( Panel_Field $field ): bool => $field->applies_to( $post ) );
	}

	/**
	 * Adds the fields to the REST API, through which the block editor saves.
	 */
	public static function register(): void {
		if ( ! Settings::is_paired() ) {
			return;
		}
		$types = array_diff( get_post_types( array( 'show_in_rest' => true ) ), array( 'attachment', 'nav_menu_item', 'wp_template', 'wp_template_part', 'wp_global_styles' ) );
		foreach ( self::all() as $name => $field ) {
			register_rest_field(
				$types,
				"postferry_$name",
				array(
					'schema'          => array( 'context' => array( 'edit' ) ) + $field->schema(),
					'get_callback'    => static fn( array $data ): ?array => self::value( $field, (int) ( $data['id'] ?? 0 ) ),
					'update_callback' => static fn( $value, $post ): ?\WP_Error => $post instanceof \WP_Post ? self::save( $post, $field, $value ) : null,
				)
			);
		}
		foreach ( $types as $type ) {
			add_filter( "rest_pre_insert_$type", array( self::class, 'save_from_rest' ), 10, 2 );
		}
	}

	/**
	 * Saves the fields of a post that exists. Those of a new one are left to their update callbacks.
	 *
	 * @param mixed $prepared The post that is about to be written, or an error.
	 * @return mixed
	 */
	public static function save_from_rest( $prepared, \WP_REST_Request $request ) {
		$post = $prepared instanceof \stdClass && ! empty( $prepared->ID ) ? get_post( $prepared->ID ) : null;
		foreach ( $post ? self::all() : array() as $name => $field ) {
			$error = isset( $request[ "postferry_$name" ] ) ? self::save( $post, $field, $request[ "postferry_$name" ] ) : null;
			if ( $error ) {
				return $error;
			}
		}
		return $prepared;
	}

	/**
	 * Saves the fields that the form of the classic editor or Quick Edit holds. A refusal does not stop the post's save.
	 */
	public static function save_from_form(): void {
		$post = get_post( absint( $_POST['post_ID'] ?? 0 ) );
		if ( ! $post || ! is_string( $_POST['postferry_fields'] ?? null ) || ! wp_verify_nonce( sanitize_key( $_POST[ self::NONCE ] ?? '' ), self::NONCE . $post->ID ) ) {
			return;
		}
		// A preview submits the form too.
		if ( 'dopreview' === sanitize_key( $_POST['wp-preview'] ?? '' ) ) {
			return;
		}
		$edits = (array) json_decode( wp_unslash( $_POST['postferry_fields'] ), true ); // phpcs:ignore WordPress.Security.ValidatedSanitizedInput -- save() checks it against the schema.
		foreach ( array_intersect_key( self::all(), $edits ) as $name => $field ) {
			$error = self::save( $post, $field, $edits[ $name ] );
			if ( $error ) {
				set_transient( self::REFUSAL . get_current_user_id() . "_$post->ID", $error->get_error_message(), MINUTE_IN_SECONDS );
			}
		}
	}

	/**
	 * Returns, once, why the classic editor's last save left a field as it was, or "".
	 */
	public static function take_refusal( \WP_Post $post ): string {
		$key     = self::REFUSAL . get_current_user_id() . "_$post->ID";
		$refusal = (string) get_transient( $key );
		if ( '' !== $refusal ) {
			delete_transient( $key );
		}
		return $refusal;
	}

	/**
	 * Returns a field's value, or null if the post does not have the field.
	 *
	 * @return array<string, mixed>|null
	 */
	private static function value( Panel_Field $field, int $post_id ): ?array {
		$post = $post_id ? get_post( $post_id ) : null;
		try {
			return $post && $field->applies_to( $post ) ? $field->value( $post ) : null;
		} catch ( Failure $ignored ) {
			return null;
		}
	}

	/**
	 * Checks a value, and stores it if it differs.
	 *
	 * @param mixed $value What was sent.
	 */
	private static function save( \WP_Post $post, Panel_Field $field, $value ): ?\WP_Error {
		if ( ! $field->applies_to( $post ) || ! current_user_can( 'edit_post', $post->ID ) ) {
			return null;
		}
		$valid = rest_validate_value_from_schema( $value, $field->schema(), 'Postferry' );
		if ( is_wp_error( $valid ) ) {
			return $valid;
		}
		$value = (array) rest_sanitize_value_from_schema( $value, $field->schema() );
		try {
			return $value === $field->value( $post ) ? null : $field->save( $post, $value );
		} catch ( Failure $failure ) {
			return new \WP_Error( 'postferry_failure', $failure->getMessage(), array( 'status' => 500 ) );
		}
	}
}
