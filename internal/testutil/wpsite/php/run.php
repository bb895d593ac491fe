<?php
/**
 * Loads WordPress and runs the job that Site.Run left in a folder.
 *
 * The result goes to a file, so that nothing a plugin prints can spoil it.
 */

$wpsite_job     = $_SERVER['HTTP_WPSITE_JOB'];
$wpsite_request = json_decode( file_get_contents( "$wpsite_job/request.json" ), true );
$wpsite_url     = parse_url( $wpsite_request['url'] );

$_SERVER['SERVER_NAME'] = $wpsite_url['host'];
$_SERVER['HTTP_HOST']   = $wpsite_url['host'] . ( isset( $wpsite_url['port'] ) ? ':' . $wpsite_url['port'] : '' );
$_SERVER['REQUEST_URI'] = ( $wpsite_url['path'] ?? '' ) . '/';
$_SERVER['PHP_SELF']    = $_SERVER['REQUEST_URI'] . 'index.php';

foreach ( $wpsite_request['constants'] ?? array() as $wpsite_name => $wpsite_value ) {
	define( $wpsite_name, $wpsite_value );
}

/**
 * Records the outcome. Only the first call counts.
 */
function wpsite_finish( string $job, array $outcome ): void {
	static $finished = false;
	if ( $finished ) {
		return;
	}
	$finished = true;
	$json     = json_encode( $outcome, JSON_PRESERVE_ZERO_FRACTION );
	file_put_contents( "$job/result.json", false === $json ? json_encode( array( 'error' => 'the result is not JSON: ' . json_last_error_msg() ) ) : $json );
}

/**
 * Runs the job's code in a scope of its own.
 *
 * @param mixed $args The job's arguments.
 * @return mixed
 */
function wpsite_include( string $wpsite_file, $args ) {
	global $wpdb;
	return require $wpsite_file;
}

register_shutdown_function(
	static function () use ( $wpsite_job ): void {
		$error = error_get_last();
		if ( $error && $error['type'] & ( E_ERROR | E_PARSE | E_COMPILE_ERROR | E_USER_ERROR ) ) {
			wpsite_finish( $wpsite_job, array( 'error' => "{$error['message']} in {$error['file']} on line {$error['line']}" ) );
		}
	}
);

require dirname( __DIR__ ) . '/core/wp-load.php';

add_filter(
	'wp_die_handler',
	static fn (): callable => static function ( $message ) use ( $wpsite_job ): void {
		wpsite_finish( $wpsite_job, array( 'error' => 'wp_die: ' . ( is_wp_error( $message ) ? $message->get_error_message() : $message ) ) );
		exit;
	}
);

try {
	if ( '' !== $wpsite_request['user'] && ! wp_set_current_user( (int) username_exists( $wpsite_request['user'] ) )->exists() ) {
		throw new InvalidArgumentException( "no user has the login {$wpsite_request['user']}" );
	}
	$wpsite_value = wpsite_include( "$wpsite_job/code.php", $wpsite_request['args'] );
	wpsite_finish(
		$wpsite_job,
		is_wp_error( $wpsite_value )
			? array( 'error' => $wpsite_value->get_error_code() . ': ' . $wpsite_value->get_error_message() )
			: array( 'value' => $wpsite_value )
	);
} catch ( Throwable $wpsite_error ) {
	wpsite_finish( $wpsite_job, array( 'error' => (string) $wpsite_error ) );
}
