<?php
/**
 * A post on another site.
 *
 * @package Postferry
 */

namespace Postferry\Adoption;

use Postferry\Support\Wire;

/**
 * Says where the post that is arriving lives. The hub vouches for the site, and that site for the ID.
 */
final class Original {
	/**
	 * The site's name in the hub, and its address.
	 */
	public string $name;
	public string $site;
	public int $id;

	/**
	 * The post's own address, or "".
	 */
	public string $url;

	/**
	 * The post that Distributor or Broadcast made it from, if any.
	 */
	public ?Original $copy_of;

	/**
	 * Reads the protocol's Original.
	 *
	 * @param mixed $json Its decoded value.
	 */
	public function __construct( $json ) {
		$this->name    = Wire::get( $json, 'name', '' );
		$this->site    = Wire::get( $json, 'site', '' );
		$this->id      = Wire::get( $json, 'id', 0 );
		$this->url     = Wire::get( $json, 'url', '' );
		$this->copy_of = isset( $json['copy_of'] ) ? new self( $json['copy_of'] ) : null;
	}

	/**
	 * Reads a list of them.
	 *
	 * @param mixed[] $json Their decoded values.
	 * @return Original[]
	 */
	public static function all( array $json ): array {
		return array_map( static fn( $one ): self => new self( $one ), array_values( $json ) );
	}

	/**
	 * Tells whether an address is that of the post's site. Old links may predate HTTPS, or a change to "www".
	 */
	public function is_on( string $site ): bool {
		return '' !== $site && self::plain( $site ) === self::plain( $this->site );
	}

	/**
	 * Tells whether an address is that of the post.
	 */
	public function is_at( string $url ): bool {
		return '' !== $url && self::plain( $url ) === self::plain( $this->url );
	}

	/**
	 * Tells whether an address lies under the site's, or on the host to which its posts' addresses are mapped.
	 */
	public function is_near( string $url ): bool {
		$host   = static fn( string $address ): string => (string) strtok( self::plain( $address ), '/?' );
		$mapped = '' !== $this->url && $host( $this->url ) !== $host( $this->site );
		return 0 === strpos( self::plain( strtr( $url, '?', '/' ) ) . '/', self::plain( $this->site ) . '/' ) || ( $mapped && $host( $url ) === $host( $this->url ) );
	}

	/**
	 * Drops what two spellings of one address differ in.
	 */
	private static function plain( string $url ): string {
		return untrailingslashit( (string) preg_replace( '~^(https?:)?//(www\.)?~', '', strtolower( trim( $url ) ) ) );
	}
}
