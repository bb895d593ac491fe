<?php
/**
 * What WordPress says about changes.
 *
 * @package Postferry
 */

namespace Postferry\Changes;

use Postferry\Identity\Links;
use Postferry\Items\Site_Local;
use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Support\Best_Effort;

/**
 * Turns WordPress's hooks into changed items. Other plugins fire these hooks too, so no argument's type is relied on.
 */
final class Watcher {
	/**
	 * Meta that stays on the site, but tells of a change to an attachment's files.
	 */
	private const FILE_KEYS = array( '_wp_attached_file', '_wp_attachment_metadata' );

	private Recorder $recorder;

	private Write_Context $context;

	/**
	 * The type, title and date of the post that was last made in this request.
	 *
	 * @var string[]
	 */
	private array $being_made = array();

	/**
	 * Makes the watcher.
	 */
	public function __construct( Recorder $recorder, Write_Context $context ) {
		$this->recorder = $recorder;
		$this->context  = $context;
	}

	/**
	 * Marks a post.
	 *
	 * @param mixed $post A post or its ID.
	 */
	public function post( $post ): ?Pending_Change {
		return $this->mark_post( $post, false );
	}

	/**
	 * Marks a post that was saved, and asks the skip filter while the saving code's hooks are in place.
	 *
	 * @param mixed $post_id The post's ID.
	 */
	public function post_saved( $post_id ): void {
		$item = $this->post( $post_id );
		if ( $item ) {
			Best_Effort::run( static fn() => $item->skipped = Skip_Filter::for_post( $item->id ) );
		}
	}

	/**
	 * Marks a post whose cache was cleared, which is all that code with its own SQL does.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $post    The post as it was cached.
	 */
	public function post_cache_cleaned( $post_id, $post = null ): void {
		$this->mark_post( $post instanceof \WP_Post ? $post : $post_id, true );
	}

	/**
	 * Notes that a post is about to be made, which tells an undo that it had no earlier state. It has no ID yet.
	 *
	 * @param mixed $data    The slashed columns, which are passed on.
	 * @param mixed $postarr What the save was given.
	 * @return mixed
	 */
	public function saving( $data, $postarr = array() ) {
		if ( $this->is_watching() && is_array( $data ) && ( empty( $postarr['ID'] ) || 'auto-draft' === get_post_status( (int) $postarr['ID'] ) ) ) {
			$this->being_made = wp_unslash( array( $data['post_type'] ?? '', $data['post_title'] ?? '', $data['post_date'] ?? '' ) );
		}
		return $data;
	}

	/**
	 * Keeps a new post from inheriting the link of a post that had its ID.
	 *
	 * @param mixed $new_status The status now.
	 * @param mixed $old_status The status before.
	 * @param mixed $post       The post.
	 */
	public function status_changed( $new_status, $old_status = '', $post = null ): void {
		if ( 'new' === $old_status && $post instanceof \WP_Post && ! Site_Local::is_post_type( $post->post_type ) ) {
			$this->release_id( 'post', $post->ID );
		}
	}

	/**
	 * Marks a new attachment and the post that it is attached to.
	 *
	 * @param mixed $post_id The attachment's ID.
	 */
	public function attachment_added( $post_id ): void {
		$this->release_id( 'post', (int) $post_id );
		$this->attachment_saved( $post_id );
	}

	/**
	 * Marks an attachment and the post that it is attached to.
	 *
	 * @param mixed $post_id The attachment's ID.
	 */
	public function attachment_saved( $post_id ): void {
		if ( $this->is_watching() ) {
			$this->post_saved( $post_id );
			$this->mark_post( wp_get_post_parent_id( (int) $post_id ), true );
		}
	}

	/**
	 * Marks both ends when the media library attaches or detaches a file.
	 *
	 * @param mixed $action        "attach" or "detach".
	 * @param mixed $attachment_id The attachment's ID.
	 * @param mixed $parent_id     The post's ID.
	 */
	public function media_attached( $action, $attachment_id = 0, $parent_id = 0 ): void {
		$this->post( $attachment_id );
		$this->mark_post( $parent_id, true );
	}

