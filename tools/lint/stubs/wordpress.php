<?php
/**
 * Constants that WordPress defines at run time, where NoVerify does not see them.
 */

const MINUTE_IN_SECONDS = 60;
const HOUR_IN_SECONDS   = 3600;
const DAY_IN_SECONDS    = 86400;
const WEEK_IN_SECONDS   = 604800;
const KB_IN_BYTES       = 1024;
const MB_IN_BYTES       = 1048576;
const GB_IN_BYTES       = 1073741824;
const WP_CONTENT_DIR    = '';
const WP_PLUGIN_DIR     = '';
const WPMU_PLUGIN_DIR   = '';
const DB_NAME           = '';
