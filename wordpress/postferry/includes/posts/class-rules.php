<?php
/**
 * What a write to a post may do.
 *
 * @package Postferry
 */

namespace Postferry\Posts;

use Postferry\Failure;
use Postferry\Items\Parents;
use Postferry\Items\Site_Local;
use Postferry\Support\Field_Names;
use Postferry\Support\Permission;
use Postferry\Support\Type_Rights;
use Postferry\Writing;

/**
 * Checks a write against the site's types, statuses and the current user's capabilities.
 */
final class Rules {
	private const FORMS = array(
		'author'         => '/^\d{1,18}\z/',
		'parent'         => '/^\d{1,18}\z/',
		'order'          => '/^-?\d{1,10}\z/',
		'sticky'         => '/^[01]\z/',
		'comment_status' => '/^[\w-]{0,20}\z/',
		'ping_status'    => '/^[\w-]{0,20}\z/',
		'mime'           => '/^(?:[\w.+*-]{1,20}\/[\w.+*-]{1,79})?\z/',
	);

	/**
	 * Throws a Failure for what cannot be written at all, and takes out with a warning what cannot be written in part.
	 *
	 * @throws Failure With the cause.
	 */
	public static function check( Writing $write ): void {
		if ( Site_Local::is_post_type( $write->type ) ) {
			throw new Failure( 'internal_type', "Posts of the type \"$write->type\" belong to the workings of one site.", 'Take the type off the route.' );
		}
		$type = get_post_type_object( $write->type );
		if ( ! $type ) {
			throw new Failure( 'unknown_type', "The site has no post type \"$write->type\".", 'Activate the plugin or theme that registers it, or take it off the route.' );
		}
		self::check_status( $write );
		self::check_forms( $write );
		self::check_rights( $write, $type );
		self::check_taxonomies( $write );
		$parent = (int) ( $write->fields['parent'][0] ?? 0 );
		if ( $parent && ! get_post( $parent ) ) {
			$write->refuse( 'parent', 'The parent no longer exists on this site.' );
		} elseif ( $parent && $write->id ) {
			Parents::refuse_loop( $write, $parent, get_post_ancestors( $parent ) );
		}
	}

	/**
	 * Refuses a status that the site does not have. A copy that exists becomes a draft instead.
	 *
	 * @throws Failure With the cause.
	 */
	private static function check_status( Writing $write ): void {
		$status = $write->fields['status'][0] ?? '';
		// Failing would leave the copy published.
		if ( $write->id && '' !== $status && ! get_post_status_object( $status ) ) {
			$write->put( 'status', array( 'draft' ) );
			$write->warn( "This site has no post status \"$status\", so the copy is a draft." );
		} elseif ( '' !== $status && ( ! get_post_status_object( $status ) || in_array( $status, array( 'trash', 'auto-draft' ), true ) ) ) {
			throw new Failure( 'unknown_status', "The site has no post status \"$status\".", 'Activate the plugin or theme that registers it, or give the route a status on arrival.' );
		}
	}

	/**
	 * Refuses columns that are not of their kind.
	 */
	private static function check_forms( Writing $write ): void {
		foreach ( array_intersect_key( self::FORMS, array_filter( $write->fields ) ) as $field => $form ) {
			if ( ! preg_match( $form, $write->fields[ $field ][0] ) ) {
				$write->refuse( $field, 'The ' . Field_Names::of( $field ) . ' was left as it is, because its value is not valid.' );
			}
		}
	}

	/**
	 * Checks the user's capabilities.
	 *
	 * @throws Failure With the cause.
	 */
	private static function check_rights( Writing $write, \WP_Post_Type $type ): void {
		if ( $write->id && ! Type_Rights::allow( $type, 'edit_post', $write->id ) ) {
			throw Permission::denied( 'edit this post' );
		}
		if ( ( ! $write->id || isset( $write->fields['type'] ) ) && ! Type_Rights::allow( $type, $type->cap->create_posts ) ) {
			throw Permission::denied( "create posts of the type \"$write->type\"" );
		}
		if ( 'attachment' === $write->type && isset( $write->taken['file'] ) && ! current_user_can( 'upload_files' ) ) {
			throw Permission::denied( 'upload files' );
		}
		if ( $write->id && isset( $write->fields['life'] ) && ! Type_Rights::allow( $type, 'delete_post', $write->id ) ) {
			throw Permission::denied( 'trash, restore or delete this post' );
		}
		$status = $write->fields['status'][0] ?? '';
		$quiet  = array( '', 'draft', 'pending', 'attachment' === $write->type ? 'inherit' : '' );
		if ( ! in_array( $status, $quiet, true ) && ! Type_Rights::allow( $type, $type->cap->publish_posts ) ) {
			throw Permission::denied( "publish posts of the type \"$write->type\"" );
		}
		if ( Type_Rights::allow( $type, $type->cap->edit_others_posts ) ) {
			return;
		}
		if ( isset( $write->fields['author'] ) && get_current_user_id() !== (int) $write->first( 'author' ) ) {
			$write->refuse( 'author', 'The author was not set, because the sync user may not edit the posts of others.' );
		}
		if ( '1' === ( $write->fields['sticky'][0] ?? '' ) ) {
			$write->refuse( 'sticky', 'The post was not made sticky, because the sync user may not edit the posts of others.' );
		}
	}

	/**
	 * Takes out the taxonomies that the post cannot have here.
	 */
	private static function check_taxonomies( Writing $write ): void {
		foreach ( array_keys( $write->fields ) as $field ) {
			if ( 0 !== strpos( $field, 'tax:' ) ) {
				continue;
			}
			$name = substr( $field, 4 );
			if ( ! is_object_in_taxonomy( $write->type, $name ) ) {
				$write->refuse( $field, 'The ' . Field_Names::of( $field ) . " were left out, because the type \"$write->type\" has no such taxonomy on this site." );
			} elseif ( in_array( $name, Site_Local::taxonomies(), true ) ) {
				$write->refuse( $field, 'The ' . Field_Names::of( $field ) . ' were left out, because this site keeps that taxonomy to itself.' );
			} elseif ( ! Type_Rights::allow( get_taxonomy( $name ), get_taxonomy( $name )->cap->assign_terms ) ) {
				$write->refuse( $field, 'The ' . Field_Names::of( $field ) . ' were left out, because the sync user may not assign them.' );
			}
		}
	}
}
