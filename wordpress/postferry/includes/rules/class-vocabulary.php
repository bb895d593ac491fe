<?php
/**
 * What names give away.
 *
 * @package Postferry
 */

namespace Postferry\Rules;

/**
 * Judges post types, keys and tables that no rule lists by the words in their names.
 */
final class Vocabulary {
	/**
	 * Things that are made to be shown inside a post.
	 */
	private const EMBED = '/(?:(?<!plat)form|table|galler(?:y|ie)|album|slider?|slideshow|carousel|recipe|venue|organi[sz]er|accordion|chart|map|poll|quiz(?:ze)?|playlist|grid|shortcode)s?\z/';

	/**
	 * What visitors and customers leave behind, and what grants access.
	 */
	private const RECORD = '/^(?:subs?|logs?|leads?|keys?|users?|votes?|contacts?)\z|(?:entr(?:y|ie)|submission|response|inbound|message|[ei]nquir(?:y|ie)|feedback|application|applicant|resume|(?<![bc])order|payment|purchase|invoice|refund|transaction|coupon|discount|voucher|donation|donor|booking|reservation|reserved|appointment|registration|signup|attendee|ticket|rsvp|customer|client|patient|subscriber|subscription|licen[cs]e|token|secret|credential|webhook)s?\z/';

	/**
	 * Code that the target would run.
	 */
	private const CODE = '/(?<!short)code|snippet|^(?:scripts?|php|css|js)\z/';

	/**
	 * Splits a name into lower-case words, at punctuation and at capitals.
	 *
	 * @return string[]
	 */
	public static function words( string $name ): array {
		return preg_split( '/[^a-z]+/', strtolower( (string) preg_replace( '/(?<=[a-z])(?=[A-Z])/', ' ', $name ) ), -1, PREG_SPLIT_NO_EMPTY ) ?: array();
	}

	/**
	 * Tells whether a name stands for something to embed. The last word decides: a "booking form" is a form.
	 */
	public static function names_embed( string $name ): bool {
		return (bool) preg_grep( self::EMBED, array_slice( self::words( $name ), -1 ) );
	}

	/**
	 * Tells whether any word of a name stands for something to embed.
	 */
	public static function mentions_embed( string $name ): bool {
		return (bool) preg_grep( self::EMBED, self::words( $name ) );
	}

	/**
	 * Tells whether any word of a name stands for a set of pictures.
	 */
	public static function mentions_gallery( string $name ): bool {
		return (bool) preg_grep( '/(?:galler(?:y|ie)|album|slider|slideshow|carousel)s?\z/', self::words( $name ) );
	}

	/**
	 * Tells whether a name stands for entries, orders, bookings or the like.
	 */
	public static function names_record( string $name ): bool {
		return ! self::names_embed( $name ) && preg_grep( self::RECORD, self::words( $name ) );
	}

	/**
	 * Tells whether a name stands for code.
	 */
	public static function names_code( string $name ): bool {
		return (bool) preg_grep( self::CODE, self::words( $name ) );
	}

	/**
	 * Tells whether two names have a telling word in common, in the singular or the plural.
	 */
	public static function are_related( string $one, string $other ): bool {
		$stems = static fn( string $name ): array => preg_replace( '/(?<=...)s\z/', '', preg_grep( '/^(?!(?:ids?|posts?|meta|the|for|and|lite|pro|block)\z).../', self::words( $name ) ) );
		return (bool) array_intersect( $stems( $one ), $stems( $other ) );
	}
}
