<?php
/**
 * The value of the "file" field.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Failure;
use Postferry\Reading;
use Postferry\Support\Wire;
use Postferry\Writing;

/**
 * An item's files as they travel: names and hashes, and metadata without any place on a server.
 */
final class File_Set {
	private const MOST_FILES   = 500;
	private const LARGEST_FILE = 5 * GB_IN_BYTES;

	/**
	 * The folders that a file keeps. WooCommerce closes its own to visitors, so its files must stay in it.
	 */
	private const KEPT_FOLDER = '#^(woocommerce_uploads(/\d{4}/\d{2})?|\d{4}/\d{2})\z#';

	/**
	 * Keys of metadata that name files which do not travel. WordPress deletes the file that "thumb" names.
	 */
	private const LOCAL_KEYS = array( 'thumb', 'sources', 'source_image', 'parent_image', 'path', 'url' );

	/**
	 * The files by variant, the main one first.
	 *
	 * @var array<string, array{variant: string, name: string, sha256: string, size: int}>
	 */
	public array $files = array();

	/**
	 * The attachment's metadata, with empty strings for the names of its files.
	 *
	 * @var array<string, mixed>|null
	 */
	public ?array $metadata = null;

	/**
	 * The folder on the source, or "" if the target is to choose one.
	 */
	public string $folder = '';

	/**
	 * Sets the field of an item that is being read, or says why it has none.
	 */
	public static function read( Reading $reading, Stored $item ): void {
		$name = Paths::name( $item->attached_file );
		if ( '' !== $item->main && Guarded_Folders::must_stay( $item->main ) ) {
			$reading->fail( 'file', "The file \"$name\" is in a folder that is closed to visitors, so it stays on its site." );
			return;
		}
		$hashes = Hasher::hash( $item );
		if ( null === $hashes ) {
			$reading->fail( 'file', "The file \"$name\" has not been read yet." );
		} elseif ( '' === $name ) {
			$reading->fail( 'file', 'The attachment has no file.' );
		} elseif ( Names::is_executable( $name ) ) {
			$reading->fail( 'file', "The file \"$name\" could run as a program, so it is never copied." );
		} elseif ( ! $hashes ) {
			$reading->fail( 'file', "The file \"$name\" is missing from the uploads folder." );
		} elseif ( $hashes[ Stored::MAIN ]['size'] > self::LARGEST_FILE ) {
			$reading->fail( 'file', "The file \"$name\" is larger than 5 GB, the most that is copied." );
		} else {
			$reading->set( 'file', array( self::encode( $item, $hashes ) ) );
		}
	}

	/**
	 * Checks a row that the hub sent.
	 *
	 * @throws Failure If it is not a set of files.
	 */
	public static function parse( string $row ): self {
		$value = json_decode( $row, true, 32 );
		$set   = new self();
		foreach ( Wire::entries( $value, 'files', 'array' ) as $entry ) {
			$file = self::parse_file( $entry );

			$set->files[ $file['variant'] ] ??= $file;
		}
		if ( Stored::MAIN !== array_key_first( $set->files ) || count( $set->files ) > self::MOST_FILES ) {
			throw new Failure( 'bad_request', 'An item needs a main file, and can have at most ' . self::MOST_FILES . ' files.' );
		}
		$details       = Wire::get( $value, 'details', array() );
		$set->folder   = self::kept_folder( Wire::get( $details, 'folder', '' ) );
		$set->metadata = is_array( $details['metadata'] ?? null ) ? self::portable( $details['metadata'] ) : null;
		return $set;
	}

	/**
	 * Checks the description of one file. Of its name, only the last part counts.
	 *
	 * @param array<string, mixed> $entry A member of a request.
	 * @return array{variant: string, name: string, sha256: string, size: int}
	 * @throws Failure If it has no proper hash or size.
	 */
	public static function parse_file( array $entry ): array {
		$file = array(
			'variant' => Wire::get( $entry, 'variant', '' ),
			'name'    => Paths::name( Wire::decode( $entry['name'] ?? '' ) ),
			'sha256'  => Wire::get( $entry, 'sha256', '' ),
			'size'    => Wire::get( $entry, 'size', 0 ),
		);
		if ( ! preg_match( '/^[0-9a-f]{64}\z/', $file['sha256'] ) || $file['size'] < 0 || $file['size'] > self::LARGEST_FILE ) {
			throw new Failure( 'bad_request', 'A file needs a SHA-256 hash and a size of at most 5 GB.' );
		}
		return $file;
	}

