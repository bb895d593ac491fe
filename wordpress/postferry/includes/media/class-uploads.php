<?php
/**
 * The addresses of uploaded files.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Pairing\Settings;
use Postferry\Storage\Db;

/**
 * Maps between upload URLs and items.
 */
final class Uploads {
	/**
	 * A folder that nothing creates.
	 */
	private const NOWHERE = 'postferry-missing';

	/**
	 * Returns the URL prefixes of uploads, the one in use first, with no trailing slash.
	 *
	 * @return string[]
	 */
	public static function prefixes(): array {
		$uploads  = wp_get_upload_dir();
		$prefixes = array( $uploads['baseurl'], self::served_prefix() );
		// A CDN in "upload_url_path" leaves older posts with the server's own address.
		if ( 0 === strpos( $uploads['basedir'], WP_CONTENT_DIR . '/' ) ) {
			$prefixes[] = content_url( substr( $uploads['basedir'], strlen( WP_CONTENT_DIR ) ) );
		}
		$home = untrailingslashit( set_url_scheme( (string) get_option( 'home' ), 'http' ) );
		$own  = set_url_scheme( (string) end( $prefixes ), 'http' );
		foreach ( 0 === strpos( $own, "$home/" ) ? Settings::former_homes() : array() as $former ) {
			$prefixes[] = $former . substr( $own, strlen( $home ) );
		}

		/**
		 * Filters the URL prefixes under which posts refer to this site's uploads. Add a CDN's or a former one.
		 *
		 * @param string[] $prefixes The prefixes, the one in use first.
		 */
		$prefixes = (array) apply_filters( 'postferry_upload_prefixes', $prefixes );
		return array_values( array_unique( array_filter( array_map( 'untrailingslashit', array_filter( $prefixes, 'is_string' ) ) ) ) );
	}

	/**
	 * Finds the items that URLs point at. URLs that are no uploads are left out.
	 *
	 * @param string[] $urls Any URLs.
	 * @return array<string, array{kind: string, id: int, variant: string}>
	 */
	public static function describe( array $urls ): array {
		$starts = $urls ? array_map( static fn( string $prefix ): string => self::comparable( "$prefix/" ), self::prefixes() ) : array();
		$paths  = array();
		foreach ( $urls as $url ) {
			$address = self::comparable( $url );
			foreach ( $starts as $start ) {
				if ( 0 === strpos( $address, $start ) ) {
					$path = substr( $address, strlen( $start ) );
					// WordPress does not escape the names in its URLs, so a "%" may be the name's own.
					$paths[ $url ] = array_filter( array( rawurldecode( $path ), $path ), array( Paths::class, 'is_inside' ) );
					break;
				}
			}
		}
		$items = self::identify( array_merge( array(), ...array_values( $paths ) ) );
		$found = array();
		foreach ( $paths as $url => $spellings ) {
			foreach ( $spellings as $path ) {
				$found[ $url ] ??= $items[ $path ] ?? null;
			}
		}
		return array_filter( $found );
	}

	/**
	 * Finds the items that paths belong to.
	 *
	 * @param string[] $paths Paths in the uploads folder.
	 * @return array<string, array{kind: string, id: int, variant: string}>
	 */
	public static function identify( array $paths ): array {
		$paths    = array_unique( $paths );
		$families = self::families( $paths );
		$items    = array();
		foreach ( $paths as $path ) {
			$relatives = $families[ Names::family( $path ) ] ?? array();
			// A former size that is still on disk travels as it is: it may show the picture before an edit.
			$items[ $path ] = self::listed( $path, $relatives ) ?? self::loose( $path ) ?? self::nearest( $path, $relatives );
		}
		return array_filter( $items );
	}

	/**
	 * Returns for each path a URL on this site at which there is no file.
	 *
	 * @param string[] $paths Paths under another site's uploads folder.
	 * @return array<string, string>
	 */
	public static function vacant( array $paths ): array {
		$families = self::families( array_filter( $paths, array( Paths::class, 'is_inside' ) ) );
		$urls     = array();
		foreach ( $paths as $path ) {
			if ( ! Paths::is_inside( $path ) ) {
				$urls[ $path ] = Paths::url( self::NOWHERE . '/' . md5( $path ) );
			} elseif ( file_exists( Paths::absolute( $path ) ) || self::listed( $path, $families[ Names::family( $path ) ] ?? array() ) ) {
				$urls[ $path ] = Paths::url( self::NOWHERE . "/$path" );
			} else {
				$urls[ $path ] = Paths::url( $path );
			}
		}
		return $urls;
	}

	/**
	 * Returns the URLs of an attachment's or loose file's files by variant, and whether one is missing.
	 *
	 * @return array{urls: array<string, string>, missing: bool}
	 */
	public static function holding( string $kind, int $id ): array {
		$item   = Stored::of( $kind, $id );
		$absent = array_filter( $item->paths, static fn( string $path ): bool => ! Paths::exists( $path ) );
		if ( isset( $absent[ Stored::MAIN ] ) && Offloaded::applies( $item ) ) {
			// A file that was last read from another server is not missed on this one.
			$stamp  = Index::rows( array( $item->main ) )[ $item->main ]->stamp ?? '';
			$absent = 0 === strpos( $stamp, Index::REMOTE ) ? array() : $absent;
		}
		return array(
			'urls'    => $item->urls(),
			'missing' => (bool) $absent,
		);
	}

