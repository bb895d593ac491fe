<?php
/**
 * The table of actions, in the form that dbDelta() reads.
 *
 * @package Postferry
 */

return array(
	'actions' => "action_id bigint(20) unsigned NOT NULL AUTO_INCREMENT,
		uid varchar(64) NOT NULL,
		hook varbinary(191) NOT NULL,
		args text NOT NULL,
		group_name varbinary(191) NOT NULL DEFAULT '',
		priority smallint(6) NOT NULL DEFAULT 10,
		status varchar(16) NOT NULL DEFAULT 'pending',
		start bigint(20) NOT NULL DEFAULT 0,
		due bigint(20) NOT NULL DEFAULT 0,
		is_async tinyint(1) NOT NULL DEFAULT 0,
		every bigint(20) NOT NULL DEFAULT 0,
		cron varchar(200) NOT NULL DEFAULT '',
		zone varchar(64) NOT NULL DEFAULT '',
		by_hub tinyint(1) NOT NULL DEFAULT 0,
		version bigint(20) NOT NULL DEFAULT 0,
		unsent tinyint(1) NOT NULL DEFAULT 0,
		delivery bigint(20) NOT NULL DEFAULT 0,
		outcome varchar(16) NOT NULL DEFAULT '',
		message blob,
		modified bigint(20) NOT NULL DEFAULT 0,
		PRIMARY KEY  (action_id),
		UNIQUE KEY uid (uid),
		KEY hook (hook,status,due),
		KEY group_name (group_name),
		KEY status (status,due),
		KEY unsent (unsent,due)",
);
