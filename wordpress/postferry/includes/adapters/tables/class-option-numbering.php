<?php
/**
 * Numbers that an option maps to posts.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

/**
 * Reads and extends such an option, which may be an array or JSON.
 */
final class Option_Numbering implements Numbering {
	/**
	 * The entry of a rule file's "numbers".
	 *
	 * @var array{option: string, map: string, counter: string, json?: bool}
	 */
	private array $rule;

	/**
	 * Takes the entry.
	 *
	 * @param array{option: string, map: string, counter: string, json?: bool} $rule The entry.
	 */
	public function __construct( array $rule ) {
		$this->rule = $rule;
	}

	/**
	 * Returns the token of the post that has a number.
	 */
	public function token( string $number ): string {
		return self::POST_PREFIX . (int) ( $this->option()[ $this->rule['map'] ][ $number ] ?? 0 );
	}

	/**
	 * Returns the number of the post in a token.
	 *
	 * @param string[] $held Not needed.
	 */
	public function number( string $token, array $held ): ?string {
		$number = array_search( $token, preg_replace( '/^/', self::POST_PREFIX, $this->option()[ $this->rule['map'] ] ), true );
		return false === $number ? null : (string) $number;
	}

	/**
	 * Gives a post the next free number, unless it has one.
	 */
	public function assign( int $id ): void {
		// Others may have added to the option since this request began.
		wp_cache_delete( 'alloptions', 'options' );
		wp_cache_delete( $this->rule['option'], 'options' );
		if ( null !== $this->number( self::POST_PREFIX . $id, array() ) ) {
			return;
		}
		$option = $this->option();
		$number = (int) ( $option[ $this->rule['counter'] ] ?? 0 ) + 1;
		while ( isset( $option[ $this->rule['map'] ][ $number ] ) ) {
			++$number;
		}
		$option[ $this->rule['counter'] ]        = $number;
		$option[ $this->rule['map'] ][ $number ] = $id;
		update_option( $this->rule['option'], empty( $this->rule['json'] ) ? $option : wp_json_encode( $option ) );
	}

	/**
	 * Returns the option as an array that has the map.
	 *
	 * @return array<string, mixed>
	 */
	private function option(): array {
		$option = get_option( $this->rule['option'] );
		$option = is_string( $option ) ? json_decode( $option, true ) : $option;
		return ( is_array( $option ) ? $option : array() ) + array( $this->rule['map'] => array() );
	}
}
