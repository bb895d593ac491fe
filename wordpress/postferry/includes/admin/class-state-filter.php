<?php
/**
 * The filter by state in post lists.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Changes\Unrecorded;
use Postferry\Failure;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Storage\Db;
use Postferry\Storage\Schema;
use Postferry\Support\Budget;

/**
 * Narrows a post list to one state. The site knows which posts are copies. For the other states it asks
 * the hub about as many posts as a page has time for, and says when some are left.
 */
final class State_Filter {
	public const STATE = 'postferry_state';

	private const SKIP        = 'postferry_skip';
	private const MAX_SECONDS = 3;

	/**
	 * The states of a copy that each choice looks for.
	 */
	private const WANTED = array(
		'failed'  => array( 'failed', 'retrying' ),
		'sending' => array( 'pending', 'held' ),
		'warned'  => array( 'warned', 'waiting' ),
		'inbox'   => array( 'offered', 'in_review', 'sender_paused' ),
	);

	private string $type;
	private string $state;

	/**
	 * How many of the list's posts earlier pages have checked.
	 */
	private int $skip;

	/**
	 * How many this page has, if some are left.
	 */
	private int $checked    = 0;
	private string $problem = '';

	/**
	 * Makes the filter of a type's list, with the choice that the address names.
	 */
	public function __construct( string $type ) {
		$state       = (string) filter_input( INPUT_GET, self::STATE );
		$this->type  = $type;
		$this->state = isset( $this->choices()[ $state ] ) ? $state : '';
		$this->skip  = max( 0, (int) filter_input( INPUT_GET, self::SKIP, FILTER_VALIDATE_INT ) );
	}

	/**
	 * Hooks into the list.
	 */
	public function add(): void {
		add_action( 'restrict_manage_posts', array( $this, 'render' ) );
		if ( in_array( $this->state, array( 'copy', 'unlinked' ), true ) ) {
			add_filter( 'posts_where', array( $this, 'keep_copies' ), 10, 2 );
		} elseif ( '' !== $this->state ) {
			add_action( 'pre_get_posts', array( $this, 'narrow' ), PHP_INT_MAX );
			add_action( 'admin_notices', array( $this, 'report' ) );
		}
	}

	/**
	 * Prints the choices.
	 */
	public function render(): void {
		printf( '<select name="%s" aria-label="%s">', esc_attr( self::STATE ), esc_attr__( 'Filter by Postferry state', 'postferry' ) );
		foreach ( array( '' => __( 'All sync states', 'postferry' ) ) + $this->choices() as $state => $label ) {
			printf( '<option value="%s"%s>%s</option>', esc_attr( $state ), $state === $this->state ? ' selected' : '', esc_html( $label ) );
		}
		echo '</select>';
	}

