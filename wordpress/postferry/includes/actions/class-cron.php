<?php
/**
 * Cron expressions.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

use Postferry\Failure;

/**
 * Checks an expression when it is entered, and finds its first time. The hub finds all later ones.
 */
final class Cron {
	private const SHORTHANDS = array(
		'@hourly'   => '0 * * * *',
		'@daily'    => '0 0 * * *',
		'@weekly'   => '0 0 * * 0',
		'@monthly'  => '0 0 1 * *',
		'@yearly'   => '0 0 1 1 *',
		'@annually' => '0 0 1 1 *',
	);

	/**
	 * Each field's name, lowest and highest value, and the words for its values.
	 */
	private const FIELDS = array(
		array( 'minute', 0, 59, array() ),
		array( 'hour', 0, 23, array() ),
		array( 'day of the month', 1, 31, array() ),
		array( 'month', 1, 12, array( 'JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC' ) ),
		array( 'day of the week', 0, 7, array( 'SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT' ) ),
		array( 'year', 2000, 2199, array() ),
	);

	private const DAY     = 2;
	private const WEEKDAY = 4;

	public string $expression;
	public string $zone = '';

	/**
	 * The values of each field, as keys. Days also have "L", "15W", "5#2" and "5#L".
	 *
	 * @var array<int, array<int|string, bool>>
	 */
	private array $values = array();

	/**
	 * Whether both kinds of day are named, so that either will do.
	 */
	private bool $either_day;

	/**
	 * Reads an expression.
	 *
	 * @throws Failure With what is wrong.
	 */
	public function __construct( string $text ) {
		if ( preg_match( '/^\s*(?:CRON_)?TZ=(\S+)(.*)\z/s', $text, $match ) ) {
			list( , $this->zone, $text ) = $match;
			if ( ! in_array( $this->zone, timezone_identifiers_list( \DateTimeZone::ALL_WITH_BC ), true ) ) {
				throw new Failure( 'invalid', "\"$this->zone\" is not a time zone such as Europe/Berlin." );
			}
		}
		$fields           = (array) preg_split( '/\s+/', self::SHORTHANDS[ strtolower( trim( $text ) ) ] ?? trim( $text ) );
		$this->expression = implode( ' ', $fields );
		if ( count( $fields ) < 5 || count( $fields ) > 6 || strlen( $this->expression ) > 200 ) {
			throw new Failure( 'invalid', "The cron expression \"$this->expression\" must have five fields and an optional year, in at most 200 characters." );
		}
		foreach ( $fields + array( 5 => '*' ) as $position => $field ) {
			$this->values[ $position ] = array();
			foreach ( explode( ',', strtoupper( $field ) ) as $part ) {
				$this->values[ $position ] += array_fill_keys( $this->expand( $position, $part ), true );
			}
		}
		$this->either_day = ! array_intersect( array( '*', '?' ), array( $fields[ self::DAY ], $fields[ self::WEEKDAY ] ) );
	}

	/**
	 * Returns the first Unix time that the expression names, from one on.
	 *
	 * @throws Failure If there is none.
	 */
	public function first_from( int $start ): int {
		$zone = new \DateTimeZone( '' === $this->zone ? 'UTC' : $this->zone );
		$from = ( new \DateTimeImmutable( "@$start" ) )->setTimezone( $zone );
		ksort( $this->values[0] );
		ksort( $this->values[1] );
		for ( $day = (int) strtotime( $from->format( 'Y-m-d' ) . ' UTC' ); $day < Request::LAST_TIME; $day += DAY_IN_SECONDS ) {
			foreach ( $this->has_day( $day ) ? array_keys( $this->values[1] ) : array() as $hour ) {
				foreach ( array_keys( $this->values[0] ) as $minute ) {
					$time = ( new \DateTimeImmutable( gmdate( 'Y-m-d', $day ) . sprintf( ' %02d:%02d', $hour, $minute ), $zone ) )->getTimestamp();
					if ( $time >= $start ) {
						return $time;
					}
				}
			}
		}
		throw new Failure( 'invalid', "The cron expression \"$this->expression\" names no time that is still to come." );
	}