	/**
	 * Marks the attachments of a post that is about to be deleted. WordPress moves them by SQL, with no hook.
	 *
	 * @param mixed $post_id The post's ID.
	 */
	public function deleting_post( $post_id ): void {
		global $wpdb;
		if ( ! $this->is_watching() || Site_Local::is_post_type( (string) get_post_type( (int) $post_id ) ) ) {
			return;
		}
		$ids  = $wpdb->get_col( $wpdb->prepare( "SELECT ID FROM $wpdb->posts WHERE post_parent = %d AND post_type = 'attachment'", $post_id ) );
		$mark = static function ( $deleted_id ) use ( $post_id, $ids, &$mark ): void {
			if ( (int) $deleted_id === (int) $post_id ) {
				remove_action( 'deleted_post', $mark );
				array_map( 'clean_post_cache', $ids );
			}
		};
		if ( $ids ) {
			add_action( 'deleted_post', $mark );
		}
	}

	/**
	 * Notes that a post was deleted for good.
	 *
	 * @param mixed $post_id The post's ID.
	 * @param mixed $post    The post as it was.
	 */
	public function post_deleted( $post_id, $post = null ): void {
		if ( $post instanceof \WP_Post && ! Site_Local::is_post_type( $post->post_type ) ) {
			$this->deleted( 'post', (int) $post_id, $post->post_type );
		}
	}

	/**
	 * Marks a post whose meta changed.
	 *
	 * @param mixed $meta_id The row or rows.
	 * @param mixed $post_id The post's ID.
	 * @param mixed $key     The meta key.
	 * @param mixed $value   Its value.
	 */
	public function post_meta( $meta_id, $post_id = 0, $key = '', $value = null ): void {
		if ( ! $this->is_meta_edit( 'post', (int) $post_id, (string) $key, $value ) || $this->recorder->covers( 'post', (int) $post_id ) ) {
			return;
		}
		if ( $this->is_watching() && ( in_array( $key, self::FILE_KEYS, true ) || ! Site_Local::meta_test()( (string) $key ) ) ) {
			$this->post( $post_id );
		}
	}

	/**
	 * Marks every post that is about to lose a key through delete_post_meta_by_key(), which names no post.
	 *
	 * @param mixed $meta_ids The rows.
	 * @param mixed $post_id  The post's ID, if only one is concerned.
	 * @param mixed $key      The meta key.
	 */
	public function deleting_post_meta( $meta_ids, $post_id = 0, $key = '' ): void {
		global $wpdb;
		if ( (int) $post_id > 0 || ! $this->is_watching() || Site_Local::meta_test()( (string) $key ) ) {
			return;
		}
		$post_ids = $wpdb->get_col( "SELECT DISTINCT post_id FROM $wpdb->postmeta WHERE meta_id IN (" . Db::ids( (array) $meta_ids ) . ')' );
		$mark     = function () use ( $post_ids, &$mark ): void {
			remove_action( 'deleted_post_meta', $mark );
			array_map( fn( $id ) => $this->mark_post( $id, true ), $post_ids );
		};
		add_action( 'deleted_post_meta', $mark );
	}

	/**
	 * Marks a post whose terms changed.
	 *
	 * @param mixed $object_id The ID of a post, or of something else that has terms.
	 * @param mixed $terms     The terms.
	 * @param mixed $taxonomy  Their taxonomy.
	 */
	public function terms_assigned( $object_id, $terms = array(), $taxonomy = '' ): void {
		if ( $this->is_watching() && is_object_in_taxonomy( (string) get_post_type( (int) $object_id ), (string) $taxonomy ) ) {
			$this->post( $object_id );
		}
	}

	/**
	 * Marks a post whose terms may only have changed their order.
	 *
	 * @param mixed $object_id The object's ID.
	 * @param mixed $terms     The terms.
	 * @param mixed $tt_ids    Their rows.
	 * @param mixed $taxonomy  Their taxonomy.
	 */
	public function terms_set( $object_id, $terms = array(), $tt_ids = array(), $taxonomy = '' ): void {
		if ( ! empty( get_taxonomy( (string) $taxonomy )->sort ) ) {
			$this->terms_assigned( $object_id, $terms, $taxonomy );
		}
	}

	/**
	 * Marks the posts that became sticky or stopped being so.
	 *
	 * @param mixed $before The option's former value, or its name if it is new.
	 * @param mixed $after  Its value.
	 */
	public function stickies( $before, $after = array() ): void {
		$before = is_array( $before ) ? $before : array();
		$after  = is_array( $after ) ? $after : array();
		array_map( array( $this, 'post' ), array_merge( array_diff( $before, $after ), array_diff( $after, $before ) ) );
	}

