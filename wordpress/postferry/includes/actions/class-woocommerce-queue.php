<?php
/**
 * WooCommerce's queue, on the hub's clock.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

/**
 * Takes the place of Action Scheduler behind WC()->queue(), for a site that names it in the filter "woocommerce_queue_class".
 *
 * The interface declares no types for its arguments, so this class cannot either.
 */
final class WooCommerce_Queue implements \WC_Queue_Interface {
	/**
	 * Runs a hook as soon as possible. It has a time, so that get_next() finds it, as in WooCommerce's own queue.
	 *
	 * @param string $hook  The hook.
	 * @param array  $args  Its arguments.
	 * @param string $group Its group.
	 */
	public function add( $hook, $args = array(), $group = '' ): int {
		return postferry_schedule_single_action( time(), $hook, $args, $group );
	}

	/**
	 * Runs a hook at a time.
	 *
	 * @param int    $timestamp A Unix time.
	 * @param string $hook      The hook.
	 * @param array  $args      Its arguments.
	 * @param string $group     Its group.
	 */
	public function schedule_single( $timestamp, $hook, $args = array(), $group = '' ): int {
		return postferry_schedule_single_action( $timestamp, $hook, $args, $group );
	}

	/**
	 * Runs a hook at an interval.
	 *
	 * @param int    $timestamp           The first time.
	 * @param int    $interval_in_seconds The interval.
	 * @param string $hook                The hook.
	 * @param array  $args                Its arguments.
	 * @param string $group               Its group.
	 */
	public function schedule_recurring( $timestamp, $interval_in_seconds, $hook, $args = array(), $group = '' ): int {
		return postferry_schedule_recurring_action( $timestamp, $interval_in_seconds, $hook, $args, $group );
	}

	/**
	 * Runs a hook on a cron expression.
	 *
	 * @param int    $timestamp     The earliest time.
	 * @param string $cron_schedule The expression.
	 * @param string $hook          The hook.
	 * @param array  $args          Its arguments.
	 * @param string $group         Its group.
	 */
	public function schedule_cron( $timestamp, $cron_schedule, $hook, $args = array(), $group = '' ): int {
		return postferry_schedule_cron_action( $timestamp, $cron_schedule, $hook, $args, $group );
	}

	/**
	 * Cancels the next action that matches.
	 *
	 * @param string     $hook  The hook.
	 * @param array|null $args  Its arguments.
	 * @param string     $group Its group.
	 */
	public function cancel( $hook, $args = array(), $group = '' ): void {
		postferry_unschedule_action( $hook, $args, $group );
	}

	/**
	 * Cancels all that match.
	 *
	 * @param string     $hook  The hook.
	 * @param array|null $args  Its arguments.
	 * @param string     $group Its group.
	 */
	public function cancel_all( $hook, $args = array(), $group = '' ): void {
		postferry_unschedule_all_actions( $hook, $args, $group );
	}

	/**
	 * Returns the next time, if there is one.
	 *
	 * @param string     $hook  The hook.
	 * @param array|null $args  Its arguments.
	 * @param string     $group Its group.
	 */
	public function get_next( $hook, $args = null, $group = '' ): ?\WC_DateTime {
		$time = postferry_next_scheduled_action( $hook, $args, $group );
		return is_int( $time ) ? new \WC_DateTime( "@$time" ) : null;
	}

	/**
	 * Searches actions.
	 *
	 * @param array<string, mixed> $args          The query.
	 * @param string               $return_format OBJECT, ARRAY_A or "ids".
	 * @return array<int, Action|array|int>
	 */
	public function search( $args = array(), $return_format = OBJECT ): array {
		return postferry_get_scheduled_actions( $args, $return_format );
	}
}
