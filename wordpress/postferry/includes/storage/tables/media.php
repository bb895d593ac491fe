<?php
/**
 * The table of the media area, in the form that dbDelta() reads.
 *
 * @package Postferry
 */

return array(
	'files' => "file_id bigint(20) unsigned NOT NULL AUTO_INCREMENT,
		path_key char(40) NOT NULL,
		path text NOT NULL,
		sha256 char(64) NOT NULL DEFAULT '',
		size bigint(20) NOT NULL DEFAULT 0,
		stamp varchar(64) NOT NULL DEFAULT '',
		loose tinyint(1) NOT NULL DEFAULT 0,
		PRIMARY KEY  (file_id),
		UNIQUE KEY path_key (path_key),
		KEY sha256 (sha256(16))",
);
