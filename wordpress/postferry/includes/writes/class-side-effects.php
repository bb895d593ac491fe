<?php
/**
 * What other code does in answer to the hub's writes.
 *
 * @package Postferry
 */

namespace Postferry\Writes;

use Postferry\Changes\Fingerprints;
use Postferry\Changes\Write_Context;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Kinds\Kinds;
use Postferry\Storage\Outbox;
use Postferry\Support\After_Response;
use Postferry\Support\Best_Effort;

/**
 * Keeps a request of the hub from sending mail and pings, and what other plugins change during it from counting as edits.
 */
final class Side_Effects {
	public Bystanders $bystanders;

	private Write_Context $context;

	/**
	 * Makes the guard.
	 */
	public function __construct( Write_Context $context, Bystanders $bystanders ) {
		$this->context    = $context;
		$this->bystanders = $bystanders;
	}

	/**
	 * Takes effect for the rest of the request.
	 */
	public function contain(): void {
		$this->context->begin_hub_request();
		$this->bystanders->watch();
		remove_action( 'publish_post', '_publish_post_hook', 5 );
		remove_all_filters( 'pre_wp_mail' );
		add_filter( 'pre_wp_mail', '__return_false', PHP_INT_MAX );
		After_Response::last( array( $this, 'accept' ) );
	}

	/**
	 * Takes new fingerprints of the items that other code has changed since the writes.
	 */
	public function accept(): void {
		$this->bystanders->accept();
		foreach ( $this->context->changed_since_written() as $kind => $ids ) {
			foreach ( $ids as $id ) {
				Best_Effort::run( static fn() => self::reset_fingerprints( $kind, $id ) );
				$this->context->note_written( $kind, $id );
			}
		}
	}

	/**
	 * Takes new fingerprints of one item, unless a person is editing it too.
	 */
	private static function reset_fingerprints( string $kind, int $id ): void {
		$reset = static function ( Link $link ): void {
			$reading = Kinds::read_one( $link->kind, $link->id );
			$entry   = Outbox::entries( $link->kind, array( $link->id ) )[ $link->id ] ?? null;
			if ( ! $entry || ( $entry['confirmed'] && ! $entry['open'] ) ) {
				Fingerprints::reset( $link, $reading );
			}
		};
		Links::update( $kind, $id, $reset );
	}
}
