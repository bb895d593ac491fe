<?php
/**
 * Shared by all sites. nginx, or the environment, names the folder of the one being served.
 */

define( 'WPSITE_DIR', $_SERVER['WPSITE_DIR'] );

$wpsite_constants = json_decode( file_get_contents( WPSITE_DIR . '/constants.json' ), true ) + array(
	'DB_USER'                        => 'root',
	'DB_PASSWORD'                    => '',
	'DB_CHARSET'                     => 'utf8mb4',
	'DB_COLLATE'                     => '',
	'WP_CONTENT_DIR'                 => WPSITE_DIR . '/wp-content',
	'WP_ENVIRONMENT_TYPE'            => 'local', // Allows Application Passwords without TLS.
	'WP_DEBUG'                       => true,
	'WP_DEBUG_DISPLAY'               => false,
	'WP_DEBUG_LOG'                   => WPSITE_DIR . '/php-errors.log',
	'WP_HTTP_BLOCK_EXTERNAL'         => true,
	'WP_ACCESSIBLE_HOSTS'            => '127.0.0.1',
	'DISABLE_WP_CRON'                => true,
	'AUTOMATIC_UPDATER_DISABLED'     => true,
	'FS_METHOD'                      => 'direct',
);
foreach ( $wpsite_constants as $wpsite_name => $wpsite_value ) {
	defined( $wpsite_name ) || define( $wpsite_name, $wpsite_value );
}

// PHP logs only where a notice was raised, which is often in WordPress. This names the plugin's call too.
set_error_handler(
	static function ( int $level, string $message, string $file, int $line ): bool {
		if ( ! ( error_reporting() & $level ) || false !== strpos( $file, '/plugins/postferry/' ) ) {
			return false;
		}
		// Old WordPress releases are full of what newer PHP deprecates. Only a null argument may be the caller's fault.
		if ( E_DEPRECATED === $level && false === strpos( $message, 'Passing null' ) ) {
			return true;
		}
		foreach ( debug_backtrace( DEBUG_BACKTRACE_IGNORE_ARGS ) as $frame ) {
			$caller = $frame['file'] ?? '';
			if ( false !== strpos( $caller, '/plugins/postferry/' ) ) {
				error_log( "PHP Notice:  $message in $file on line $line, called from $caller on line {$frame['line']}" );
				return E_USER_ERROR !== $level;
			}
			// The fault of another plugin's hook is not ours.
			if ( '' !== $caller && 0 !== strpos( $caller, ABSPATH ) ) {
				break;
			}
		}
		return false;
	}
);

$table_prefix = 'wp_';

require_once ABSPATH . 'wp-settings.php';
