<?php
/**
 * The settings that a post's visibility depends on.
 *
 * @package Postferry
 */

namespace Postferry\Access;

/**
 * Notes what the suspect plugins read during a visit, so that Access_Watcher knows which changes matter.
 *
 * A setting is named by its kind and name: "option:x", "table:x", "post_type:x", "term_meta:x",
 * "own_meta:x" for meta of the post that is visited, or "post_meta:x" for that of another.
 */
final class Setting_Recorder {
	/**
	 * The settings, as keys.
	 *
	 * @var array<string, bool>
	 */
	public array $settings = array();

	/**
	 * The post that is being visited.
	 */
	public int $post_id = 0;

	private bool $is_noting = false;

	/**
	 * Listens for the rest of the request.
	 */
	public function start(): void {
		add_filter( 'pre_option', fn( $value, $name ) => $this->note( preg_match( '/^(?:_transient_|cron$|rewrite_rules$)/', (string) $name ) ? array() : array( "option:$name" ), $value ), 10, 2 );
		add_filter( 'get_term_metadata', fn( $value, $id, $key ) => $this->note( array( "term_meta:$key" ), $value ), 10, 3 );
		add_filter( 'get_post_metadata', fn( $value, $id, $key ) => $this->note( $this->meta_read( (int) $id, (string) $key ), $value ), 10, 3 );
		add_action( 'parse_query', fn( \WP_Query $query ) => $this->note( preg_filter( '/^(?=.)/', 'post_type:', array_filter( (array) $query->get( 'post_type' ), 'is_string' ) ), null ) );
		add_filter( 'query', fn( $sql ) => $this->note( self::read_by( (string) $sql ), $sql ) );
	}

	/**
	 * Names a post's meta as a setting.
	 *
	 * @return string[]
	 */
	private function meta_read( int $id, string $key ): array {
		if ( $id !== $this->post_id ) {
			return array( "post_meta:$key" );
		}
		// Keys with a date or a hash are caches, and would crowd the other settings out.
		return preg_match( '/\d{4}|[0-9a-f]{16}/', $key ) ? array() : array( "own_meta:$key" );
	}

	/**
	 * Lists the plugins' tables and the post types that a query reads.
	 *
	 * @return string[]
	 */
	private static function read_by( string $sql ): array {
		global $wpdb;
		preg_match_all( '/\b(?:FROM|JOIN)\s+`?(\w+)/i', $sql, $tables );
		preg_match_all( '/\bpost_type\s*(?:=|IN)[\s(]*[\'"]([\w-]+)/i', $sql, $types );
		return array_merge( preg_filter( '/^/', 'table:', array_diff( $tables[1], $wpdb->tables() ) ), preg_filter( '/^/', 'post_type:', $types[1] ) );
	}

	/**
	 * Keeps settings if a suspect is the reader, and passes a filter's value on.
	 *
	 * @param string[] $settings The settings being read.
	 * @param mixed    $value    The filter's value.
	 * @return mixed
	 */
	private function note( array $settings, $value ) {
		$new = array_diff_key( array_fill_keys( $settings, true ), $this->settings );
		// Finding the reader reads options too.
		if ( $new && ! $this->is_noting ) {
			$this->is_noting = true;
			$reader          = self::reader();
			if ( did_action( 'parse_request' ) ? Gatekeepers::is_suspect( $reader ) : Gatekeepers::is_membership( $reader ) ) {
				$this->settings += $new;
			}
			$this->is_noting = false;
		}
		return $value;
	}

	/**
	 * Returns the owner of the nearest code that led here.
	 */
	private static function reader(): string {
		foreach ( array_column( debug_backtrace( DEBUG_BACKTRACE_IGNORE_ARGS, 14 ), 'file' ) as $file ) {
			$owner = Owner::of_file( $file );
			if ( Owner::WORDPRESS !== $owner && __FILE__ !== $file ) {
				return $owner;
			}
		}
		return Owner::WORDPRESS;
	}
}
