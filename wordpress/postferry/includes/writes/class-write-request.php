<?php
/**
 * One write, as the hub sent it.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Failure;
use Postferry\Identity\Digests;
use Postferry\Kinds\Kinds;
use Postferry\Rules\Embedded_Types;
use Postferry\Support\Field_Names;
use Postferry\Support\Wire;
use Postferry\Writing;

/**
 * The members of a write, checked for their types. The protocol gives their meaning.
 */
final class Write_Request {
	private const READ_ONLY = array( 'attached', 'targets', 'command', 'guid' );

	public string $gid;
	public string $type;

	public string $kind;
	public int $rev;
	public int $seen;
	public bool $overwrite;
	public bool $keep;
	public bool $again;
	public bool $partial;
	public bool $revive;
	public bool $awaits_parent;
	public bool $match_slug;
	public string $take_over;
	public string $via;

	/**
	 * The fields in which the hub keeps this site's edits, as keys.
	 *
	 * @var array<string, int>
	 */
	public array $kept;

	/**
	 * Null if the item's editors may change any post on their own site.
	 */
	public ?Limits $limits;
	public string $memo;

	/**
	 * Which of a meta field's empty rows are NULL, by field.
	 *
	 * @var array<string, int[]>
	 */
	public array $nulls;

	/**
	 * The rows of each field.
	 *
	 * @var array<string, string[]>
	 */
	public array $fields = array();

	/**
	 * The digests of further fields, which the site is thought to hold.
	 *
	 * @var array<string, string>
	 */
	private array $digests;

	/**
	 * The large fields whose bytes the hub does not keep.
	 *
	 * @var string[]
	 */
	public array $whole;

	/**
	 * The revision that set each field which applies only once.
	 *
	 * @var array<string, int>
	 */
	public array $once;

	/**
	 * Identities that are other posts.
	 *
	 * @var string[]
	 */
	public array $distinct;

	/**
	 * Where a new post lives on other sites.
	 *
	 * @var mixed[]
	 */
	private array $originals;

	/**
	 * The route's choices.
	 *
	 * @var array<string, string>
	 */
	public array $options;

	/**
	 * Where the item came from.
	 *
	 * @var array{site: string, url: string, canonical: bool, credit?: true}
	 */
	public array $origin;

	/**
	 * Where, and by whom, the latest edit was made. The site is "" if the hub does not say.
	 *
	 * @var array{site: string, user: string}
	 */
	public array $changed_by;

	/**
	 * The fields whose text had to be changed to fit the database.
	 *
	 * @var string[]
	 */
	private array $encoded = array();

