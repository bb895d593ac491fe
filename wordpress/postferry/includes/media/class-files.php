<?php
/**
 * Uploads that belong to no attachment.
 *
 * @package Postferry
 */

namespace Postferry\Media;

use Postferry\Failure;
use Postferry\Items\Batch_Search;
use Postferry\Items\Kind;
use Postferry\Reading;
use Postferry\Support\Permission;
use Postferry\Writing;

/**
 * Reads and writes loose files. One whose file is deleted stays an item, so that it can be sent again.
 */
final class Files extends Kind {
	private const TYPE = 'file:';

	/**
	 * Reads loose files.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, Reading>
	 */
	public function read( array $ids ): array {
		$items = array();
		foreach ( Index::loose_paths( $ids ) as $id => $path ) {
			$items[ $id ] = new Reading( 'file', $id, self::TYPE );
			File_Set::read( $items[ $id ], new Stored( 0, $path ) );
		}
		return $items;
	}

	/**
	 * Names loose files.
	 *
	 * @param int[] $ids Local IDs.
	 * @return array<int, array{type: string, slug: string}>
	 */
	public function identify( array $ids ): array {
		return array_map(
			static fn( string $path ): array => array(
				'type' => self::TYPE,
				'slug' => Paths::name( $path ),
			),
			Index::loose_paths( $ids )
		);
	}

	/**
	 * A loose file has no page.
	 *
	 * @return array<string, string>
	 */
	public function urls( int $id ): array {
		return array();
	}

	/**
	 * Whoever may use the media library may read them.
	 */
	public function can_read( int $id ): bool {
		return current_user_can( 'upload_files' );
	}

	/**
	 * Finds the loose file with the same path and bytes.
	 *
	 * @return int[]
	 */
	public function adoptable( Writing $write, bool $match_slug, Batch_Search $batch ): array {
		if ( '' === $write->first( 'file' ) ) {
			return array();
		}
		$set  = File_Set::parse( $write->first( 'file' ) );
		$path = Paths::join( $set->folder, $set->main()['name'] );
		$same = Paths::is_inside( $path ) && Paths::exists( $path ) && $set->has_main_of( new Stored( 0, $path ) );
		$item = $same ? Uploads::identify( array( $path ) )[ $path ] ?? null : null;
		return $item && 'file' === $item['kind'] ? array( $item['id'] ) : array();
	}

	/**
	 * Refuses a user who may not upload.
	 */
	public function check( Writing $write ): void {
		Permission::require_uploader();
	}

	/**
	 * Puts the file in place. It is never deleted: nothing tells what else uses it.
	 *
	 * @throws Failure If a new item would have no file.
	 */
	public function write( Writing $write ): void {
		$row = ( $write->take( 'file' ) ?? $write->sent['file'] ?? array() )[0] ?? '';
		$write->take( 'type' );
		$write->take( 'life' );
		if ( '' === $row && ! $write->id ) {
			throw new Failure( 'file_missing', 'A file that a post uses is missing on its source.', 'Upload the file there again.' );
		}
		if ( '' === $row ) {
			return;
		}
		$set        = File_Set::parse( $row )->if_safe_here( $write );
		$set->files = array( Stored::MAIN => $set->main() );
		$before     = Stored::of( 'file', $write->id );
		if ( $write->id && ! Names::same_extension( $before->main, $set->main()['name'] ) ) {
			throw new Failure( 'bad_request', 'The file "' . Paths::name( $before->main ) . '" cannot be replaced by one of another type.' );
		}
		$placement = new Placement( $set, $before, $set->folder );
		$placement->apply( $write );
		$write->created( Index::loose_id( $placement->paths[ Stored::MAIN ] ) );
	}
}
