<?php
/**
 * The hooks of the actions area.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

defined( 'ABSPATH' ) || exit;
