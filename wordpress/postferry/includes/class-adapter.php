<?php
/**
 * The interface for integrations. See docs/reference/php-api.md.
 *
 * @package Postferry
 */

namespace Postferry;

/**
 * Teaches Postferry another plugin's data. Register one with the filter "postferry_adapters".
 *
 * Every method but the first two is optional. One that throws a Failure fails that item alone.
 */
abstract class Adapter {
	/**
	 * Names the adapter in reports, and prefixes the fields it defines.
	 */
	abstract public function name(): string;

	/**
	 * Tells whether the plugin or theme is there. Nothing else is called if it is not.
	 */
	abstract public function is_active(): bool;

	/**
	 * Returns what a connection test should know, such as a version or field definitions.
	 *
	 * @return array<string, mixed>
	 */
	public function report(): array {
		return array();
	}

	/**
	 * Lists meta keys of posts or terms that neither leave nor enter a site. "*" matches any run of characters.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array();
	}

	/**
	 * Lists taxonomies that neither leave nor enter a site.
	 *
	 * @return string[]
	 */
	public function local_taxonomies(): array {
		return array();
	}

	/**
	 * Adds or removes fields, hints and children. It runs for every scan, and must change nothing on the site.
	 */
	public function read( Reading $item ): void {}

	/**
	 * Returns the ID of an existing item that is the one being written, or 0. Asked only before creating one.
	 */
	public function adopt( Writing $write ): int {
		return 0;
	}

	/**
	 * Tells whether an item that matches by slug and date may be adopted.
	 */
	public function may_adopt( Writing $write, int $id ): bool {
		return true;
	}

	/**
	 * Changes fields or takes them over, before anything is checked or written.
	 */
	public function prepare( Writing $write ): void {}

	/**
	 * Stores data once the item has its ID, meta and terms, and before WordPress runs the hooks for a saved post.
	 */
	public function store( Writing $write ): void {}

	/**
	 * Finishes after those hooks: writes through another plugin's API, reindexes, clears caches.
	 */
	public function written( Writing $write ): void {}
}
