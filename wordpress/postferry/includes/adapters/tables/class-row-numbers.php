<?php
/**
 * Numbers that name a plugin's own items.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Tables;

use Postferry\Items\Strings;
use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Rules\Rule_Files;
use Postferry\Writing;

/**
 * Carries out the section "numbers". A number such as the 3 in [table id=3] leaves as a token, and arrives as the target's own.
 */
final class Row_Numbers {
	/**
	 * Replaces an item's numbers with tokens.
	 */
	public static function send( Reading $item ): void {
		$active = Active_Rules::all();
		$text   = implode( "\n", array_merge( ...array_values( $item->fields ) ) );
		// A site without the plugin stores the tokens, and they must still be mapped when it sends them on.
		foreach ( $active + Rule_Files::all() as $slug => $file ) {
			foreach ( $file['numbers'] ?? array() as $rule ) {
				$numbers   = self::may_apply( $rule, $item->fields, $text ) ? self::numbers_in( $item->fields, $rule ) : array();
				$numbering = $numbers && isset( $active[ $slug ] ) ? self::numbering( $rule ) : null;
				if ( $numbering ) {
					$item->fields = self::map( $item->fields, $rule, static fn( string $number ): string => self::is_token( $number ) ? $number : $numbering->token( $number ) );
				}
				if ( $numbering && isset( $rule['label'] ) ) {
					$item->warn( "The {$rule['holds']} of " . ( $file['name'] ?? $slug ) . ' do not travel. A copy shows the one with the same title on its own site, or none. Import it there, and save the post again.' );
				} elseif ( $numbers && ! isset( $rule['label'] ) ) {
					self::declare_tokens( $item, $rule );
				}
			}
		}
	}

	/**
	 * Replaces a write's tokens with this site's numbers.
	 */
	public static function receive( Writing $write ): void {
		foreach ( Active_Rules::section( 'numbers' ) as $rule ) {
			$tokens    = array_filter( self::numbers_in( $write->sent, $rule ), array( self::class, 'is_token' ) );
			$numbering = $tokens ? self::numbering( $rule ) : null;
			if ( ! $numbering ) {
				continue;
			}
			// Only an original's numbers are trusted. A copy made by the first release holds another site's.
			$held = $write->before && ! postferry_get_origin( $write->id ) ? self::numbers_in( $write->before->fields, $rule ) : array();
			// A row that was renamed after it was last sent comes back under a token that it no longer has.
			$renamed = isset( $rule['label'] ) ? array_filter( $held, static fn( string $number ): bool => ! in_array( $numbering->token( $number ), $tokens, true ) ) : array();
			$resolve = static function ( string $token, bool $in_markup ) use ( $numbering, $held, &$renamed ): string {
				return self::is_token( $token ) ? $numbering->number( $token, $held ) ?? array_shift( $renamed ) ?? ( $in_markup ? $token : '0' ) : $token;
			};
			foreach ( self::map( $write->sent, $rule, $resolve ) as $field => $rows ) {
				if ( $rows !== $write->sent[ $field ] ) {
					$write->put( $field, $rows );
				}
			}
		}
	}

	/**
	 * Tells whether text is a token.
	 */
	public static function is_token( string $text ): bool {
		return preg_match( '/^' . Numbering::POST_PREFIX . '\d+\z/', $text ) || preg_match( Label_Numbering::TOKEN, $text );
	}

	/**
	 * Returns what translates a rule's numbers, or null if its table is missing.
	 *
	 * @param array<string, mixed> $rule An entry of "numbers".
	 */
	private static function numbering( array $rule ): ?Numbering {
		if ( isset( $rule['option'] ) ) {
			return new Option_Numbering( $rule );
		}
		$table = Catalog::find( $rule['table'] );
		if ( '' === $table ) {
			return null;
		}
		return isset( $rule['label'] ) ? new Label_Numbering( $table, $rule['label'] ) : new Post_Row_Numbering( $table, $rule['key'] );
	}

