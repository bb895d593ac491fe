<?php
/**
 * The "Crossposter" field type.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Voxel;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

/**
 * A switcher, as the plugin Voxel Crossposter offers it. Its key can be a route's "switch". Load it only once Voxel's base class exists.
 */
final class Crossposter_Field extends \Voxel\Post_Types\Fields\Base_Post_Field {
	/**
	 * The settings of a new field.
	 *
	 * @var array<string, mixed>
	 */
	protected $props = array(
		'type'  => 'crossposter',
		'label' => 'Crossposter',
	);

	/**
	 * Lists the settings that Voxel's post type editor shows.
	 *
	 * @return array<string, mixed>
	 */
	public function get_models(): array {
		return array(
			'label' => $this->get_label_model(),
			'key'   => $this->get_key_model(),
		);
	}

	/**
	 * Reads what a form has sent.
	 *
	 * @param mixed $value Any value.
	 */
	public function sanitize( $value ): bool {
		return filter_var( $value, FILTER_VALIDATE_BOOLEAN );
	}

	/**
	 * Accepts both states.
	 *
	 * @param mixed $value A sanitized value.
	 */
	public function validate( $value ): void {}

	/**
	 * Stores it as Voxel's own switcher does: 1, or no row.
	 *
	 * @param mixed $value A sanitized value.
	 */
	public function update( $value ): void {
		if ( $value ) {
			update_post_meta( $this->post->get_id(), $this->get_key(), 1 );
		} else {
			delete_post_meta( $this->post->get_id(), $this->get_key() );
		}
	}

	/**
	 * Tells whether it is on.
	 */
	public function get_value_from_post(): bool {
		return (bool) get_post_meta( $this->post->get_id(), $this->get_key(), true );
	}

	/**
	 * Has the front-end form draw it as its own switcher, since the form has no component for other types.
	 *
	 * @return array<string, mixed>
	 */
	public function get_frontend_config(): array {
		return array( 'type' => 'switcher' ) + (array) parent::get_frontend_config();
	}
}
