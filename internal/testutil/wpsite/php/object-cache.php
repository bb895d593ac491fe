<?php
/**
 * A small object cache on Redis, for tests. It keeps a copy of each value for the request, as real ones do.
 */

// phpcs:disable -- WordPress sets these names and signatures.

function wp_cache_init(): void {
	$GLOBALS['wpsite_cached'] = array();
	$GLOBALS['wpsite_redis']  = new Redis();
	$GLOBALS['wpsite_redis']->connect( WP_REDIS_PATH );
	$GLOBALS['wp_object_cache'] = new stdClass();
}

function wp_cache_get( $key, $group = '', $force = false, &$found = null ) {
	$name = ( $group ?: 'default' ) . ":$key";
	if ( $force || ! isset( $GLOBALS['wpsite_cached'][ $name ] ) ) {
		$GLOBALS['wpsite_cached'][ $name ] = $GLOBALS['wpsite_redis']->get( $name );
	}
	$found = false !== $GLOBALS['wpsite_cached'][ $name ];
	return $found ? unserialize( $GLOBALS['wpsite_cached'][ $name ] ) : false;
}

function wp_cache_set( $key, $value, $group = '', $expire = 0 ): bool {
	$name = ( $group ?: 'default' ) . ":$key";

	$GLOBALS['wpsite_cached'][ $name ] = serialize( $value );
	return $GLOBALS['wpsite_redis']->set( $name, $GLOBALS['wpsite_cached'][ $name ], $expire ? array( 'ex' => (int) $expire ) : array() );
}

function wp_cache_add( $key, $value, $group = '', $expire = 0 ): bool {
	wp_cache_get( $key, $group, false, $found );
	return ! $found && wp_cache_set( $key, $value, $group, $expire );
}

function wp_cache_replace( $key, $value, $group = '', $expire = 0 ): bool {
	wp_cache_get( $key, $group, false, $found );
	return $found && wp_cache_set( $key, $value, $group, $expire );
}

function wp_cache_delete( $key, $group = '' ): bool {
	$name = ( $group ?: 'default' ) . ":$key";
	unset( $GLOBALS['wpsite_cached'][ $name ] );
	return $GLOBALS['wpsite_redis']->del( $name ) > 0;
}

function wp_cache_flush(): bool {
	throw new LogicException( 'The whole cache was flushed' );
}

function wp_cache_close(): void {}
function wp_cache_add_global_groups(): void {}
function wp_cache_add_non_persistent_groups(): void {}