	/**
	 * Tells the hub that the tokens hold post IDs.
	 *
	 * @param array<string, mixed> $rule An entry of "numbers".
	 */
	private static function declare_tokens( Reading $item, array $rule ): void {
		foreach ( $rule['places'] as $place ) {
			$item->hint(
				$place + array(
					'prefix' => Numbering::POST_PREFIX,
					'to'     => 'post',
				)
			);
		}
	}

	/**
	 * Rules out, without a regular expression, the posts that have none of a rule's places.
	 *
	 * @param array<string, mixed>    $rule   An entry of "numbers".
	 * @param array<string, string[]> $fields An item's fields.
	 * @param string                  $text   All their rows.
	 */
	private static function may_apply( array $rule, array $fields, string $text ): bool {
		foreach ( $rule['places'] as $place ) {
			$markup = isset( $place['shortcode'] ) ? "[{$place['shortcode']}" : $place['block'] ?? '';
			if ( '' === $markup ? isset( $fields[ $place['field'] ] ) : false !== strpos( $text, $markup ) ) {
				return true;
			}
		}
		return false;
	}

	/**
	 * Lists what stands in a rule's places.
	 *
	 * @param array<string, string[]> $fields An item's fields.
	 * @param array<string, mixed>    $rule   An entry of "numbers".
	 * @return string[]
	 */
	private static function numbers_in( array $fields, array $rule ): array {
		$numbers = array();
		$note    = static function ( string $number ) use ( &$numbers ): string {
			$numbers[] = $number;
			return $number;
		};
		self::map( $fields, $rule, $note );
		return $numbers;
	}

	/**
	 * Passes what stands in a rule's places through a callback. Zero names nothing, and stays.
	 *
	 * @param array<string, string[]>        $fields An item's fields.
	 * @param array<string, mixed>           $rule   An entry of "numbers".
	 * @param callable(string, bool): string $change Gets the number, and whether it stands in a block or shortcode.
	 * @return array<string, string[]>
	 */
	private static function map( array $fields, array $rule, callable $change ): array {
		foreach ( $rule['places'] as $place ) {
			$name    = $place['shortcode'] ?? $place['block'] ?? '';
			$pattern = self::pattern( $place );
			$replace = static fn( array $found ): string => '0' === $found[0] ? '0' : $change( $found[0], '' !== $name );
			$in_text = static fn( string $text ): string => preg_replace_callback( $pattern, $replace, $text ) ?? $text;
			$in_row  = static fn( string $row ): string => '' === $name || false !== strpos( $row, $name ) ? Strings::map( $row, $in_text ) : $row;
			foreach ( preg_grep( '' === $name ? '/^' . preg_quote( $place['field'], '/' ) . '\z/' : '/^(?:content|excerpt|.*:)/', array_keys( $fields ) ) as $field ) {
				$fields[ $field ] = array_map( $in_row, $fields[ $field ] );
			}
		}
		return $fields;
	}

	/**
	 * Returns a regular expression that matches just the number in a place.
	 *
	 * @param array<string, string> $place A shortcode, block or field, with the attribute or key as its path.
	 */
	private static function pattern( array $place ): string {
		$path = preg_quote( $place['path'] ?? '', '/' );
		if ( isset( $place['shortcode'] ) ) {
			return '/(?<!\[)\[' . preg_quote( $place['shortcode'], '/' ) . "(?=\\s)[^\\[\\]]*?\\s(?i:$path)\\s*=\\s*(?:\\\\*[\"']|&quot;|\\\\+u0022)?\\K[\\w-]+/";
		}
		$start = isset( $place['block'] ) ? '<!--\s+wp:' . preg_quote( $place['block'], '/' ) . '\s+\{[^>]*?' : '';
		return '' === $path ? '/^[\w-]+\z/' : "/$start\"$path\":(?:\"|(?=\\d))\\K[\\w-]+/";
	}
}
