<?php
/**
 * The tables of the core, in the form that dbDelta() reads.
 *
 * @package Postferry
 */

return array(
	'links' => 'link_id bigint(20) unsigned NOT NULL AUTO_INCREMENT,
		kind varchar(8) NOT NULL,
		object_id bigint(20) NOT NULL,
		gid varchar(64) NOT NULL,
		type varchar(64) NOT NULL,
		rev bigint(20) NOT NULL DEFAULT 0,
		seq bigint(20) NOT NULL DEFAULT 0,
		read_seq bigint(20) NOT NULL DEFAULT 0,
		version bigint(20) NOT NULL DEFAULT 0,
		deleted tinyint(1) NOT NULL DEFAULT 0,
		state longtext NOT NULL,
		PRIMARY KEY  (link_id),
		UNIQUE KEY item (kind,object_id),
		UNIQUE KEY gid (gid)',
	'aliases' => 'gid varchar(64) NOT NULL,
		link_id bigint(20) unsigned NOT NULL,
		rev bigint(20) NOT NULL DEFAULT 0,
		PRIMARY KEY  (gid),
		KEY link_id (link_id)',
	'addresses' => 'address char(32) NOT NULL,
		gid varchar(64) NOT NULL,
		PRIMARY KEY  (address)',
	'outbox' => 'entry_id bigint(20) unsigned NOT NULL AUTO_INCREMENT,
		kind varchar(8) NOT NULL,
		object_id bigint(20) NOT NULL,
		token varchar(32) NOT NULL,
		actors text NOT NULL,
		titles varchar(255) DEFAULT NULL,
		open_until bigint(20) NOT NULL DEFAULT 0,
		sealed tinyint(1) NOT NULL DEFAULT 0,
		is_new tinyint(1) NOT NULL DEFAULT 0,
		PRIMARY KEY  (entry_id),
		UNIQUE KEY item (kind,object_id)',
);
