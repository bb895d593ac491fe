<?php
/**
 * The hooks of the media area.
 *
 * @package Postferry
 */

namespace Postferry\Media;

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

add_action( 'rest_api_init', array( Transfer::class, 'register' ) );
add_action( 'delete_attachment', array( Index::class, 'forget_attachment' ) );
add_action( 'postferry_sweep_staging', array( Staging::class, 'sweep' ) );
