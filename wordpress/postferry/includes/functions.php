<?php
/**
 * The public functions. See docs/php-api.md.
 *
 * @package Postferry
 */

defined( 'ABSPATH' ) || exit;
