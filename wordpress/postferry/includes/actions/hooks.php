<?php
/**
 * The hooks of the actions area.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}
