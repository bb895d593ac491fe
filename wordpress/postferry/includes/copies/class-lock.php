<?php
/**
 * Copies that are read-only.
 *
 * @package Postferry
 */

namespace Postferry\Copies;

use Postferry\Changes\Write_Context;

/**
 * Takes the right to edit a locked copy from every request that could change it, so that page builders
 * and apps are covered too. Looking at the copy, its comments, its status and the trash stay the site's own.
 */
final class Lock {
	/**
	 * What a REST request may hold if it is to change nothing but the status.
	 */
	private const STATUS_ONLY = array( 'id', 'status', 'context', 'rest_route', '_fields', '_locale', '_method', '_wpnonce' );

	private Write_Context $context;

	/**
	 * The REST requests being answered, the innermost last.
	 *
	 * @var \WP_REST_Request[]
	 */
	private array $requests = array();

	private bool $has_refused = false;

	/**
	 * Makes the lock.
	 */
	public function __construct( Write_Context $context ) {
		$this->context = $context;
	}

	/**
	 * Says why a change is refused.
	 */
	public static function refusal(): string {
		return __( 'This post is a read-only copy from another website. Change it there, and the change arrives here.', 'postferry' );
	}

	/**
	 * Filters the capabilities that editing a post takes.
	 *
	 * @param mixed $needed The capabilities.
	 * @param mixed $post   A post or its ID.
	 * @return mixed
	 */
	public function deny( $needed, $post ) {
		if ( ! $this->may_write() || ! Local_Edits::applies( Local_Edits::LOCK, $post ) ) {
			return $needed;
		}
		$this->has_refused = true;
		return array( 'do_not_allow' );
	}

	/**
	 * Notes the start of a REST request.
	 *
	 * @param mixed $response An earlier answer, which is passed on.
	 * @param mixed $handler  The route's handler.
	 * @return mixed
	 */
	public function begin( $response, $handler, \WP_REST_Request $request ) {
		$this->requests[]  = $request;
		$this->has_refused = false;
		return $response;
	}

	/**
	 * Gives the cause in place of WordPress's "Sorry, you are not allowed".
	 *
	 * @param mixed $response The answer.
	 * @return mixed
	 */
	public function end( $response ) {
		array_pop( $this->requests );
		$is_ours           = $this->has_refused && is_wp_error( $response ) && is_user_logged_in();
		$this->has_refused = false;
		return $is_ours ? new \WP_Error( 'postferry_locked', self::refusal(), array( 'status' => 403 ) ) : $response;
	}

	/**
	 * Tells whether the present request is of a kind that changes posts for a user.
	 */
	private function may_write(): bool {
		if ( $this->context->is_hub_writing() ) {
			return false;
		}
		$request = end( $this->requests );
		if ( $request ) {
			$sent = array_keys( $request->get_query_params() + $request->get_body_params() + (array) $request->get_json_params() );
			return ! in_array( $request->get_method(), array( 'GET', 'HEAD', 'OPTIONS', 'DELETE' ), true )
				&& ! preg_match( '#^/(postferry(-admin)?/v1|wp/v2/comments)\b#i', $request->get_route() )
				&& ( ! in_array( 'status', $sent, true ) || array_diff( $sent, self::STATUS_ONLY ) );
		}
		$action  = is_string( $_REQUEST['action'] ?? null ) ? $_REQUEST['action'] : '';
		$is_form = 'POST' === ( $_SERVER['REQUEST_METHOD'] ?? '' ) && ( is_admin() || defined( 'XMLRPC_REQUEST' ) );
		// Bulk edit and the restoring of a revision come with GET.
		return isset( $_REQUEST['bulk_edit'] ) || ( 'restore' === $action && 'revision.php' === ( $GLOBALS['pagenow'] ?? '' ) ) || ( $is_form && false === strpos( $action, 'comment' ) );
	}
}
