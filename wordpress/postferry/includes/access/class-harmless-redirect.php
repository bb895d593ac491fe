<?php
/**
 * A redirect that hides nothing.
 *
 * @package Postferry
 */

namespace Postferry\Access;

/**
 * Leaves a callback that was about to redirect and end PHP, so that the callbacks after it are still heard.
 */
final class Harmless_Redirect extends \Error {}
