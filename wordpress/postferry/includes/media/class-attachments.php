<?php
/**
 * The files of attachments.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Adapter;

/**
 * Reads and writes the "file" field of attachments.
 */
final class Attachments extends Adapter {
	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'media';
	}

	/**
	 * Every site has a media library.
	 */
	public function is_active(): bool {
		return true;
	}
}
