<?php
/**
 * The base of the field types that plugins add.
 */

namespace Voxel\Post_Types\Fields;

abstract class Base_Post_Field {
	protected $props = array();
	protected $post;

	public function __construct( $post, $props ) {
		$this->post  = $post;
		$this->props = $props + $this->props;
	}

	abstract public function get_models(): array;

	abstract public function sanitize( $value );

	abstract public function validate( $value ): void;

	abstract public function update( $value ): void;

	abstract public function get_value_from_post();

	public function get_key() {
		return $this->props['key'];
	}

	public function get_value() {
		return $this->get_value_from_post();
	}

	protected function get_label_model() {
		return array( 'label' => 'Label' );
	}

	protected function get_key_model() {
		return array( 'label' => 'Key' );
	}
}