	/**
	 * Returns the set, unless storing it would open a paid file to all. It warns if that depends on the web server.
	 *
	 * @throws Failure If it would.
	 */
	public function if_safe_here( Writing $write ): self {
		if ( Guarded_Folders::would_expose( $this->folder, $this->main()['name'] ) ) {
			throw new Failure( 'refused', "The file \"{$this->main()['name']}\" is one that a shop sells, and nothing on this site would keep it from visitors.", 'Activate WooCommerce there.' );
		}
		if ( Guarded_Folders::may_expose( $this->folder, $this->main()['name'] ) ) {
			$write->warn( "Visitors can fetch the paid file \"{$this->main()['name']}\", unless the web server of this site is set to close the folder woocommerce_uploads." );
		}
		return $this;
	}

	/**
	 * Returns the main file.
	 *
	 * @return array{variant: string, name: string, sha256: string, size: int}
	 */
	public function main(): array {
		return $this->files[ Stored::MAIN ];
	}

	/**
	 * Tells whether an item's main file has the bytes of this one.
	 */
	public function has_main_of( Stored $item ): bool {
		return ( Hasher::hash( $item )[ Stored::MAIN ]['sha256'] ?? '' ) === $this->main()['sha256'];
	}

	/**
	 * Makes the row.
	 *
	 * @param array<string, array{sha256: string, size: int}> $hashes The item's files that exist.
	 */
	private static function encode( Stored $item, array $hashes ): string {
		$files = array();
		foreach ( $hashes as $variant => $file ) {
			$files[] = array(
				'variant' => (string) $variant,
				'name'    => Wire::encode( Paths::name( $item->paths[ $variant ] ) ),
			) + $file;
		}
		$details = array( 'folder' => self::kept_folder( Paths::folder( $item->main ) ) );
		if ( null !== $item->metadata ) {
			$details['metadata'] = self::portable( $item->metadata );
			if ( isset( $details['metadata']['sizes'] ) ) {
				$details['metadata']['sizes'] = array_intersect_key( $details['metadata']['sizes'], $hashes );
			}
		}
		$flags = JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE | JSON_PRESERVE_ZERO_FRACTION | JSON_INVALID_UTF8_SUBSTITUTE | JSON_PARTIAL_OUTPUT_ON_ERROR;
		return (string) wp_json_encode( compact( 'files', 'details' ), $flags );
	}

	/**
	 * Returns a folder if files keep it, else "".
	 */
	private static function kept_folder( string $folder ): string {
		return preg_match( self::KEPT_FOLDER, $folder ) ? $folder : '';
	}

	/**
	 * Takes the names and places of files out of metadata. The keys for names stay, to keep their order.
	 *
	 * @param array<string, mixed> $metadata An attachment's metadata, or that of one size.
	 * @return array<string, mixed>
	 */
	private static function portable( array $metadata ): array {
		$uploads  = wp_get_upload_dir();
		$places   = '#' . preg_quote( $uploads['basedir'], '#' ) . '|' . preg_quote( $uploads['baseurl'], '#' ) . '#';
		$metadata = array_diff_key( $metadata, array_flip( self::LOCAL_KEYS ) );
		foreach ( $metadata as $key => $value ) {
			if ( 'file' === $key || Stored::ORIGINAL === $key ) {
				$metadata[ $key ] = '';
			} elseif ( 'sizes' === $key ) {
				$metadata[ $key ] = array_map( array( self::class, 'portable' ), array_filter( (array) $value, 'is_array' ) );
			} elseif ( ( 'width' === $key || 'height' === $key ) && ! is_numeric( $value ) ) {
				$metadata[ $key ] = 0;
			} elseif ( preg_match( $places, (string) wp_json_encode( $value, JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE ) ) ) {
				unset( $metadata[ $key ] );
			}
		}
		return $metadata;
	}
}
