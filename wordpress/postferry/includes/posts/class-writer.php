<?php
/**
 * Writing one post.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Failure;
use Postferry\Items\Adapters;
use Postferry\Items\Meta;
use Postferry\Support\Scoped_Hooks;
use Postferry\Writing;

/**
 * Saves a post with one call of wp_insert_post(), so that every hook fires once and sees the finished post.
 *
 * Two filters reach into that call: one undoes what WordPress does to the columns, and the other
 * stores meta and terms as soon as the post has an ID.
 */
final class Writer {
	/**
	 * Marks this write's call among those that hooks make.
	 */
	private const MARK = '_postferry_write';

	private Writing $write;
	private Scoped_Hooks $hooks;
	private bool $trashed;
	private string $status;
	private string $slug;

	/**
	 * What the write says if it parks the post for want of its slug.
	 */
	private string $slug_warning = '';

	/**
	 * The exact value of each column.
	 *
	 * @var array<string, int|string>
	 */
	private array $columns = array();

	/**
	 * Site-local meta to store with the post.
	 *
	 * @var array<string, string[]>
	 */
	private array $bookkeeping = array();

	/**
	 * Prepares a write that has been checked.
	 */
	public function __construct( Writing $write ) {
		$this->write   = $write;
		$this->hooks   = new Scoped_Hooks();
		$this->trashed = 'trashed' === $write->first( 'life' );
		$this->status  = '' !== $write->first( 'status' ) ? $write->first( 'status' ) : 'draft';
		$this->slug    = Slugs::clean( $write->first( 'slug' ) );
		if ( 'attachment' === $write->type && 'private' !== $this->status ) {
			$this->status = 'inherit';
		}
	}

	/**
	 * Writes the post.
	 *
	 * @throws Failure If WordPress refuses.
	 */
	public function run(): void {
		$write = $this->write;
		$post  = $write->id ? get_post( $write->id ) : null;
		if ( 'deleted' === $write->first( 'life' ) ) {
			$write->fields = array();
			if ( ! wp_delete_post( $write->id, true ) ) {
				throw new Failure( 'refused', 'A plugin on the site keeps the post from being deleted.' );
			}
			return;
		}
		if ( $post && ! $write->fields && ! $write->taken && ! $this->is_unparking() ) {
			$this->store_adapters();
			return;
		}

		$was_trashed = $post && 'trash' === $post->post_status;
		if ( $post && $this->trashed !== $was_trashed ) {
			$this->announce_move( $post );
		}
		$this->save( $post );
		if ( $post && get_post_field( 'post_name', $post->ID, 'raw' ) !== $post->post_name ) {
			$this->release_slug( $post->post_name );
		}
		if ( $post && $this->trashed && ! $was_trashed ) {
			wp_trash_post_comments( $post->ID );
			do_action( 'trashed_post', $post->ID, $post->post_status );
		} elseif ( $was_trashed && ! $this->trashed ) {
			wp_untrash_post_comments( $post->ID );
			do_action( 'untrashed_post', $post->ID, $this->status );
		}
	}

	/**
	 * Puts the exact columns back, before other plugins filter them.
	 *
	 * @param array<string, mixed> $data    The slashed columns.
	 * @param array<string, mixed> $postarr The call's arguments.
	 * @return array<string, mixed>
	 */
	public function pin_columns( array $data, array $postarr ): array {
		if ( empty( $postarr[ self::MARK ] ) ) {
			return $data;
		}
		$data['post_name'] = $this->name( (int) $data['post_parent'] );
		// The parent stays as WordPress has checked it for loops.
		return wp_slash( array_diff_key( $this->columns, array( 'post_parent' => 0 ) ) ) + $data;
	}