	/**
	 * Marks a term.
	 *
	 * @param mixed $term_id The term's ID.
	 */
	public function term( $term_id ): void {
		if ( (int) $term_id > 0 && $this->is_watching() ) {
			$this->recorder->mark( 'term', (int) $term_id, 'term:' );
		}
	}

	/**
	 * Keeps a new term from inheriting the link of a term that had its ID, and notes who made it.
	 *
	 * @param mixed $term_id The term's ID.
	 */
	public function term_created( $term_id ): void {
		$this->release_id( 'term', (int) $term_id );
		if ( ! $this->context->is_hub_writing() && $this->is_watching() ) {
			Best_Effort::run( static fn() => Editors::note_term_creator( (int) $term_id ) );
		}
	}

	/**
	 * Marks the terms that moved up when their parent was deleted.
	 *
	 * @param mixed $tt_ids Their rows in the taxonomy table.
	 */
	public function terms_moved( $tt_ids ): void {
		foreach ( $this->is_watching() ? (array) $tt_ids : array() as $tt_id ) {
			$this->term( get_term_by( 'term_taxonomy_id', $tt_id )->term_id ?? 0 );
		}
	}

	/**
	 * Marks a term whose meta changed.
	 *
	 * @param mixed $meta_id The row or rows.
	 * @param mixed $term_id The term's ID.
	 * @param mixed $key     The meta key.
	 * @param mixed $value   Its value.
	 */
	public function term_meta( $meta_id, $term_id = 0, $key = '', $value = null ): void {
		if ( $this->is_meta_edit( 'term', (int) $term_id, (string) $key, $value ) && $this->is_watching() && ! Site_Local::meta_test()( (string) $key ) ) {
			$this->term( $term_id );
		}
	}

	/**
	 * Notes that a term was deleted.
	 *
	 * @param mixed $term_id The term's ID.
	 */
	public function term_deleted( $term_id ): void {
		$this->deleted( 'term', (int) $term_id, 'term:' );
	}

	/**
	 * Marks a post that can be sent.
	 *
	 * @param mixed $post    A post or its ID.
	 * @param bool  $indirect Whether it is only a side effect, as of a comment.
	 */
	private function mark_post( $post, bool $indirect ): ?Pending_Change {
		$post = $post && $this->is_watching() ? get_post( $post ) : null;
		if ( ! $post || 'auto-draft' === $post->post_status ) {
			return null;
		}
		// A post that was given an internal type must be withdrawn. The status spares every revision a query.
		if ( Site_Local::is_post_type( $post->post_type ) && ( 'inherit' === $post->post_status || ! Watched_Types::was_sent( 'post', $post->ID ) ) ) {
			return null;
		}
		$is_new = array( $post->post_type, $post->post_title, $post->post_date ) === $this->being_made;
		return $this->recorder->mark( 'post', $post->ID, $post->post_type, $indirect, $post, $is_new );
	}

	/**
	 * Tells a change to meta from what a page view leaves behind.
	 *
	 * @param mixed $value What the hook gave as the value.
	 */
	private function is_meta_edit( string $kind, int $id, string $key, $value ): bool {
		if ( $this->context->is_hub_writing() ) {
			return true;
		}
		if ( Volatile_Meta::is_written_by_view( $key ) ) {
			return false;
		}
		Volatile_Meta::note_edit( $kind, $id, $key, "deleted_{$kind}_meta" === current_action() ? null : $value ?? '' );
		return true;
	}

	/**
	 * Tells whether anything listens for changes.
	 */
	private function is_watching(): bool {
		return $this->context->is_hub_writing() || Settings::pairing()['send_types'];
	}

	/**
	 * Frees a new item's ID of any older link, unless the hub is writing that very item.
	 */
	private function release_id( string $kind, int $id ): void {
		if ( Settings::was_paired() && ! ( $this->context->is_hub_writing() && $this->context->wrote( $kind, $id ) ) ) {
			Best_Effort::run( static fn() => Links::release_id( $kind, $id ) );
		}
	}

	/**
	 * Tells an item's link of its deletion, even on a site that sends nothing.
	 */
	private function deleted( string $kind, int $id, string $type ): void {
		if ( Settings::was_paired() ) {
			Best_Effort::run( fn() => Links::mark_deleted( $kind, $id ) && $this->recorder->mark( $kind, $id, $type ) );
		}
	}
}