	/**
	 * Limits the list's query to linked copies, or to unlinked ones.
	 */
	public function keep_copies( string $where, \WP_Query $query ): string {
		global $wpdb;
		if ( ! $query->is_main_query() ) {
			return $where;
		}
		$links    = Schema::table( 'links' );
		$unlinked = 'unlinked' === $this->state ? '> 0' : '= 0';
		return "$where AND EXISTS (SELECT 1 FROM $links AS link WHERE link.kind = 'post' AND link.object_id = $wpdb->posts.ID
			AND LOCATE('\"origin\":{', link.state) AND LOCATE('\"unlinked\":true', link.state) $unlinked)";
	}

	/**
	 * Limits the list's query to the posts that are in the state.
	 */
	public function narrow( \WP_Query $query ): void {
		if ( ! $query->is_main_query() ) {
			return;
		}
		try {
			$found = $this->find( $this->candidates( $query->query_vars ) );
		} catch ( Failure $failure ) {
			$found         = array();
			$this->problem = $failure->getMessage();
		}
		$query->set( 'post__in', $found ?: array( 0 ) );
	}

	/**
	 * Says what the list leaves out.
	 */
	public function report(): void {
		if ( '' !== $this->problem ) {
			/* translators: %s: what went wrong. */
			printf( '<div class="notice notice-error"><p>%s</p></div>', esc_html( sprintf( __( 'The list could not be filtered by state. %s', 'postferry' ), $this->problem ) ) );
		} elseif ( $this->checked ) {
			$next = $this->skip + $this->checked;
			printf(
				'<div class="notice notice-info postferry-partial"><p>%s <a href="%s">%s</a></p></div>',
				/* translators: 1 and 2: positions in a list. */
				esc_html( sprintf( __( 'Posts %1$s to %2$s of the list were checked for this state.', 'postferry' ), number_format_i18n( $this->skip + 1 ), number_format_i18n( $next ) ) ),
				esc_url( add_query_arg( self::SKIP, $next, remove_query_arg( 'paged' ) ) ),
				esc_html__( 'Check the next ones', 'postferry' )
			);
		}
	}

	/**
	 * Returns the labels of the states that a post of this type can be in.
	 *
	 * @return array<string, string>
	 */
	private function choices(): array {
		$sent = array(
			'failed'   => __( 'Failed or retrying', 'postferry' ),
			'warned'   => __( 'With warnings', 'postferry' ),
			'sending'  => __( 'Sending', 'postferry' ),
			'inbox'    => __( 'Awaiting another site’s decision', 'postferry' ),
			'synced'   => __( 'In sync', 'postferry' ),
			'not_sent' => __( 'Not sent', 'postferry' ),
		);
		return ( Page::has_hub() && Settings::websites( $this->type ) ? $sent : array() ) + array(
			'copy'     => __( 'Copied from another site', 'postferry' ),
			'unlinked' => __( 'Unlinked copies', 'postferry' ),
		);
	}

	/**
	 * Returns the list's next posts that may be in the state, and one more than can be checked if there is one.
	 *
	 * @param array<string, mixed> $variables The list's own query.
	 * @return int[]
	 */
	private function candidates( array $variables ): array {
		$behind = in_array( $this->state, array( 'failed', 'sending' ), true ) ? $this->behind() : null;
		if ( null !== $behind ) {
			$variables['post__in'] = ( empty( $variables['post__in'] ) ? $behind : array_intersect( $behind, $variables['post__in'] ) ) ?: array( 0 );
		}
		$window = array(
			'fields'                 => 'ids',
			'offset'                 => $this->skip,
			'posts_per_page'         => Post_States::MAX_POSTS + 1,
			'posts_per_archive_page' => 0,
			'no_found_rows'          => true,
			'ignore_sticky_posts'    => true,
		);
		return array_map( 'intval', ( new \WP_Query( $window + $variables ) )->posts );
	}

	/**
	 * Returns the posts that some website has yet to get, or null if they cannot be listed.
	 *
	 * @return int[]|null
	 */
	private function behind(): ?array {
		$is_stuck = 'failed' === $this->state;
		// The outbox comes first: the hub records a change before it releases the row.
		$queued = $is_stuck ? array() : Db::numbers( 'SELECT object_id FROM ' . Schema::table( 'outbox' ) . " WHERE kind = 'post' LIMIT %d", Post_States::MAX_POSTS + 1 );
		$answer = Hub_Calls::read( 'posts.behind', array( 'stuck' => $is_stuck ) );
		if ( is_wp_error( $answer ) || $answer['too_many'] || count( $queued ) > Post_States::MAX_POSTS || Unrecorded::count() ) {
			return null;
		}
		return array_merge( $queued, array_column( Links::by_gid( $answer['gids'] ), 'id' ) );
	}

	/**
	 * Checks posts while there is time, and returns those that are in the state.
	 *
	 * @param int[] $candidates Their IDs.
	 * @return int[]
	 * @throws Failure If the hub cannot be asked.
	 */
	private function find( array $candidates ): array {
		$budget  = new Budget( self::MAX_SECONDS );
		$found   = array();
		$checked = 0;
		foreach ( array_chunk( array_slice( $candidates, 0, Post_States::MAX_POSTS ), Post_States::batch_size( $this->type ) ) as $ids ) {
			$answer = Post_States::for_list( array( 'posts' => $ids ), false );
			if ( $answer['problem'] ) {
				throw new Failure( 'hub', $answer['problem']['message'] );
			}
			$found    = array_merge( $found, array_keys( array_filter( (array) $answer['posts'], fn( array $post ): bool => $this->matches( $post['copies'] ) ) ) );
			$checked += count( $ids );
			if ( $budget->is_spent() ) {
				break;
			}
		}
		$this->checked = $checked < count( $candidates ) ? $checked : 0;
		return $found;
	}

	/**
	 * Tells whether a post with these copies is in the state.
	 *
	 * @param array[] $copies As Post_States reports them.
	 */
	private function matches( array $copies ): bool {
		$states = array_map( static fn( array $copy ): string => 'synced' === $copy['state'] && ! empty( $copy['warnings'] ) ? 'warned' : $copy['state'], $copies );
		if ( 'synced' === $this->state ) {
			return in_array( 'synced', $states, true ) && ! array_intersect( $states, array_merge( ...array_values( self::WANTED ) ) );
		}
		return 'not_sent' === $this->state ? ! array_diff( $states, array( 'not_sent' ) ) : (bool) array_intersect( $states, self::WANTED[ $this->state ] );
	}
}
