<?php
/**
 * Expiry in the editor's panel.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Actions\Expiries;
use Postferry\Actions\Expiry;
use Postferry\Failure;

/**
 * Holds the expiry and the ends of terms. Times are in the site's zone, and "" means none. Terms are slugs or names.
 */
final class Expiry_Field extends Panel_Field {
	private const FORMAT      = 'Y-m-d\TH:i';
	private const SUGGESTIONS = 200;

	/**
	 * {@inheritDoc}
	 */
	public function schema(): array {
		$text = array( 'type' => 'string' );
		return array(
			'description' => __( 'When the post expires and loses terms, in the time zone of the site.', 'postferry' ),
			'type'        => 'object',
			'properties'  => array_fill_keys( array( 'at', 'action', 'taxonomy' ), $text ) + array(
				'terms' => array(
					'type'  => 'array',
					'items' => $text,
				),
				'done'  => array( 'type' => 'boolean' ),
				'ends'  => array(
					'type'     => 'array',
					'maxItems' => 50,
					'items'    => array(
						'type'       => 'object',
						'properties' => array_fill_keys( array( 'taxonomy', 'term', 'at' ), $text + array( 'required' => true ) ),
					),
				),
			),
		);
	}

	/**
	 * {@inheritDoc}
	 */
	public function applies_to( \WP_Post $post ): bool {
		return Expiries::supports( $post->post_type ) && is_post_type_viewable( $post->post_type );
	}

	/**
	 * {@inheritDoc}
	 */
	public function value( \WP_Post $post ): array {
		$expiry = postferry_get_expiry( $post->ID );
		$ends   = array();
		foreach ( Expiries::term_ends( $post->ID ) as $end ) {
			foreach ( Expiries::slugs( array( $end['term'] ) ) as $slug ) {
				$ends[] = array(
					'taxonomy' => $end['taxonomy'],
					'term'     => $slug,
					'at'       => wp_date( self::FORMAT, $end['at'] ),
				);
			}
		}
		return array(
			'at'       => $expiry ? wp_date( self::FORMAT, $expiry['at'] ) : '',
			'action'   => $expiry['action'] ?? 'draft',
			'taxonomy' => $expiry['taxonomy'] ?? '',
			'terms'    => Expiries::slugs( $expiry['terms'] ?? array() ),
			'done'     => $expiry['done'] ?? false,
			'ends'     => $ends,
		);
	}

	/**
	 * {@inheritDoc}
	 */
	public function save( \WP_Post $post, array $value ): ?\WP_Error {
		$result = Expiries::attempt(
			function () use ( $post, $value ): void {
				$expiries = new Expiries( $post->ID, true );
				$held     = $this->value( $post );
				self::save_expiry( $expiries, $held, $value + $held );
				self::save_ends( $post, $expiries, $held['ends'], $value['ends'] ?? $held['ends'] );
			}
		);
		return true === $result ? null : $result;
	}

	/**
	 * {@inheritDoc}
	 */
	public function enqueue(): void {
		$post       = get_post();
		$taxonomies = array();
		foreach ( array_filter( get_object_taxonomies( $post ), static fn( string $name ): bool => get_taxonomy( $name )->show_ui ) as $name ) {
			$terms        = get_terms(
				array(
					'taxonomy'   => $name,
					'hide_empty' => false,
					'orderby'    => 'count',
					'order'      => 'DESC',
					'number'     => self::SUGGESTIONS,
					'fields'     => 'slugs',
				)
			);
			$taxonomies[] = array(
				'name'  => $name,
				'label' => get_taxonomy( $name )->labels->singular_name,
				'slugs' => is_array( $terms ) ? array_map( 'urldecode', $terms ) : array(),
			);
		}
		$settings = array(
			'actions'    => array_diff_key( Expiry::actions(), $taxonomies ? array() : array_flip( Expiry::TERM_ACTIONS ) ),
			'taxonomies' => $taxonomies,
			'zone'       => wp_timezone_string(),
		);
		wp_enqueue_script( Assets::configure( 'expiry', 'postferryExpiry', $settings ) );
	}

	/**
	 * Stores the expiry if it has changed.
	 *
	 * @param array<string, mixed> $held  The value that is stored.
	 * @param array<string, mixed> $value The new one.
	 */
	private static function save_expiry( Expiries $expiries, array $held, array $value ): void {
		$plan = static fn( array $of ): array => array_merge(
			array( $of['at'], $of['action'] ),
			in_array( $of['action'], Expiry::TERM_ACTIONS, true ) ? array( $of['taxonomy'], $of['terms'] ) : array( '', array() )
		);
		if ( '' === $value['at'] ) {
			$expiries->clear();
		} elseif ( $plan( $value ) !== $plan( $held ) ) {
			$expiries->set( self::time( $value['at'] ), ...array_slice( $plan( $value ), 1 ) );
		}
	}

	/**
	 * Stores the ends of terms that have changed. A row that was left blank is none.
	 *
	 * @param array<array<string, string>> $held   The ends that are stored.
	 * @param array<array<string, string>> $wanted The new ones.
	 */
	private static function save_ends( \WP_Post $post, Expiries $expiries, array $held, array $wanted ): void {
		$by_term = static function ( array $ends ) use ( $expiries ): array {
			$ends = array_filter( $ends, static fn( array $end ): bool => '' !== $end['term'] . $end['at'] );
			return array_combine( array_map( static fn( array $end ): int => $expiries->term( $end['term'], $end['taxonomy'] ), $ends ), $ends );
		};
		$held   = $by_term( $held );
		$wanted = $by_term( $wanted );
		foreach ( $wanted as $id => $end ) {
			if ( ( $held[ $id ]['at'] ?? null ) !== $end['at'] ) {
				$expiries->set_term_end( $id, $end['taxonomy'], self::time( $end['at'] ) );
				// The editor's own list of terms is saved after this, and does not have the term yet.
				add_action( 'wp_after_insert_post', static fn( $saved ) => $saved === $post->ID && wp_set_object_terms( $post->ID, $id, $end['taxonomy'], true ), 0 );
			}
		}
		foreach ( array_diff_key( $held, $wanted ) as $id => $end ) {
			$expiries->set_term_end( $id, $end['taxonomy'], null );
		}
	}

	/**
	 * Reads a time in the site's zone.
	 *
	 * @throws Failure If it is none.
	 */
	private static function time( string $text ): \DateTimeImmutable {
		$time = \DateTimeImmutable::createFromFormat( '!' . self::FORMAT, $text, wp_timezone() );
		if ( ! $time || date_format( $time, self::FORMAT ) !== $text ) {
			/* translators: %s: what was entered. */
			throw new Failure( 'invalid', sprintf( __( 'The expiry time "%s" is not a date and time that the site\'s clock will show.', 'postferry' ), $text ) );
		}
		return $time;
	}
}