	/**
	 * Stores everything but the row, in place of the marker meta.
	 *
	 * @param mixed $handled What earlier filters returned.
	 * @param mixed $post_id The post's ID.
	 * @param mixed $key     The meta key.
	 * @return mixed
	 */
	public function store( $handled, $post_id, $key ) {
		if ( self::MARK !== $key ) {
			return $handled;
		}
		$this->hooks->remove();
		$write = $this->write;
		$write->created( (int) $post_id );
		wp_cache_delete( $write->id, 'posts' );

		$meta = new Meta( 'post' );
		$meta->write( $write );
		$meta->replace( $write->id, $this->bookkeeping );
		$this->store_terms();
		$this->store_sticky();
		$this->store_adapters();
		return true;
	}

	/**
	 * Does what wp_trash_post() and wp_untrash_post() do first. Calling them would save twice, and reset the status and template.
	 *
	 * @throws Failure If a plugin objects.
	 */
	private function announce_move( \WP_Post $post ): void {
		$status = $this->trashed ? $post->post_status : $this->status;
		if ( null !== apply_filters( $this->trashed ? 'pre_trash_post' : 'pre_untrash_post', null, $post, $status ) ) {
			throw new Failure( 'refused', 'A plugin on the site keeps the post from being trashed or restored.' );
		}
		do_action( $this->trashed ? 'wp_trash_post' : 'untrash_post', $post->ID, $status );
		$this->bookkeeping = array_fill_keys( array( '_wp_trash_meta_status', '_wp_trash_meta_time', '_wp_desired_post_slug' ), array() );
	}

	/**
	 * Calls wp_insert_post().
	 *
	 * @throws Failure If WordPress refuses.
	 */
	private function save( ?\WP_Post $post ): void {
		$write         = $this->write;
		$this->columns = Columns::of( $write, $post, $this->trashed ? 'trash' : $this->status );
		if ( $this->trashed ) {
			$this->bookkeeping['_wp_trash_meta_status'] = array( $this->status );
			$this->bookkeeping['_wp_desired_post_slug'] = array( $this->slug );
			if ( ! $post || 'trash' !== $post->post_status ) {
				$this->bookkeeping['_wp_trash_meta_time'] = array( (string) time() );
			}
		}
		$arguments = $this->columns + array(
			'ID'         => $write->id,
			'import_id'  => $write->former_id,
			'post_name'  => $this->slug,
			'meta_input' => array( self::MARK => 1 ),
			self::MARK   => 1,
		);
		if ( ! empty( $write->fields['tax:category'] ) && empty( get_taxonomy( 'category' )->sort ) ) {
			$arguments['post_category'] = array_map( 'intval', $write->fields['tax:category'] );
			unset( $write->fields['tax:category'] );
		} elseif ( $post ) {
			$arguments['post_category'] = $post->post_category;
		}

		$this->hooks->add( 'wp_insert_post_empty_content', '__return_false', PHP_INT_MAX );
		$this->hooks->add( 'wp_insert_post_data', array( $this, 'pin_columns' ), PHP_INT_MIN, 2 );
		$this->hooks->add( 'wp_insert_attachment_data', array( $this, 'pin_columns' ), PHP_INT_MIN, 2 );
		$this->hooks->add( 'update_post_metadata', array( $this, 'store' ), PHP_INT_MAX, 3 );
		foreach ( get_object_taxonomies( $write->type ) as $taxonomy ) {
			if ( $post || isset( $write->sent[ "tax:$taxonomy" ] ) ) {
				$this->hooks->add( 'category' === $taxonomy ? 'pre_option_default_category' : "pre_option_default_term_$taxonomy", '__return_zero' );
			}
		}
		try {
			$result = wp_insert_post( wp_slash( $arguments ), true );
		} finally {
			$this->hooks->remove();
		}
		if ( is_wp_error( $result ) ) {
			$detail = is_string( $result->get_error_data() ) ? ' ' . $result->get_error_data() : '';
			throw new Failure( 'save_failed', 'WordPress did not save the post: ' . $result->get_error_message() . $detail, '', 0 !== strpos( (string) $result->get_error_code(), 'db_' ) );
		}
	}

