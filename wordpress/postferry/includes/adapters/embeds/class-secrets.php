<?php
/**
 * Secrets and visitors' data inside an embedded item.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Embeds;

use Postferry\Items\Strings;
use Postferry\Reading;
use Postferry\Writing;

/**
 * Keeps API keys, passwords and entries home, although nobody chose to send the item that holds them.
 *
 * A secret inside a larger value travels as a placeholder. A site that has no secret of its own in that place
 * stores the placeholder with a random ending, so that a locked form stays locked.
 */
final class Secrets {
	private const KEY      = '/(?:(?:api|app|auth|access|secret|private|licen[cs]e|consumer|signing|encryption)[_-]?key|secret|token|password|passwd|passphrase|[_-]pass|pwd|credentials?|webhook)(?:[_-]?(?:url|live|test|v\d))?\z/i';
	private const VALUE    = '#^(?:[sr]k_(?:live|test)_|whsec_|xox[abp]-|-----BEGIN [A-Z ]*PRIVATE KEY|https:\\\\?/\\\\?/(?:hooks?\.|discord\.com\\\\?/api))#';
	private const PASSWORD = '/pass|pwd/i';
	private const SWITCHES = '/^(?:|[01]|on|off|yes|no|true|false|hidden|password)\z/i';

	/**
	 * Meta keys under which an item collects what visitors sent.
	 */
	private const RECORDS = '/(?:^|[_-])(?:entr(?:y|ies)|submissions?|responses|leads|bookings|reservations|orders|payments|attendees|subscribers|voters|logs?)(?:[_-]\d+)?\z/i';

	private const PLACEHOLDER = 'withheld-by-postferry';
	private const JSON_MEMBER = '/"([\w-]++)"\s*+:\s*+"\K(?:[^"\\\\]++|\\\\.)*+(?=")/';

	/**
	 * Takes the secrets and records out of an item that is about to leave.
	 */
	public static function withhold( Reading $item ): void {
		$withheld = array();
		$hide     = static function ( string $text, string $key ) use ( &$withheld ): string {
			if ( ! self::is_secret( $text, $key ) ) {
				return $text;
			}
			$withheld[] = $key;
			return self::PLACEHOLDER;
		};
		foreach ( self::searched( $item->fields ) as $field => $rows ) {
			$key = self::meta_key( $field );
			if ( self::holds_records( $key, $rows ) ) {
				$item->remove( $field );
			} elseif ( self::is_secret( implode( '', $rows ), $key ) && ! preg_match( self::PASSWORD, $key ) ) {
				$item->remove( $field );
				$withheld[] = $key;
			} else {
				$item->set( $field, self::map( $rows, $key, $hide ) );
			}
		}
		if ( $withheld ) {
			$item->warn( 'Its secrets stay on their own site: ' . implode( ', ', array_filter( array_unique( $withheld ) ) ) . '. Enter them in the copy, which keeps them.' );
		}
	}

	/**
	 * Puts this site's own secrets in the place of the placeholders that a write holds, by their keys and in order.
	 */
	public static function restore( Writing $write ): void {
		foreach ( self::searched( $write->sent ) as $field => $rows ) {
			if ( false === strpos( implode( '', $rows ), self::PLACEHOLDER ) ) {
				continue;
			}
			$own  = self::by_key( $write->before->fields[ $field ] ?? array(), self::meta_key( $field ) );
			$fill = static function ( string $text, string $key ) use ( &$own ): string {
				if ( self::PLACEHOLDER !== $text ) {
					return $text;
				}
				return empty( $own[ $key ] ) ? $text . '-' . wp_generate_password( 20, false ) : (string) array_shift( $own[ $key ] );
			};
			$write->put( $field, self::map( $rows, self::meta_key( $field ), $fill ) );
			if ( array_filter( $own ) ) {
				$write->warn( 'The change has removed settings with secrets in them. Check those that remain: ' . implode( ', ', array_keys( array_filter( $own ) ) ) . '.' );
			}
		}
	}

	/**
	 * Lists the secrets that a stored field holds, by their keys.
	 *
	 * @param string[] $rows The field's rows.
	 * @return array<string, string[]>
	 */
	private static function by_key( array $rows, string $meta_key ): array {
		$secrets = array();
		$note    = static function ( string $text, string $key ) use ( &$secrets ): string {
			if ( self::is_secret( $text, $key ) ) {
				$secrets[ $key ][] = $text;
			}
			return $text;
		};
		self::map( $rows, $meta_key, $note );
		return $secrets;
	}

	/**
	 * Passes each string of serialized or JSON rows through a callback, with its key.
	 *
	 * @param string[]                         $rows   The rows.
	 * @param callable(string, string): string $change Returns the new text.
	 * @return string[]
	 */
	private static function map( array $rows, string $meta_key, callable $change ): array {
		$member  = static fn( array $found ): string => $change( $found[0], $found[1] );
		$in_text = static function ( string $text, string $key ) use ( $change, $member ): string {
			$is_json = 1 === preg_match( '/^\s*(?:\{\s*"|\[\s*\{)/', $text ) && ! self::is_secret( $text, $key );
			// A text that is too involved to search is emptied, and not sent with its secrets.
			return $is_json ? (string) preg_replace_callback( self::JSON_MEMBER, $member, $text ) : $change( $text, $key );
		};
		return array_map( static fn( string $row ): string => Strings::map( $row, $in_text, $meta_key ), $rows );
	}

	/**
	 * Tells whether a value is a secret, by its key or by its look. A sentence under "password" is a label.
	 */
	private static function is_secret( string $text, string $key ): bool {
		if ( preg_match( self::VALUE, $text ) || 0 === strpos( $text, self::PLACEHOLDER ) ) {
			return true;
		}
		$is_label = preg_match( '/(?:^|[_-])(?:label|message|msg|text|error|invalid|show|enable|require|confirm|forgot|lost)[_-]/i', $key );
		return preg_match( self::KEY, $key ) && ! $is_label && ! preg_match( self::SWITCHES, $text );
	}

	/**
	 * Tells whether meta holds visitors' data, and not just a setting such as "save_entries".
	 *
	 * @param string[] $rows Its rows.
	 */
	private static function holds_records( string $key, array $rows ): bool {
		return preg_match( self::RECORDS, $key ) && ( count( $rows ) > 1 || preg_match( '/^(?:[aO]:\d|[\[{])|@/', implode( '', $rows ) ) );
	}

	/**
	 * Picks the fields in which plugins keep settings.
	 *
	 * @param array<string, string[]> $fields An item's fields.
	 * @return array<string, string[]>
	 */
	private static function searched( array $fields ): array {
		return array_intersect_key( $fields, array_flip( preg_grep( '/^(?:content|excerpt|(?!tax:).*:)/', array_keys( $fields ) ) ) );
	}

	/**
	 * Returns a field's meta key, or "".
	 */
	private static function meta_key( string $field ): string {
		return 0 === strpos( $field, 'meta:' ) ? substr( $field, 5 ) : '';
	}
}
