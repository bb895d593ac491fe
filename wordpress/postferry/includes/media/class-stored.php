<?php
/**
 * Where the files of one item are.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Storage\Db;

/**
 * The files that the database lists for an attachment or a loose file, whether they exist or not.
 */
final class Stored {
	public const MAIN     = '';
	public const ORIGINAL = 'original_image';

	/**
	 * The attachment's ID, or 0 for a loose file.
	 */
	public int $attachment;

	/**
	 * The value of "_wp_attached_file".
	 */
	public string $attached_file;

	/**
	 * The path of the main file, or "" if it has none in the uploads folder.
	 */
	public string $main;

	/**
	 * The attachment's metadata, if it has any.
	 *
	 * @var array<string, mixed>|null
	 */
	public ?array $metadata;

	/**
	 * The paths by variant, the main file first.
	 *
	 * @var array<string, string>
	 */
	public array $paths = array();

	/**
	 * Lists an item's files.
	 *
	 * @param mixed $metadata The value of "_wp_attachment_metadata".
	 */
	public function __construct( int $attachment, string $attached_file, $metadata = null ) {
		$this->attachment    = $attachment;
		$this->attached_file = $attached_file;
		$this->main          = Paths::from_attached_file( $attached_file );
		$this->metadata      = is_array( $metadata ) ? $metadata : null;
		if ( '' === $this->main ) {
			return;
		}
		$this->paths[ self::MAIN ] = $this->main;
		$this->add( self::ORIGINAL, $this->metadata[ self::ORIGINAL ] ?? null );
		foreach ( $this->sizes() as $variant => $size ) {
			if ( self::is_size( (string) $variant ) ) {
				$this->add( (string) $variant, $size['file'] ?? null );
			}
		}
	}

	/**
	 * Loads attachments from the database, past any cache. Each ID has an entry.
	 *
	 * @param int[] $ids Their IDs.
	 * @return array<int, self>
	 */
	public static function attachments( array $ids ): array {
		global $wpdb;
		$meta = array();
		$rows = Db::rows(
			"SELECT post_id, meta_key, meta_value FROM $wpdb->postmeta WHERE post_id IN (" . Db::ids( $ids ) . ")
			AND meta_key IN ('_wp_attached_file', '_wp_attachment_metadata') ORDER BY meta_id DESC"
		);
		foreach ( $rows as $row ) {
			$meta[ $row->post_id ][ $row->meta_key ] = (string) $row->meta_value;
		}
		$items = array();
		foreach ( $ids as $id ) {
			$items[ $id ] = new self( $id, $meta[ $id ]['_wp_attached_file'] ?? '', maybe_unserialize( $meta[ $id ]['_wp_attachment_metadata'] ?? '' ) );
		}
		return $items;
	}

	/**
	 * Loads the attachment ("post") or loose file ("file") with an ID.
	 */
	public static function of( string $kind, int $id ): self {
		return 'file' === $kind ? new self( 0, Index::loose_paths( array( $id ) )[ $id ] ?? '' ) : self::attachments( array( $id ) )[ $id ];
	}

	/**
	 * Finds the attachments whose main files start with any of some paths.
	 *
	 * @param string[] $starts The starts of paths.
	 * @param int      $after  A meta ID up to which rows are left out.
	 * @return array<int, string> Their paths, by ascending ID.
	 */
	public static function starting_with( array $starts, int $after = 0 ): array {
		global $wpdb;
		$paths = array();
		foreach ( array_chunk( array_unique( $starts ), 200 ) as $chunk ) {
			$patterns = array_map( static fn( string $start ): string => $wpdb->esc_like( $start ) . '%', Db::storable( $chunk ) );
			$likes    = implode( '', array_fill( 0, count( $patterns ), ' OR meta_value LIKE %s' ) );
			$newer    = $after > 0 ? " AND meta_id > $after" : '';
			foreach ( Db::rows( "SELECT post_id, meta_value FROM $wpdb->postmeta WHERE meta_key = '_wp_attached_file'$newer AND (0$likes)", ...$patterns ) as $row ) {
				$paths[ (int) $row->post_id ] = $row->meta_value;
			}
		}
		ksort( $paths );
		return $paths;
	}

	/**
	 * Finds the attachments that have the path of any of some files, or the slug that its name would give.
	 *
	 * @param array<array{name: string, folder: string}> $files Main files.
	 * @return int[]
	 */
	public static function namesakes( array $files ): array {
		global $wpdb;
		$paths = Db::texts( Db::storable( array_map( static fn( array $file ): string => Paths::join( $file['folder'], $file['name'] ), $files ) ) );
		$slugs = Db::texts( array_filter( array_map( static fn( array $file ): string => sanitize_title( Names::stem( $file['name'] ) ), $files ) ) );
		return $files ? Db::numbers(
			"SELECT post_id FROM $wpdb->postmeta WHERE meta_key = '_wp_attached_file' AND meta_value IN ($paths)
			UNION SELECT ID FROM $wpdb->posts WHERE post_name IN ($slugs) AND post_type = 'attachment' LIMIT 1000"
		) : array();
	}

	/**
	 * Tells whether a variant can name a size. The hub's own variants start with "@".
	 */
	public static function is_size( string $variant ): bool {
		return self::MAIN !== $variant && self::ORIGINAL !== $variant && '@' !== $variant[0];
	}

	/**
	 * Returns the entries of the metadata for sizes, by name.
	 *
	 * @return array<string, array<string, mixed>>
	 */
	public function sizes(): array {
		return array_filter( (array) ( $this->metadata['sizes'] ?? array() ), 'is_array' );
	}

	/**
	 * Returns the URLs by variant, as the site's pages would give them.
	 *
	 * @return array<string, string>
	 */
	public function urls(): array {
		$urls = array_map( array( Paths::class, 'url' ), $this->paths );
		$main = $this->attachment && $urls ? (string) wp_get_attachment_url( $this->attachment ) : '';
		if ( '' === $main || rawurldecode( $urls[ self::MAIN ] ) === $main ) {
			return $urls;
		}
		// A CDN or an offloader has moved the main file, and the others lie beside it.
		$folder = Paths::folder( explode( '?', $main )[0] );
		$urls   = array_map( static fn( string $path ): string => "$folder/" . Paths::encode( Paths::name( $path ) ), $this->paths );
		return array( self::MAIN => $main ) + $urls;
	}

	/**
	 * Lists a file beside the main one.
	 *
	 * @param mixed $name Its name in the metadata.
	 */
	private function add( string $variant, $name ): void {
		$path = is_string( $name ) ? Paths::join( Paths::folder( $this->main ), Paths::name( $name ) ) : '';
		if ( Paths::is_inside( $path ) ) {
			$this->paths[ $variant ] = $path;
		}
	}
}