	/**
	 * Reads a write.
	 *
	 * @param mixed $json The decoded write.
	 * @throws Failure If it is not one.
	 */
	public function __construct( $json ) {
		$this->gid           = Wire::gid( $json, 'gid' );
		$this->type          = Wire::get( $json, 'type', '' );
		$this->rev           = Wire::get( $json, 'rev', 0 );
		$this->seen          = Wire::get( $json, 'seen', 0 );
		$this->overwrite     = Wire::get( $json, 'overwrite', false );
		$this->keep          = Wire::get( $json, 'keep', false ) || $this->overwrite;
		$this->again         = Wire::get( $json, 'again', false );
		$this->digests       = array_diff_key( Wire::entries( $json, 'digests', 'string' ), array_flip( self::READ_ONLY ) );
		$this->whole         = Wire::entries( $json, 'whole', 'string' );
		$this->partial       = Wire::get( $json, 'partial', false ) || $this->digests;
		$this->revive        = Wire::get( $json, 'revive', false );
		$this->awaits_parent = Wire::get( $json, 'awaits_parent', false );
		$this->match_slug    = Wire::get( $json, 'match_slug', false );
		$this->take_over     = Wire::get( $json, 'take_over', '' );
		$this->via           = Wire::get( $json, 'via', '' );
		$this->kept          = array_fill_keys( Wire::entries( $json, 'kept', 'string' ), 1 );
		$this->memo          = Wire::get( $json, 'memo', '' );
		$this->once          = Wire::entries( $json, 'once', 'integer' );
		$this->distinct      = Wire::entries( $json, 'distinct', 'string' );
		$this->originals     = Wire::entries( $json, 'originals', 'array' );
		$this->options       = Wire::entries( $json, 'options', 'string' );
		$this->limits        = isset( $json['limits'] ) ? new Limits( $json['limits'] ) : null;
		if ( ! preg_match( '/^[\w:.\x80-\xff-]{1,64}\z/', $this->type ) || $this->rev < 1 ) {
			throw new Failure( 'bad_request', 'A write needs a type and a revision above 0.' );
		}
		$this->kind = (string) Kinds::kind_of( $this->type );
		if ( '' === $this->kind ) {
			throw new Failure( 'unknown_type', "The plugin on the site does not know items of the type \"$this->type\".", 'Update the Postferry plugin.' );
		}

		if ( Wire::get( $json, 'embedded', false ) && post_type_exists( $this->type ) && '' === Embedded_Types::scope( $this->type ) ) {
			throw new Failure( 'internal_type', "The site takes items of the type \"$this->type\" only on a route that names it.", 'Add the type to the route.' );
		}

		$origin       = Wire::get( $json, 'origin', array() );
		$url          = esc_url_raw( Wire::get( $origin, 'url', '' ), array( 'http', 'https' ) );
		$this->origin = array(
			'site'      => Wire::get( $origin, 'site', '' ),
			'url'       => $url,
			'canonical' => '' !== $url && Wire::get( $origin, 'canonical', false ),
		);
		if ( '' !== $url && Wire::get( $origin, 'credit', false ) ) {
			$this->origin['credit'] = true;
		}

		$this->nulls = Wire::entries( $json, 'nulls', 'array' );

		$changed_by       = Wire::get( $json, 'changed_by', array() );
		$this->changed_by = array(
			'site' => Wire::get( $changed_by, 'site', '' ),
			'user' => Wire::get( $changed_by, 'user', '' ),
		);

		$fields = Wire::get( $json, 'fields', array() );
		foreach ( array_diff( array_keys( $fields ), self::READ_ONLY ) as $field ) {
			if ( ! is_string( $field ) ) {
				throw new Failure( 'bad_request', 'The fields of a write must have names.' );
			}
			$this->fields[ $field ] = array_map( array( Wire::class, 'decode' ), array_values( Wire::get( $fields, $field, array() ) ) );
		}
		$this->fields['type'] = array( $this->type );
		// Before anything is compared, since what the site holds was stored the same way.
		$fitted        = Values::fit_charset( $this->kind, $this->fields );
		$this->encoded = array_keys( $fitted );
		$this->fields  = array_replace( $this->fields, $fitted );
		if ( ! in_array( $this->fields['life'][0] ?? 'live', array( 'live', 'trashed', 'deleted' ), true ) ) {
			throw new Failure( 'bad_request', 'The field "life" must be live, trashed or deleted.' );
		}
	}

	/**
	 * Reads a batch, leaving out malformed writes. Each of those fails in its own turn.
	 *
	 * @param mixed[] $batch The decoded writes.
	 * @return Writing[]
	 */
	public static function valid_writings( array $batch ): array {
		$writings = array();
		foreach ( $batch as $json ) {
			try {
				$writings[] = ( new self( $json ) )->writing();
			} catch ( Failure $ignored ) {
				continue;
			}
		}
		return $writings;
	}

	/**
	 * Returns the write as handlers and adapters see it.
	 */
	public function writing(): Writing {
		$write                = new Writing( $this->type, $this->gid, $this->kind );
		$write->options       = $this->options;
		$write->originals     = $this->originals;
		$write->awaits_parent = $this->awaits_parent;
		$write->sent          = $this->fields_after( 0 );
		foreach ( $this->encoded as $field ) {
			$write->warn( 'Emoji in the ' . Field_Names::of( $field ) . " were stored as HTML entities, because this site's tables are utf8mb3. Convert them to utf8mb4 for exact copies." );
		}
		return $write;
	}

	/**
	 * Adds the fields that came as digests, and tells whether the item holds all of them.
	 *
	 * @param array<string, string[]> $held The item's rows, by field.
	 */
	public function fill_in( array $held ): bool {
		foreach ( array_diff_key( $this->digests, $this->fields ) as $field => $digest ) {
			if ( ! isset( $held[ $field ] ) || Digests::of( $held[ $field ] ) !== $digest ) {
				return false;
			}
			$this->fields[ $field ] = $held[ $field ];
		}
		return true;
	}

	/**
	 * Lists the large fields that an item does not hold as the hub sent them.
	 *
	 * @param array<string, string[]> $held The item's rows, by field.
	 * @return string[]
	 */
	public function rewritten( array $held ): array {
		$differs = fn( array $rows, string $field ): bool => ( $held[ $field ] ?? null ) !== $rows || in_array( $field, $this->encoded, true );
		return array_keys( array_filter( Digests::large( $this->fields ), $differs, ARRAY_FILTER_USE_BOTH ) );
	}

	/**
	 * Returns the fields that apply to an item which holds a revision.
	 *
	 * @return array<string, string[]>
	 */
	public function fields_after( int $held ): array {
		return array_diff_key( $this->fields, array_filter( $this->once, static fn( int $rev ): bool => $rev <= $held ) );
	}
}
