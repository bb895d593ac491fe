<?php
/**
 * Changes to files that follow the database.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Failure;
use Postferry\Writing;

/**
 * Puts files in place for one write, and takes them back if the write is rolled back.
 */
final class Journal {
	/**
	 * For each path written, where its former content is kept, or "".
	 *
	 * @var array<string, string>
	 */
	private array $former = array();

	/**
	 * The hashes whose staged files the write has no more need of.
	 *
	 * @var string[]
	 */
	private array $used = array();

	/**
	 * Starts the journal of a write.
	 */
	public function __construct( Writing $write ) {
		$write->on_commit( fn() => $this->tidy() );
		$write->on_rollback( fn() => $this->undo() );
	}

	/**
	 * Copies files into the uploads folder.
	 *
	 * @param array<string, array{from: string, sha256: string, size: int, replace: bool}> $files By path. A file is only overwritten with "replace".
	 */
	public function place( array $files ): void {
		$rows = array();
		// One file's new content may be another's present one, so all are read before any is replaced.
		$copies = array_map( array( self::class, 'copy' ), $files );
		try {
			foreach ( $files as $path => $file ) {
				$this->move_in( $copies[ $path ], $path, $file['replace'] );
				$rows[ $path ] = array( 'stamp' => Index::stamp( $path ) ) + $file;
			}
			Index::remember( $rows );
		} finally {
			array_map( array( Staging::class, 'remove' ), $copies );
		}
	}

	/**
	 * Names staged files to delete once the write has lasted.
	 *
	 * @param string[] $hashes Their hashes.
	 */
	public function release( array $hashes ): void {
		$this->used = array_merge( $this->used, $hashes );
	}

	/**
	 * Copies a file to a scratch place, so that no visitor sees half of it.
	 *
	 * @param array{from: string, size: int} $file The file.
	 * @throws Failure If the disk is full.
	 */
	private static function copy( array $file ): string {
		$copy = Staging::scratch();
		if ( ! copy( $file['from'], $copy ) || filesize( $copy ) !== $file['size'] ) {
			Staging::remove( $copy );
			throw Staging::unwritable();
		}
		return $copy;
	}

	/**
	 * Moves a file to its path.
	 *
	 * @throws Failure If it cannot be written there, or another request has taken the name.
	 */
	private function move_in( string $copy, string $path, bool $replace ): void {
		$file   = Paths::absolute( $path );
		$folder = Paths::folder( $file );
		if ( ! wp_mkdir_p( $folder ) || ! wp_is_writable( $folder ) ) {
			throw Staging::unwritable();
		}
		$former = '';
		// Dating it back lets the index trust its stamp at once. The stamp must differ from the former file's.
		$time = time() - 1;
		if ( $replace && Paths::exists( $path ) ) {
			$former = Staging::scratch();
			$time  -= (int) ( filemtime( $file ) === $time );
			if ( ! rename( $file, $former ) ) {
				throw Staging::unwritable();
			}
			touch( $former );
		} else {
			// phpcs:ignore Generic.PHP.NoSilencedErrors -- Failing is how this mode says that the name is taken.
			$reserved = @fopen( $file, 'xb' );
			if ( ! $reserved ) {
				throw new Failure( 'busy', 'Another upload has just taken the name "' . Paths::name( $path ) . '".', '', false, 503 );
			}
			fclose( $reserved );
		}
		$this->former[ $path ] ??= $former;
		chmod( $copy, fileperms( $folder ) & 0666 );
		touch( $copy, $time );
		if ( ! rename( $copy, $file ) ) {
			throw Staging::unwritable();
		}
	}

	/**
	 * Deletes what was only kept for a rollback or another try.
	 */
	private function tidy(): void {
		$staged = array_map( array( Staging::class, 'file' ), $this->used );
		array_map( array( Staging::class, 'remove' ), array_merge( array_values( array_filter( $this->former ) ), $staged ) );
	}

	/**
	 * Restores what was there before. Staged files stay for the next try.
	 */
	private function undo(): void {
		foreach ( $this->former as $path => $former ) {
			if ( '' === $former ) {
				Staging::remove( Paths::absolute( $path ) );
			} else {
				rename( $former, Paths::absolute( $path ) );
			}
		}
	}
}
