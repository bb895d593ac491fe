<?php
/**
 * The names of one item on this site.
 *
 * @package Postferry
 */

namespace Postferry\Media;

/**
 * Chooses paths that share one stem and touch no file of anything else.
 */
final class Layout {
	/**
	 * The folder and the stem, such as "2024/05/photo-1".
	 */
	public string $stem;

	/**
	 * The paths that belong to the item, as keys.
	 *
	 * @var array<string, mixed>
	 */
	private array $owned;

	/**
	 * The hash chosen for each path so far.
	 *
	 * @var array<string, string>
	 */
	private array $chosen = array();

	/**
	 * Continues the names that an item has.
	 *
	 * @param string[] $owned The paths that it may overwrite.
	 */
	public function __construct( string $stem, array $owned = array() ) {
		$this->stem  = $stem;
		$this->owned = array_flip( $owned );
	}

	/**
	 * Finds the first stem in a folder under which all of a set's names are free.
	 */
	public static function fresh( string $folder, File_Set $set ): self {
		$main   = $set->main()['name'];
		$source = Names::stem( $main );
		$wanted = Paths::join( $folder, Names::safe_stem( $source ) );
		// An attachment keeps its name while its file is offloaded or missing.
		$others = array_filter( Folders::starting_with( Names::family( "$wanted.x" ) ), static fn( string $path ): bool => Names::same_extension( $path, $main ) );
		$stems  = array_map( 'strtolower', array_map( array( Names::class, 'stem' ), $others ) );
		for ( $number = 0; ; $number++ ) {
			$layout = new self( $number ? "$wanted-$number" : $wanted );
			$paths  = array_map( static fn( array $file ): string => $layout->derive( $file['name'], $source ), $set->files );
			$paths  = array_merge( $paths, array( "$layout->stem." . Names::extension( $main ) ) );
			if ( ! self::clashes( strtolower( $layout->stem ), $stems ) && ! array_filter( $paths, array( self::class, 'is_taken' ) ) && ! self::any_loose( $paths ) ) {
				return $layout;
			}
		}
	}

	/**
	 * Keeps a path for the content that it has.
	 */
	public function keep( string $path, string $sha256 ): string {
		$this->chosen[ $path ] = $sha256;
		return $path;
	}

	/**
	 * Chooses the path for a file. Two sizes with one name and the same bytes share it.
	 *
	 * @param string $source The stem that its name starts with.
	 */
	public function choose( string $name, string $source, string $sha256 ): string {
		$first = $this->derive( $name, $source );
		for ( $number = 0; ; $number++ ) {
			$path = $number ? Names::bare( $first ) . "-$number." . Names::extension( $first ) : $first;
			if ( isset( $this->chosen[ $path ] ) ? $this->chosen[ $path ] === $sha256 : $this->owns( $path ) || ! self::is_taken( $path ) ) {
				return $this->keep( $path, $sha256 );
			}
		}
	}

	/**
	 * Tells whether the item may overwrite a path.
	 */
	public function owns( string $path ): bool {
		return isset( $this->owned[ $path ] );
	}

	/**
	 * Returns the path that a name gets under this stem.
	 */
	private function derive( string $name, string $source ): string {
		return $this->stem . Names::suffix( $name, $source ) . '.' . Names::extension( $name );
	}

	/**
	 * Tells whether anything is at a path.
	 */
	private static function is_taken( string $path ): bool {
		clearstatcache();
		return file_exists( Paths::absolute( $path ) ) || is_link( Paths::absolute( $path ) );
	}

	/**
	 * Tells whether a loose file has one of the paths, if only one that is missing now.
	 *
	 * @param string[] $paths Paths in the uploads folder.
	 */
	private static function any_loose( array $paths ): bool {
		return (bool) array_filter( array_column( Index::rows( $paths ), 'loose' ) );
	}

	/**
	 * Tells whether a stem is another's, or resizing either could overwrite the other.
	 *
	 * @param string[] $others The stems of other attachments.
	 */
	private static function clashes( string $stem, array $others ): bool {
		$unsized = static fn( string $text ): string => (string) preg_replace( '/-\d+x\d+\z/', '', $text );
		return in_array( $stem, $others, true ) || in_array( $unsized( $stem ), $others, true ) || in_array( $stem, array_map( $unsized, $others ), true );
	}
}
