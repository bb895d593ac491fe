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
	 * Undoes what the classic editor does to text by itself, which would count as an edit of every paragraph.
	 *
	 * @param mixed $data    The slashed columns to save.
	 * @param mixed $postarr What the save was given.
	 * @return mixed
	 */
	public function keep_spelling( $data, $postarr = array() ) {
		$post = empty( $postarr['ID'] ) || $this->context->is_hub_writing() ? null : get_post( (int) $postarr['ID'] );
		foreach ( $post && is_array( $data ) ? array( 'post_content', 'post_excerpt' ) : array() as $column ) {
			$stored   = $post->$column;
			$sent     = wp_unslash( $data[ $column ] );
			$line_end = false === strpos( $stored, "\r\n" ) ? "\n" : "\r\n";
			$is_form  = isset( $_POST['post_ID'] );
			$wanted   = $is_form && $sent !== $stored && self::as_shown( $sent ) === self::as_shown( $stored ) ? $stored : $sent;
			$wanted   = $wanted === $stored ? $stored : (string) preg_replace( '/\r?\n/', $line_end, $wanted );
			if ( $wanted !== $sent && Local_Edits::applies( Local_Edits::KEEP, $post ) ) {
				$data[ $column ] = wp_slash( $wanted );
			}
		}
		return $data;
	}

	/**
	 * Returns text without the choices that make no difference to a page: paragraph tags, space between tags, and entities.
	 */
	private static function as_shown( string $text ): string {
		$html = preg_replace( array( '/>\s*\n\s*</', '#\s*/>#' ), array( '><', '>' ), trim( wpautop( $text ) ) );
		// An escaped bracket is not a tag.
		return html_entity_decode( strtr( (string) $html, array_combine( array( '&lt;', '&gt;' ), array( "\1", "\2" ) ) ), ENT_QUOTES, 'UTF-8' );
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
