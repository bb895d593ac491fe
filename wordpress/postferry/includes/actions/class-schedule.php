<?php
/**
 * When an action runs.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

/**
 * Has the getters of Action Scheduler's schedules.
 */
final class Schedule {
	private \stdClass $row;

	/**
	 * Reads a row of the table.
	 */
	public function __construct( \stdClass $row ) {
		$this->row = $row;
	}

	/**
	 * Returns the time in UTC, or null for as soon as possible.
	 */
	public function get_date(): ?\DateTime {
		return $this->row->is_async ? null : new \DateTime( "@{$this->row->due}" );
	}

	/**
	 * Tells whether the action runs more than once.
	 */
	public function is_recurring(): bool {
		return (bool) $this->get_recurrence();
	}

	/**
	 * Returns the cron expression or the interval in seconds, which is 0 for a single action.
	 *
	 * @return int|string
	 */
	public function get_recurrence() {
		return '' === $this->row->cron ? (int) $this->row->every : $this->row->cron;
	}
}
