<?php
/**
 * The hooks of the adapters area.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}
