<?php
/**
 * Loads Postferry\Rest\Read_Route from rest/class-read-route.php, and so on.
 *
 * @package Postferry
 */

namespace Postferry;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

spl_autoload_register(
	static function ( string $name ): void {
		if ( 0 !== strpos( $name, __NAMESPACE__ . '\\' ) ) {
			return;
		}
		$parts   = array_slice( explode( '\\', strtolower( strtr( $name, '_', '-' ) ) ), 1 );
		$file    = 'class-' . array_pop( $parts ) . '.php';
		$parts[] = $file;
		$path    = __DIR__ . '/' . implode( '/', $parts );
		if ( is_file( $path ) ) {
			require $path;
		}
	}
);
