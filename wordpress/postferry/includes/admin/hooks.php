<?php
/**
 * The hooks of the admin area.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

defined( 'ABSPATH' ) || exit;
