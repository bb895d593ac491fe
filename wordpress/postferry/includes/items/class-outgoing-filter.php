<?php
/**
 * The last word on what leaves a site.
 *
 * @package Postferry
 */

namespace Postferry\Items;

use Postferry\Reading;

/**
 * An adapter that also sees an item just before the hub gets it.
 */
interface Outgoing_Filter {
	/**
	 * Adds references and warnings, or gives fields the form in which they travel.
	 *
	 * Unlike read(), it does not run when a post is saved, and nothing that it does is fingerprinted.
	 */
	public function before_sending( Reading $item ): void;
}
