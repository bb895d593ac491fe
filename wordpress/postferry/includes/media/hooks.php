<?php
/**
 * The hooks of the media area.
 *
 * @package Postferry
 */

namespace Postferry\Media;

defined( 'ABSPATH' ) || exit;
