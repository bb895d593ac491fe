<?php
/**
 * Keeps a scratch site from reaching the outside world.
 */

add_filter(
	'pre_wp_mail',
	static function ( ?bool $handled, array $mail ): bool {
		$mail['to'] = (array) $mail['to'];
		file_put_contents( WPSITE_DIR . '/mail.jsonl', wp_json_encode( $mail ) . "\n", FILE_APPEND | LOCK_EX );
		return true;
	},
	PHP_INT_MAX,
	2
);

// Blocked update checks would each log a warning.
remove_action( 'admin_init', '_maybe_update_core' );
foreach ( array( 'plugins', 'themes' ) as $wpsite_kind ) {
	remove_action( 'admin_init', "_maybe_update_$wpsite_kind" );
	remove_action( "load-$wpsite_kind.php", "wp_update_$wpsite_kind" );
	remove_action( 'load-update.php', "wp_update_$wpsite_kind" );
}

// Browsers would fetch these from other hosts.
add_filter( 'pre_option_show_avatars', '__return_zero' );
add_filter( 'emoji_svg_url', static fn (): string => includes_url( 'images/' ) );
add_filter( 'emoji_url', static fn (): string => includes_url( 'images/' ) );
