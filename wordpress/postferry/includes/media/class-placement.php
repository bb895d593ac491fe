<?php
/**
 * The files of one write.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Failure;
use Postferry\Writing;

/**
 * Checks a set of files, names them and puts in place those that differ from what the item has.
 */
final class Placement {
	public File_Set $set;
	public Stored $before;
	public Layout $layout;
	public Journal $journal;

	/**
	 * The item's paths after the write, by variant.
	 *
	 * @var array<string, string>
	 */
	public array $paths = array();

	/**
	 * Whether the main file gets other bytes than it had.
	 */
	public bool $replaces;

	/**
	 * Whether the former files are left to another attachment that shares them.
	 */
	public bool $detached = false;

	/**
	 * The hashes of the files that the item has, by variant.
	 *
	 * @var array<string, array{sha256: string, size: int}>
	 */
	public array $held;

	/**
	 * Plans the write of a set over an item, which has no main file if it is new.
	 *
	 * @param string   $folder Where a new item goes.
	 * @param string[] $older  Further paths that belong to the item.
	 * @throws Failure If the main file's type is refused.
	 */
	public function __construct( File_Set $set, Stored $before, string $folder, array $older = array() ) {
		$this->set    = $set;
		$this->before = $before;
		$this->held   = (array) Hasher::hash( $before );

		$last           = $this->held[ Stored::MAIN ] ?? (array) ( Index::rows( array( $before->main ) )[ $before->main ] ?? array() );
		$this->replaces = ( $last['sha256'] ?? '' ) !== $set->main()['sha256'];
		$this->detached = $this->replaces && isset( $this->held[ Stored::MAIN ] ) && $before->attachment && self::is_shared( $before );
		$refusal        = $this->is_held( Stored::MAIN ) ? null : Types::refusal( $set->main()['name'] );
		if ( $refusal ) {
			throw $refusal;
		}
		if ( '' === $before->main || $this->detached ) {
			$this->held   = array();
			$this->layout = Layout::fresh( $folder, $set );
		} else {
			// A replaced file keeps its name, so every URL of it stays good.
			$this->layout = new Layout( Names::stem( $before->main ), array_merge( array_values( $before->paths ), $older ) );
		}
	}

	/**
	 * Puts the files in place. A size that is refused is left out, with a warning.
	 *
	 * @throws Failure If the main file is refused, or any file has not arrived.
	 */
	public function apply( Writing $write ): void {
		$this->journal = new Journal( $write );
		$needed        = array();
		foreach ( $this->set->files as $variant => $file ) {
			if ( $this->is_held( (string) $variant ) ) {
				$this->paths[ $variant ] = $this->layout->keep( $this->before->paths[ $variant ], $file['sha256'] );
			} else {
				$needed[ $variant ] = $file;
			}
		}
		$places = Staging::locate( array_column( $needed, 'sha256' ) );
		$source = Names::stem( $this->set->main()['name'] );
		$copies = array();
		foreach ( $needed as $variant => $file ) {
			$refusal = Types::refusal( $file['name'] ) ?? self::check( $file, $places[ $file['sha256'] ] ?? '' );
			if ( $refusal && ( Stored::MAIN === $variant || ! $refusal->lasting ) ) {
				throw $refusal;
			}
			if ( $refusal ) {
				$write->warn( $refusal->getMessage() );
				continue;
			}
			$path                    = $this->layout->choose( $file['name'], $source, $file['sha256'] );
			$this->paths[ $variant ] = $path;
			$copies[ $path ]         = $file + array(
				'from'    => $places[ $file['sha256'] ],
				'replace' => $this->layout->owns( $path ),
			);
		}
		$this->journal->place( $copies );
		$this->journal->release( array_column( $this->set->files, 'sha256' ) );
	}

	/**
	 * Tells whether the item already has a variant as it was sent.
	 */
	private function is_held( string $variant ): bool {
		$file = $this->set->files[ $variant ];
		return ( $this->held[ $variant ]['sha256'] ?? '' ) === $file['sha256'] && Names::same_extension( $this->before->paths[ $variant ], $file['name'] );
	}

	/**
	 * Says why a file cannot be taken from a place, or returns null.
	 *
	 * @param array{name: string, size: int} $file The file.
	 */
	private static function check( array $file, string $place ): ?Failure {
		if ( '' === $place ) {
			return new Failure( 'file_not_staged', "The file \"{$file['name']}\" has not arrived on the site yet.", '', false, 409 );
		}
		if ( filesize( $place ) !== $file['size'] ) {
			return new Failure( 'bad_request', "The file \"{$file['name']}\" does not have the size that was announced." );
		}
		return Types::content_refusal( $place, $file['name'] );
	}

	/**
	 * Tells whether another attachment has the same main file, as translations do.
	 */
	private static function is_shared( Stored $item ): bool {
		return (bool) array_diff( array_keys( Stored::starting_with( array( $item->main ) ), $item->main, true ), array( $item->attachment ) );
	}
}
