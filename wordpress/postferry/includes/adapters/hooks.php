<?php
/**
 * The hooks of the adapters area.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

defined( 'ABSPATH' ) || exit;
