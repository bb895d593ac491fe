<?php
/**
 * Elementor.
 *
 * @package Postferry
 */

namespace Postferry\Adapters;

use Postferry\Items\Meta;
use Postferry\Reading;
use Postferry\Writing;

/**
 * Declares the IDs in Elementor's data, and drops what Elementor rendered from the data that a write replaces.
 */
final class Elementor extends Bundled {
	private const CACHES = array( '_elementor_css', '_elementor_element_cache', '_elementor_page_assets', '_elementor_markdown_cache' );

	/**
	 * Where IDs stand in the data: a key of an object, a pattern for its value, the path from that object, and what the ID counts.
	 */
	private const PLACES = array(
		array( 'url', '*', 'id', 'attachment' ),
		array( '$$type', '*-attachment-id', 'value', 'attachment' ),
		array( '$$type', 'query', 'value.id.value', 'post' ),
		array( 'elType', '*', 'settings.**.template_id', 'post' ),
		array( 'elType', '*', 'templateID', 'post' ),
	);

	/**
	 * The same in dynamic tags: the tag's name, the path in its settings, and what the ID counts.
	 */
	private const TAGS = array(
		array( 'internal-url', 'post_id', 'post' ),
		array( 'internal-url', 'taxonomy_id', 'term' ),
		array( 'internal-url', 'attachment_id', 'attachment' ),
		array( 'internal-url', 'author_id', 'user' ),
		array( 'popup', 'popup', 'post' ),
		array( '*', 'fallback.id', 'attachment' ),
	);

	/**
	 * Names the adapter.
	 */
	public function name(): string {
		return 'elementor';
	}

	/**
	 * Reports the version.
	 *
	 * @return array<string, string>
	 */
	public function report(): array {
		return array(
			'title'   => 'Elementor',
			'version' => (string) ELEMENTOR_VERSION,
		);
	}

	/**
	 * Lists caches, and the conditions that would put a template all over another site.
	 *
	 * @return string[]
	 */
	public function local_meta_keys(): array {
		return array_merge( self::CACHES, array( '_elementor_controls_usage', '_elementor_screenshot*', '_elementor_conditions', '_elementor_inline_svg', '_elementor_oembed_cache', '_elementor_migrations_state*', '_elementor_*global_class*' ) );
	}

	/**
	 * Declares the references.
	 */
	public function read( Reading $item ): void {
		foreach ( array_intersect( array( 'meta:_elementor_data', 'meta:_elementor_page_settings' ), array_keys( $item->fields ) ) as $field ) {
			foreach ( self::PLACES as list( $key, $pattern, $path, $to ) ) {
				$when = array( $key => $pattern );
				$item->hint( array( 'at' => '**' ) + compact( 'field', 'when', 'path', 'to' ) );
			}
		}
		if ( isset( $item->fields['meta:_elementor_data'] ) ) {
			foreach ( self::TAGS as list( $name, $path, $to ) ) {
				$when = compact( 'name' );
				$path = "settings.$path";
				$item->hint( array( 'shortcode' => 'elementor-tag' ) + compact( 'when', 'path', 'to' ) );
			}
		}
		$item->hint(
			array(
				'shortcode' => 'elementor-template',
				'path'      => 'id',
				'to'        => 'post',
			)
		);
	}

	/**
	 * Clears the post's caches and its CSS files. Elementor makes them again for the next visitor.
	 */
	public function written( Writing $write ): void {
		if ( 'post' !== $write->kind || ! preg_grep( '/^meta:_elementor_/', array_keys( $write->sent + ( $write->before->fields ?? array() ) ) ) ) {
			return;
		}
		( new Meta( 'post' ) )->replace( $write->id, array_fill_keys( self::CACHES, array() ) );
		if ( class_exists( 'Elementor\Core\Files\CSS\Post' ) ) {
			// Until the commit, a visitor would make the file again from the old data.
			$write->on_commit( static fn() => \Elementor\Core\Files\CSS\Post::create( $write->id )->delete() );
		}
		// The elements of version 4 have files of their own, for their own styles and for global classes.
		foreach ( array( 'local', 'global' ) as $styles ) {
			$write->on_commit( static fn() => do_action( 'elementor/atomic-widgets/styles/clear', array( $styles, $write->id ) ) );
		}
	}
}
