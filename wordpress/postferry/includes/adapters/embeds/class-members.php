<?php
/**
 * The parts of an embedded item that are posts of their own.
 *
 * @package Postferry
 */

namespace Postferry\Adapters\Embeds;

use Postferry\Reading;
use Postferry\Rules\Active_Rules;
use Postferry\Storage\Db;
use Postferry\Writing;

/**
 * Sends slides with their slider. A rule says how a part names its owner: as its parent, or by a term whose name is the owner's ID.
 */
final class Members {
	private string $field;

	/**
	 * The entries of a rule file's "embeds" that have "part_of".
	 *
	 * @var array<array{type: string, part_of: string, taxonomy?: string}>
	 */
	private array $rules;

	/**
	 * Takes one plugin's rules.
	 *
	 * @param array<array<string, string>> $embeds The section "embeds".
	 */
	public function __construct( string $slug, array $embeds ) {
		$this->field = "$slug:owner";
		$this->rules = array_filter( $embeds, static fn( array $rule ): bool => isset( $rule['part_of'] ) );
	}

	/**
	 * Has the owner read again when it gains a part, which the hub has not heard of yet.
	 */
	public static function notice_part( int $id ): void {
		$post = get_post( $id );
		if ( ! $post || in_array( $post->post_type, array( 'post', 'page', 'attachment', 'revision' ), true ) ) {
			return;
		}
		foreach ( Active_Rules::section( 'embeds' ) as $rule ) {
			if ( isset( $rule['part_of'] ) && $rule['type'] === $post->post_type ) {
				array_map( 'postferry_mark_changed', isset( $rule['taxonomy'] ) ? self::owners( $id, $rule['taxonomy'] ) : array_filter( array( (int) $post->post_parent ) ) );
			}
		}
	}

	/**
	 * Attaches an owner's parts, and gives a part its owner's ID in place of the term.
	 */
	public function read( Reading $item ): void {
		foreach ( $this->rules as $rule ) {
			if ( $rule['part_of'] === $item->type ) {
				$item->attach( self::parts( $item->id, $rule ) );
			} elseif ( $rule['type'] === $item->type && isset( $rule['taxonomy'] ) ) {
				$item->remove( "tax:{$rule['taxonomy']}" );
				$item->set( $this->field, self::owners( $item->id, $rule['taxonomy'] ) );
				$item->hint(
					array(
						'field' => $this->field,
						'to'    => 'post',
					)
				);
			}
		}
	}

	/**
	 * Takes the owner's field over.
	 */
	public function prepare( Writing $write ): void {
		$write->take( $this->field );
	}

	/**
	 * Gives a part the term of its owner on this site.
	 */
	public function store( Writing $write ): void {
		foreach ( $this->rules as $rule ) {
			$owners = $rule['type'] === $write->type && isset( $rule['taxonomy'] ) ? $write->take( $this->field ) : null;
			if ( null !== $owners ) {
				// As text, since an integer would be taken for a term's ID.
				wp_set_object_terms( $write->id, preg_grep( '/^[1-9]\d*\z/', $owners ), $rule['taxonomy'] );
			}
		}
	}

	/**
	 * Lists an owner's parts.
	 *
	 * @param array<string, string> $rule The parts' rule.
	 * @return int[]
	 */
	private static function parts( int $owner, array $rule ): array {
		global $wpdb;
		if ( ! isset( $rule['taxonomy'] ) ) {
			return Db::numbers( "SELECT ID FROM $wpdb->posts WHERE post_parent = %d AND post_type = %s AND post_status NOT IN ('trash', 'auto-draft') ORDER BY ID", $owner, $rule['type'] );
		}
		return Db::numbers(
			"SELECT ID FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) JOIN $wpdb->term_relationships USING (term_taxonomy_id) JOIN $wpdb->posts ON ID = object_id
			WHERE name = %s AND taxonomy = %s AND post_type = %s AND post_status NOT IN ('trash', 'auto-draft') ORDER BY ID",
			(string) $owner,
			$rule['taxonomy'],
			$rule['type']
		);
	}

	/**
	 * Lists the owners that a part's terms name.
	 *
	 * @return int[]
	 */
	private static function owners( int $part, string $taxonomy ): array {
		global $wpdb;
		return array_filter( Db::numbers( "SELECT name FROM $wpdb->terms JOIN $wpdb->term_taxonomy USING (term_id) JOIN $wpdb->term_relationships USING (term_taxonomy_id) WHERE object_id = %d AND taxonomy = %s ORDER BY term_id", $part, $taxonomy ) );
	}
}