	/**
	 * Returns the post_name to store.
	 */
	private function name( int $parent_id ): string {
		$write = $this->write;
		if ( $this->trashed ) {
			return _truncate_post_slug( $this->slug, 191 ) . '__trashed';
		}
		$before = $write->before;
		$same   = static fn( string $field ): bool => $before && $before->first( $field ) === $write->first( $field );
		$parked = $before && metadata_exists( 'post', $write->id, Slugs::PARKED );
		if ( ! $parked && $same( 'slug' ) && $same( 'parent' ) && $same( 'status' ) && $same( 'life' ) && $same( 'type' ) ) {
			return $before->first( 'slug' );
		}
		$name = Slugs::settle( $write, $this->slug, $this->status, $parent_id );
		if ( $name !== $this->slug && $write->awaits_parent && Slugs::depends_on_parent( $write->type ) ) {
			$this->bookkeeping[ Slugs::PARKED ] = array( "$name $this->slug" );
			return $name;
		}
		$holders = $name === $this->slug ? array() : Slugs::synced_holders( $this->slug, $write->id );
		if ( $holders ) {
			$this->bookkeeping[ Slugs::PARKED ] = array( "$name $this->slug" );

			$this->slug_warning = "The slug \"$this->slug\" is taken by another synced post on this site, so this one has \"$name\" until it is free.";
			$write->warn( $this->slug_warning );
			// Unrelated attachments share names all the time, and wait for nothing.
			$write->blocked_by += 'attachment' === $write->type ? array() : array_fill_keys( $holders, $this->slug_warning );
			return $name;
		}
		if ( $parked ) {
			$this->bookkeeping[ Slugs::PARKED ] = array();
		}
		if ( $name !== $write->first( 'slug' ) ) {
			$write->refuse( 'slug', "The slug \"{$write->first( 'slug' )}\" is taken or not allowed on this site, so the copy has \"$name\"." );
		}
		return $name;
	}

	/**
	 * Hands on the post's former slug. The copy that takes it may have been parked under the new one.
	 */
	private function release_slug( string $former ): void {
		$write = $this->write;
		Slugs::release( $former );
		if ( '' !== $this->slug_warning && ! metadata_exists( 'post', $write->id, Slugs::PARKED ) ) {
			$write->warnings   = array_values( array_diff( $write->warnings, array( $this->slug_warning ) ) );
			$write->blocked_by = array_diff( $write->blocked_by, array( $this->slug_warning ) );
		}
	}

	/**
	 * Tells whether a parked post has stopped waiting, although no field changes.
	 */
	private function is_unparking(): bool {
		return ! $this->write->awaits_parent && metadata_exists( 'post', $this->write->id, Slugs::PARKED );
	}

	/**
	 * Assigns the terms.
	 *
	 * @throws Failure If WordPress refuses.
	 */
	private function store_terms(): void {
		foreach ( $this->write->fields as $field => $rows ) {
			if ( 0 === strpos( $field, 'tax:' ) ) {
				unset( $this->write->fields[ $field ] );
				$result = wp_set_object_terms( $this->write->id, array_map( 'intval', $rows ), substr( $field, 4 ) );
				if ( is_wp_error( $result ) ) {
					throw new Failure( 'save_failed', 'WordPress did not assign the terms: ' . $result->get_error_message(), '', false );
				}
			}
		}
	}

	/**
	 * Sticks or unsticks the post.
	 */
	private function store_sticky(): void {
		$rows = $this->write->fields['sticky'] ?? null;
		unset( $this->write->fields['sticky'] );
		if ( null === $rows || ( array( '1' ) !== $rows && ! $this->write->before ) ) {
			return;
		}
		// All sticky posts share one option, which others may have changed since this request began.
		wp_cache_delete( 'alloptions', 'options' );
		wp_cache_delete( 'sticky_posts', 'options' );
		if ( array( '1' ) === $rows ) {
			stick_post( $this->write->id );
		} else {
			unstick_post( $this->write->id );
		}
	}

	/**
	 * Lets the adapters store their data.
	 */
	private function store_adapters(): void {
		foreach ( Adapters::active() as $adapter ) {
			$adapter->store( $this->write );
		}
	}
}
