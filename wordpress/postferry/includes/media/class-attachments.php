<?php
/**
 * The files of attachments.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Adapter;
use Postferry\Failure;
use Postferry\Identity\Links;
use Postferry\Reading;
use Postferry\Storage\Db;
use Postferry\Support\Permission;
use Postferry\Writing;

/**
 * Reads and writes the "file" field of attachments.
 */
final class Attachments extends Adapter {
	/**
	 * The files of the writes that are between prepare() and store(), by identity.
	 *
	 * @var array<string, Placement>
	 */
	private array $placed = array();

	/**
	 * Puts this adapter first in the filter "postferry_adapters", so that the others find an attachment's files in place.
	 *
	 * @param mixed $adapters The adapters so far.
	 * @return mixed[]
	 */
	public static function register( $adapters ): array {
		return array_merge( array( new self() ), (array) $adapters );
	}

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'media';
	}

	/**
	 * Every site has a media library.
	 */
	public function is_active(): bool {
		return true;
	}

	/**
	 * Sets the field.
	 */
	public function read( Reading $item ): void {
		if ( 'attachment' === $item->type && 'deleted' !== $item->first( 'life' ) ) {
			File_Set::read( $item, Stored::of( 'post', $item->id ) );
		}
	}

	/**
	 * Finds the attachment with the same file name and bytes, as a cloned site has.
	 */
	public function adopt( Writing $write ): int {
		global $wpdb;
		if ( 'attachment' !== $write->type || '' === $write->first( 'file' ) ) {
			return 0;
		}
		$set   = File_Set::parse( $write->first( 'file' ) );
		$name  = $set->main()['name'];
		$path  = Paths::join( $set->folder, $name );
		$twins = Paths::is_inside( $path ) && Paths::exists( $path ) ? array_keys( Folders::starting_with( $path ), $path, true ) : array();
		$rows  = Db::rows(
			"SELECT ID, post_name = %s AND post_date_gmt = %s AS same FROM $wpdb->posts
			WHERE post_type = 'attachment' AND (ID IN (" . Db::ids( $twins ) . ") OR post_name = %s AND post_name <> '') ORDER BY same DESC, ID LIMIT 20",
			$write->first( 'slug' ),
			'' === $write->first( 'date' ) ? '1970-01-01 00:00:00' : $write->first( 'date' ),
			$write->first( 'slug' )
		);
		foreach ( $rows as $row ) {
			$item = Stored::of( 'post', (int) $row->ID );
			// A source can hold one picture twice, each with its own caption. Their copies must stay two.
			$is_other_copy = ! $row->same && ( Links::get( 'post', $item->attachment )->rev ?? 0 ) > 0;
			if ( Paths::name( $item->main ) === $name && ! $is_other_copy && $set->has_main_of( $item ) ) {
				return $item->attachment;
			}
		}
		return 0;
	}

	/**
	 * Puts the files in place before the attachment's row is written.
	 *
	 * @throws Failure If a new attachment would have no file.
	 */
	public function prepare( Writing $write ): void {
		unset( $this->placed[ $write->gid ] );
		if ( 'attachment' !== $write->type ) {
			return;
		}
		$row = ( $write->take( 'file' ) ?? $write->sent['file'] ?? array() )[0] ?? '';
		if ( '' === $row && ! $write->id ) {
			throw new Failure( 'file_missing', 'The attachment "' . $write->first( 'title' ) . '" has no file on its source.', 'Upload the file there again.' );
		}
		if ( '' === $row ) {
			return;
		}
		Permission::require_uploader();
		$set       = File_Set::parse( $row )->if_safe_here( $write );
		$before    = $write->id ? Stored::of( 'post', $write->id ) : new Stored( 0, '' );
		$placement = new Placement( $set, $before, self::folder( $set, $write->first( 'date' ) ), $write->id ? array_keys( Superseded::of( $before ) ) : array() );
		$placement->apply( $write );
		$this->placed[ $write->gid ] = $placement;
		if ( ! $write->id ) {
			$write->fields['guid'] = array( Paths::url( $placement->paths[ Stored::MAIN ] ) );
		}
	}

	/**
	 * Points the attachment at its files.
	 *
	 * @throws Failure If the database does not take the file's name.
	 */
	public function store( Writing $write ): void {
		$placement = $this->placed[ $write->gid ] ?? null;
		if ( ! $placement ) {
			return;
		}
		unset( $this->placed[ $write->gid ] );
		$main = $placement->paths[ Stored::MAIN ];
		if ( $main !== $placement->before->main && ! update_post_meta( $write->id, '_wp_attached_file', wp_slash( $main ) ) ) {
			throw new Failure( 'file_name_refused', 'The site\'s database cannot hold the file name "' . Paths::name( $main ) . '".', 'Convert the database to utf8mb4, or rename the file.' );
		}
		$metadata = self::metadata( $placement );
		$made     = $metadata ? Sizes::generate( $write, $placement, $metadata ) : array();
		if ( $made ) {
			$metadata['sizes'] = ( $metadata['sizes'] ?? array() ) + $made;
		}
		Superseded::record( $placement, ( new Stored( $write->id, $main, $metadata ) )->paths );
		// Offloaders take this call as their cue, so it is also made when only the bytes changed.
		if ( $metadata !== $placement->before->metadata || $placement->replaces ) {
			wp_update_attachment_metadata( $write->id, wp_slash( (array) $metadata ) );
		}
	}

	/**
	 * Returns the folder for a new attachment: the source's, else the one for its date.
	 */
	private static function folder( File_Set $set, string $date ): string {
		if ( '' !== $set->folder && ( get_option( 'uploads_use_yearmonth_folders' ) || ! preg_match( Paths::DATED_FOLDER, $set->folder ) ) ) {
			return $set->folder;
		}
		return trim( wp_upload_dir( preg_match( '/^\d{4}-\d{2}/', $date ) ? $date : null, false )['subdir'], '/' );
	}

	/**
	 * Fills this site's file names into the metadata that was sent.
	 *
	 * @return array<string, mixed>|null
	 */
	private static function metadata( Placement $placement ): ?array {
		$metadata = $placement->set->metadata;
		if ( null === $metadata ) {
			return $placement->replaces ? null : $placement->before->metadata;
		}
		if ( ! current_user_can( 'unfiltered_html' ) ) {
			$metadata = map_deep( $metadata, static fn( $value ) => is_string( $value ) ? wp_kses_post( $value ) : $value );
		}
		$names = array_map( array( Paths::class, 'name' ), $placement->paths );
		if ( isset( $metadata['file'] ) ) {
			$metadata['file'] = $placement->paths[ Stored::MAIN ];
		}
		if ( isset( $names[ Stored::ORIGINAL ] ) ) {
			$metadata[ Stored::ORIGINAL ] = $names[ Stored::ORIGINAL ];
		} else {
			unset( $metadata[ Stored::ORIGINAL ] );
		}
		foreach ( $metadata['sizes'] ?? array() as $variant => $size ) {
			if ( isset( $names[ $variant ] ) && Stored::is_size( (string) $variant ) ) {
				$metadata['sizes'][ $variant ] = array_replace( $size, array( 'file' => $names[ $variant ] ) );
			} else {
				unset( $metadata['sizes'][ $variant ] );
			}
		}
		// Sizes that only this site has stay good for as long as the picture is the same.
		foreach ( $placement->replaces ? array() : array_intersect_key( $placement->before->sizes(), $placement->held ) as $variant => $size ) {
			$metadata['sizes'][ $variant ] ??= $size;
		}
		return $metadata;
	}
}
