<?php
/**
 * Plugin Name:       Postferry
 * Description:       Keeps posts in step across independent WordPress sites.
 * Version:           0.2.0
 * Requires at least: 6.1
 * Requires PHP:      7.4
 * License:           GPL-2.0-or-later
 * License URI:       https://www.gnu.org/licenses/gpl-2.0.html
 * Text Domain:       postferry
 * Domain Path:       /languages
 *
 * @package Postferry
 */

namespace Postferry;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

const VERSION     = '0.2.0';
const PROTOCOL    = 1;
const PLUGIN_FILE = __FILE__;

require __DIR__ . '/includes/autoload.php';
require __DIR__ . '/includes/functions.php';
require __DIR__ . '/includes/hooks.php';
require __DIR__ . '/includes/admin/hooks.php';
require __DIR__ . '/includes/admin/editor-hooks.php';
require __DIR__ . '/includes/admin/copy-hooks.php';
require __DIR__ . '/includes/actions/hooks.php';
require __DIR__ . '/includes/adapters/hooks.php';
