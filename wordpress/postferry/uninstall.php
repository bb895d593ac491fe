<?php
/**
 * Removes the plugin's tables, options and bookkeeping from every site. Posts, terms, media and users stay.
 *
 * @package Postferry
 */

if ( ! defined( 'WP_UNINSTALL_PLUGIN' ) ) {
	exit;
}

require_once __DIR__ . '/includes/autoload.php';

Postferry\Uninstaller::run();
