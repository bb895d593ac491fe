<?php
/**
 * An action, as a search returns it.
 *
 * @package Postferry
 */

namespace Postferry\Actions;

/**
 * Has the getters of Action Scheduler's actions.
 */
final class Action {
	public string $hook;

	/**
	 * What the hook's callbacks get.
	 *
	 * @var array<mixed>
	 */
	public array $args;
	public string $group;
	public int $priority;
	public string $status;
	public Schedule $schedule;

	/**
	 * Reads a row of the table.
	 */
	public function __construct( \stdClass $row ) {
		$this->hook     = $row->hook;
		$this->args     = (array) json_decode( $row->args, true );
		$this->group    = $row->group_name;
		$this->priority = (int) $row->priority;
		$this->status   = $row->status;
		$this->schedule = new Schedule( $row );
	}

	/**
	 * Returns the hook.
	 */
	public function get_hook(): string {
		return $this->hook;
	}

	/**
	 * Returns the arguments.
	 *
	 * @return array<mixed>
	 */
	public function get_args(): array {
		return $this->args;
	}

	/**
	 * Returns the group.
	 */
	public function get_group(): string {
		return $this->group;
	}

	/**
	 * Returns the priority.
	 */
	public function get_priority(): int {
		return $this->priority;
	}

	/**
	 * Returns when it runs.
	 */
	public function get_schedule(): Schedule {
		return $this->schedule;
	}

	/**
	 * Tells whether it will not run again.
	 */
	public function is_finished(): bool {
		return ! in_array( $this->status, array( Table::PENDING, Table::RUNNING ), true );
	}
}
