<?php
/**
 * Changes to files that follow the database.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Failure;

/**
 * Puts files in place for one write, and takes them back if the write is rolled back.
 *
 * The index rows are written in the write's transaction, so they show whether it lasted.
 */
final class Journal {
	/**
	 * The journals of this request whose files are in place.
	 *
	 * @var self[]
	 */
	private static array $open = array();

	/**
	 * Marks this journal's index rows. A later write has a higher mark.
	 */
	private int $mark;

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
	 * Starts a journal.
	 */
	public function __construct() {
		if ( ! self::$open ) {
			// Registering again at shutdown puts this after the handlers that commit or roll back.
			register_shutdown_function( 'register_shutdown_function', array( self::class, 'finish' ) );
		}
		$this->mark   = (int) ( microtime( true ) * 1e6 );
		self::$open[] = $this;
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
			Index::remember( $rows, $this->mark );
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
	 * Takes back the files of writes that were rolled back. It runs before files are read or named.
	 */
	public static function undo_rolled_back(): void {
		$firsts = array_filter( array_map( static fn( self $journal ): ?string => array_key_first( $journal->former ), self::$open ) );
		$rows   = $firsts ? Index::rows( $firsts ) : array();
		foreach ( array_reverse( $firsts, true ) as $position => $path ) {
			if ( (int) ( $rows[ $path ]->placed ?? 0 ) < self::$open[ $position ]->mark ) {
				self::$open[ $position ]->undo();
			}
		}
	}

	/**
	 * Settles all journals at the end of the request.
	 */
	public static function finish(): void {
		global $wpdb;
		// A transaction that is still open will never be committed.
		$wpdb->query( 'ROLLBACK' );
		try {
			self::undo_rolled_back();
		} catch ( Failure $ignored ) {
			// Without the database nothing is known, so every file stays.
			return;
		}
		foreach ( self::$open as $journal ) {
			array_map( array( Staging::class, 'remove' ), array_merge( array_filter( $journal->former ), array_map( array( Staging::class, 'file' ), $journal->used ) ) );
		}
		self::$open = array();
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
		$this->former = array();
		$this->used   = array();
	}
}
