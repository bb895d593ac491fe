<?php
/**
 * A theme that shows one post and nothing of any other.
 */

add_theme_support( 'title-tag' );
add_theme_support( 'post-thumbnails' );