	/**
	 * Lists the values of one part of a field.
	 *
	 * @return array<int|string>
	 * @throws Failure If it is not valid.
	 */
	private function expand( int $position, string $part ): array {
		list( $name, $lowest, $highest, $words ) = self::FIELDS[ $position ];

		$plain = str_replace( $words, array_map( static fn( int $index ): string => (string) ( $index + $lowest ), array_keys( $words ) ), $part );
		if ( self::DAY === $position && preg_match( '/^(?:LW?|(?:[1-9]|[12]\d|3[01])W)\z/', $plain ) ) {
			return array( $plain );
		}
		if ( self::WEEKDAY === $position && preg_match( '/^[0-7](?:#[1-5L]|L)\z/', $plain ) ) {
			return array( ( (int) $plain[0] % 7 ) . '#' . substr( $plain, -1 ) );
		}
		// Sunday ends a range such as SAT-SUN.
		$plain = self::WEEKDAY === $position ? (string) preg_replace( '/^([1-6])-0\b/', '$1-7', $plain ) : $plain;
		$any   = in_array( $position, array( self::DAY, self::WEEKDAY ), true ) ? '[*?]' : '\*';
		if ( preg_match( "~^(?:$any|(\d{1,4})(?:-(\d{1,4}))?)(?:/(\d{1,2}))?\z~", $plain, $match, PREG_UNMATCHED_AS_NULL ) ) {
			$first = (int) ( $match[1] ?? $lowest );
			$last  = (int) ( $match[2] ?? ( isset( $match[1] ) && ! isset( $match[3] ) ? $first : $highest ) );
			$step  = (int) ( $match[3] ?? 1 );
			if ( $lowest <= $first && $first <= $last && $last <= $highest && $step > 0 && ( 1 === $step || $step <= $last - $first ) ) {
				return array_map( static fn( int $value ): int => self::WEEKDAY === $position ? $value % 7 : $value, range( $first, $last, $step ) );
			}
		}
		throw new Failure( 'invalid', "The cron expression \"$this->expression\" is not valid: \"$part\" is no $name, nor a range or step within $lowest-$highest." );
	}

	/**
	 * Tells whether the expression names a day, given as its midnight in UTC.
	 */
	private function has_day( int $midnight ): bool {
		list( $year, $month, $day, $weekday, $length ) = array_map( 'intval', explode( ' ', gmdate( 'Y n j w t', $midnight ) ) );
		if ( ! isset( $this->values[5][ $year ], $this->values[3][ $month ] ) ) {
			return false;
		}
		$as_day     = array_merge( array( $day, $day === $length ? 'L' : '' ), self::as_nearest_weekday( $day, $weekday, $length ) );
		$as_weekday = array( $weekday, "$weekday#" . ( intdiv( $day - 1, 7 ) + 1 ), $day + 7 > $length ? "$weekday#L" : '' );
		$by_day     = (bool) array_intersect_key( $this->values[ self::DAY ], array_flip( $as_day ) );
		$by_weekday = (bool) array_intersect_key( $this->values[ self::WEEKDAY ], array_flip( $as_weekday ) );
		return $this->either_day ? $by_day || $by_weekday : $by_day && $by_weekday;
	}

	/**
	 * Lists the "W" values that mean a day: those of the days to which it is the nearest weekday in its month.
	 *
	 * @return string[]
	 */
	private static function as_nearest_weekday( int $day, int $weekday, int $length ): array {
		$days = in_array( $weekday, array( 0, 6 ), true ) ? array() : array( $day );
		if ( 1 === $weekday ) {
			array_push( $days, $day - 1, 3 === $day ? 1 : 0 );
		} elseif ( 5 === $weekday && $day < $length ) {
			array_push( $days, $day + 1, $day + 2 === $length ? $length : 0 );
		}
		return array_merge( array_map( static fn( int $near ): string => "{$near}W", $days ), in_array( $length, $days, true ) ? array( 'LW' ) : array() );
	}
}
