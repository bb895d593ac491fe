<?php
/**
 * A value that the panel edits.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

/**
 * One value of a post that is edited in the panel and saved with the post, in both editors.
 */
abstract class Panel_Field {
	/**
	 * Returns the JSON Schema of the value, which is an object.
	 *
	 * @return array<string, mixed>
	 */
	abstract public function schema(): array;

	/**
	 * Tells whether a post has this field.
	 */
	abstract public function applies_to( \WP_Post $post ): bool;

	/**
	 * Returns a post's value.
	 *
	 * @return array<string, mixed>
	 */
	abstract public function value( \WP_Post $post ): array;

	/**
	 * Stores a changed value that fits the schema. It runs before the post's own row is
	 * written, so the post may still be an auto-draft. The user may edit the post.
	 *
	 * @param array<string, mixed> $value The new value.
	 * @return \WP_Error|null Why the value is refused.
	 */
	abstract public function save( \WP_Post $post, array $value ): ?\WP_Error;

	/**
	 * Enqueues the script that adds the field's section to the panel.
	 */
	public function enqueue(): void {}
}