	/**
	 * Returns the prefix that a CDN or offloading plugin gives to the newest attachment, or "".
	 */
	private static function served_prefix(): string {
		global $wpdb;
		if ( ! has_filter( 'wp_get_attachment_url' ) ) {
			return '';
		}
		$id   = Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_type = 'attachment' AND post_status = 'inherit' ORDER BY post_date DESC LIMIT 1" )[0] ?? 0;
		$item = Stored::of( 'post', $id );
		$url  = rawurldecode( explode( '?', $item->urls()[ Stored::MAIN ] ?? '' )[0] );
		$tail = "/$item->main";
		return substr( $url, -strlen( $tail ) ) === $tail ? substr( $url, 0, -strlen( $tail ) ) : '';
	}

	/**
	 * Reduces a URL to host and path, without the differences that lead to the same file.
	 */
	private static function comparable( string $url ): string {
		if ( preg_match( '#^/(?!/)#', $url ) ) {
			$url = preg_replace( '#^(\w+://[^/]+).*#', '$1', home_url() ) . $url;
		}
		return preg_match( '~^(?:https?:)?//(?:www\.)?([^/?#]+?)(?::80|:443)?(/[^?#]*)~i', $url, $found ) ? strtolower( $found[1] ) . $found[2] : '';
	}

	/**
	 * Loads the attachments that may have files at paths.
	 *
	 * @param string[] $paths Paths in the uploads folder.
	 * @return array<string, Stored[]> By family.
	 */
	private static function families( array $paths ): array {
		$wanted   = array_map( array( Names::class, 'family' ), $paths );
		$members  = array_intersect( array_map( array( Names::class, 'family' ), Stored::starting_with( $wanted ) ), $wanted );
		$families = array();
		foreach ( $members ? Stored::attachments( array_keys( $members ) ) : array() as $id => $item ) {
			// Meta can outlive its post.
			if ( 'attachment' === get_post_type( $id ) ) {
				$families[ $members[ $id ] ][] = $item;
			}
		}
		return $families;
	}

	/**
	 * Finds the attachment that lists a path, as its main file if one does.
	 *
	 * @param Stored[] $relatives The attachments of its family.
	 * @return array{kind: string, id: int, variant: string}|null
	 */
	private static function listed( string $path, array $relatives ): ?array {
		$mains = array_filter( $relatives, static fn( Stored $item ): bool => $item->main === $path );
		foreach ( array_merge( $mains, $relatives ) as $item ) {
			$variant = array_search( $path, $item->paths, true );
			if ( false !== $variant ) {
				return self::item( 'post', $item->attachment, (string) $variant );
			}
		}
		return null;
	}

	/**
	 * Identifies a path as a loose file, if it is one.
	 *
	 * @return array{kind: string, id: int, variant: string}|null
	 */
	private static function loose( string $path ): ?array {
		if ( ! preg_match( Paths::DATED_FOLDER, Paths::folder( $path ) ) || ! Types::is_media( $path ) || ! Paths::exists( $path ) ) {
			return null;
		}
		$row = Index::rows( array( $path ) )[ $path ] ?? null;
		$id  = $row && $row->loose ? (int) $row->file_id : Index::loose_id( $path );
		// No hook tells of a file that was replaced by FTP.
		if ( $row && '' !== $row->stamp && Index::stamp( $path ) !== $row->stamp ) {
			do_action( 'postferry_file_replaced', $id );
		}
		return self::item( 'file', $id, Stored::MAIN );
	}

	/**
	 * Takes a former name of an image for the present size that is closest in width.
	 *
	 * @param Stored[] $relatives The attachments of its family.
	 * @return array{kind: string, id: int, variant: string}|null
	 */
	private static function nearest( string $path, array $relatives ): ?array {
		$sized = preg_match( '/^(.+)-(\d+)x\d+\z/', Names::bare( $path ), $found );
		$stem  = Names::stem( $sized ? "$found[1].x" : $path );
		foreach ( $relatives as $item ) {
			if ( Names::stem( $item->main ) !== $stem || ! Names::same_extension( $item->main, $path ) ) {
				continue;
			}
			$width = (int) ( $item->metadata['width'] ?? 0 );
			$gaps  = array( Stored::MAIN => $sized ? abs( $width - (int) $found[2] ) : 0 );
			foreach ( $sized ? array_intersect_key( $item->sizes(), $item->paths ) : array() as $variant => $size ) {
				$gaps[ $variant ] = abs( (int) ( $size['width'] ?? 0 ) - (int) $found[2] );
			}
			return self::item( 'post', $item->attachment, (string) array_search( min( $gaps ), $gaps, true ) );
		}
		return null;
	}

	/**
	 * Makes one answer.
	 *
	 * @return array{kind: string, id: int, variant: string}
	 */
	private static function item( string $kind, int $id, string $variant ): array {
		return array(
			'kind'    => $kind,
			'id'      => $id,
			'variant' => $variant,
		);
	}
}
