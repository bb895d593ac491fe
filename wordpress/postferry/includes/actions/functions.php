<?php
/**
 * The public functions for timed actions. See docs/reference/timed-actions.md.
 *
 * Those named after Action Scheduler's take what it takes, so their arguments have no declared types.
 *
 * @package Postferry
 */

use Postferry\Actions\Expiries;
use Postferry\Actions\Request;
use Postferry\Actions\Search;

/**
 * Runs a hook once, as soon as possible. Like the next three, it returns the action's ID, or 0 if it adds none.
 *
 * @param string $hook     The hook.
 * @param array  $args     What its callbacks get.
 * @param string $group    A name to find actions by.
 * @param bool   $unique   Whether to add nothing while such an action is pending or running.
 * @param int    $priority From 0, the most urgent, to 255.
 */
function postferry_enqueue_async_action( $hook, $args = array(), $group = '', $unique = false, $priority = 10 ): int {
	return Request::schedule( __FUNCTION__, compact( 'hook', 'args', 'group', 'unique', 'priority' ) );
}

/**
 * Runs a hook once at a time.
 *
 * @param int    $timestamp A Unix time.
 * @param string $hook      The hook.
 * @param array  $args      What its callbacks get.
 * @param string $group     A name to find actions by.
 * @param bool   $unique    Whether to add nothing while such an action is pending or running.
 * @param int    $priority  From 0, the most urgent, to 255.
 */
function postferry_schedule_single_action( $timestamp, $hook, $args = array(), $group = '', $unique = false, $priority = 10 ): int {
	return Request::schedule( __FUNCTION__, compact( 'timestamp', 'hook', 'args', 'group', 'unique', 'priority' ) );
}

/**
 * Runs a hook at an interval.
 *
 * @param int    $timestamp           The Unix time of the first run.
 * @param int    $interval_in_seconds The interval.
 * @param string $hook                The hook.
 * @param array  $args                What its callbacks get.
 * @param string $group               A name to find actions by.
 * @param bool   $unique              Whether to add nothing while such an action is pending or running.
 * @param int    $priority            From 0, the most urgent, to 255.
 */
function postferry_schedule_recurring_action( $timestamp, $interval_in_seconds, $hook, $args = array(), $group = '', $unique = false, $priority = 10 ): int {
	return Request::schedule( __FUNCTION__, compact( 'timestamp', 'interval_in_seconds', 'hook', 'args', 'group', 'unique', 'priority' ) );
}

/**
 * Runs a hook on a cron expression.
 *
 * @param int    $timestamp The Unix time before which it does not run.
 * @param string $schedule  The expression, in UTC unless it starts with "CRON_TZ=" and a zone.
 * @param string $hook      The hook.
 * @param array  $args      What its callbacks get.
 * @param string $group     A name to find actions by.
 * @param bool   $unique    Whether to add nothing while such an action is pending or running.
 * @param int    $priority  From 0, the most urgent, to 255.
 */
function postferry_schedule_cron_action( $timestamp, $schedule, $hook, $args = array(), $group = '', $unique = false, $priority = 10 ): int {
	return Request::schedule( __FUNCTION__, compact( 'timestamp', 'schedule', 'hook', 'args', 'group', 'unique', 'priority' ) );
}

/**
 * Cancels the next pending action that matches, and returns its ID, or null if there is none.
 *
 * @param string     $hook  The hook.
 * @param array|null $args  Its arguments, or null for any.
 * @param string     $group Its group, or "" for any.
 */
function postferry_unschedule_action( $hook, $args = array(), $group = '' ): ?int {
	return Search::for_call( $hook, $args, $group )->cancel_next();
}

/**
 * Cancels every action that matches. Given only a hook or only a group, it does not compare arguments.
 *
 * @param string     $hook  The hook.
 * @param array|null $args  Its arguments, or null for any.
 * @param string     $group Its group, or "" for any.
 */
function postferry_unschedule_all_actions( $hook, $args = array(), $group = '' ): void {
	Search::for_call( $hook, ! $args && ( ! $hook xor ! $group ) ? null : $args, $group )->cancel_all();
}

/**
 * Finds the next time of an action.
 *
 * @param string     $hook  The hook.
 * @param array|null $args  Its arguments, or null for any.
 * @param string     $group Its group, or "" for any.
 * @return int|bool A Unix time; true if the action is running or is to run as soon as possible; false if there is none.
 */
function postferry_next_scheduled_action( $hook, $args = null, $group = '' ) {
	return Search::for_call( $hook, $args, $group )->next();
}

/**
 * Tells whether an action is pending or running.
 *
 * @param string     $hook  The hook.
 * @param array|null $args  Its arguments, or null for any.
 * @param string     $group Its group, or "" for any.
 */
function postferry_has_scheduled_action( $hook, $args = null, $group = '' ): bool {
	return false !== postferry_next_scheduled_action( $hook, $args, $group );
}

/**
 * Searches actions.
 *
 * @param array<string, mixed> $args          The query.
 * @param string               $return_format OBJECT, ARRAY_A or "ids".
 * @return array<int, Postferry\Actions\Action|array|int> Actions by ID, or a list of IDs.
 */
function postferry_get_scheduled_actions( $args = array(), $return_format = OBJECT ): array {
	return ( new Search( (array) $args ) )->page( (string) $return_format );
}

/**
 * Gives a post its expiry, in place of any other.
 *
 * @param int|DateTimeInterface $time  When, as a Unix time or a date.
 * @param array<int|string>     $terms IDs, slugs or names, for the actions that change terms.
 * @return true|WP_Error
 */
function postferry_set_expiry( int $post_id, $time, string $action = 'draft', string $taxonomy = '', array $terms = array() ) {
	return Expiries::attempt( static fn() => ( new Expiries( $post_id ) )->set( $time, $action, $taxonomy, $terms ) );
}

/**
 * Takes a post's expiry away, and tells whether the post exists.
 */
function postferry_clear_expiry( int $post_id ): bool {
	return true === Expiries::attempt( static fn() => ( new Expiries( $post_id ) )->clear() );
}

/**
 * Returns a post's expiry, or null.
 *
 * @return array{at: int, action: string, taxonomy: string, terms: int[], done: bool}|null
 */
function postferry_get_expiry( int $post_id ): ?array {
	$expiry = Expiries::of( $post_id, Expiries::POST )[0] ?? null;
	return $expiry ? get_object_vars( $expiry ) : null;
}

/**
 * Gives a post a term until a time.
 *
 * @param int|string                 $term Its ID, slug or name.
 * @param int|DateTimeInterface|null $time When the post loses it. Null takes the end away, and leaves the term.
 * @return true|WP_Error
 */
function postferry_set_term_expiry( int $post_id, $term, string $taxonomy, $time ) {
	return Expiries::attempt( static fn() => ( new Expiries( $post_id ) )->set_term_end( $term, $taxonomy, $time ) );
}

/**
 * Returns the Unix times at which a post loses terms, by term ID.
 *
 * @return array<int, int>
 */
function postferry_get_term_expiries( int $post_id ): array {
	return array_column( Expiries::term_ends( $post_id ), 'at', 'term' );
}
