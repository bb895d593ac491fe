<?php
/**
 * Saves of a copy that keeps its edits.
 *
 * @package Postferry
 */

namespace Postferry\Copies;

use Postferry\Changes\Watched_Types;
use Postferry\Changes\Write_Context;
use Postferry\Pairing\Hub;
use Postferry\Support\After_Response;

/**
 * Has the hub read such a save at once, so that its reports know of it. Nothing depends on that: the next write finds the edit anyway.
 */
final class Kept_Edits {
	/**
	 * The most posts that one request names to the hub.
	 */
	private const MAX_ANNOUNCED = 100;

	private Write_Context $context;
	private After_Response $after_response;

	/**
	 * The posts that were saved, by ID.
	 *
	 * @var array<int, int>
	 */
	private array $saved = array();

	/**
	 * Makes the listener.
	 */
	public function __construct( Write_Context $context, After_Response $after_response ) {
		$this->context        = $context;
		$this->after_response = $after_response;
	}

	/**
	 * Keeps a copy's line ends. A form sends CRLF, which would count as an edit of every paragraph.
	 *
	 * @param mixed $data    The columns to save.
	 * @param mixed $postarr What the save was given.
	 * @return mixed
	 */
	public function keep_line_ends( $data, $postarr = array() ) {
		$post = empty( $postarr['ID'] ) || $this->context->is_hub_writing() ? null : get_post( (int) $postarr['ID'] );
		foreach ( $post && is_array( $data ) ? array( 'post_content', 'post_excerpt' ) : array() as $column ) {
			$has_crlf = false !== strpos( $post->$column, "\r\n" );
			if ( ( false !== strpos( $data[ $column ], "\r\n" ) ) !== $has_crlf && Local_Edits::applies( Local_Edits::KEEP, $post ) ) {
				$data[ $column ] = preg_replace( '/\r?\n/', $has_crlf ? "\r\n" : "\n", $data[ $column ] );
			}
		}
		return $data;
	}

	/**
	 * Notes a save. A type that the site sends is announced in the usual way.
	 *
	 * @param mixed $id The post's ID.
	 */
	public function post_saved( $id ): void {
		$type = (string) get_post_type( (int) $id );
		if ( Local_Edits::is_used( Local_Edits::KEEP, $type ) && ! $this->context->is_hub_writing() && ! Watched_Types::includes( $type ) && empty( $GLOBALS['_wp_switched_stack'] ) && count( $this->saved ) < self::MAX_ANNOUNCED ) {
			$this->saved[ (int) $id ] = (int) $id;
			$this->after_response->run( array( $this, 'announce' ) );
		}
	}

	/**
	 * Names the saved copies to the hub.
	 *
	 * @param bool $may_wait Whether the response is complete.
	 */
	public function announce( bool $may_wait ): void {
		$items = array();
		foreach ( $may_wait ? $this->saved : array() as $id ) {
			if ( Local_Edits::applies( Local_Edits::KEEP, $id ) ) {
				$items[] = array( 'kind' => 'post' ) + compact( 'id' );
			}
		}
		$this->saved = array();
		if ( $items ) {
			Hub::notice( $items );
		}
	}
}
