<?php
/**
 * Plugin Name: A plugin with faults to detect
 */

function sample_warning() {
	return array()['missing'];
}

function sample_misuse() {
	_doing_it_wrong( __FUNCTION__, 'On purpose.', '1.0' );
}
