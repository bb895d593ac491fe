<?php
/**
 * A save from an open editor.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Editing\Form_Terms;
use Postferry\Editing\Open_Editor;
use Postferry\Editing\Snapshot;
use Postferry\Editing\Untouched_Fields;
use Postferry\Identity\Link;
use Postferry\Identity\Links;
use Postferry\Pairing\Settings;
use Postferry\Services;
use Postferry\Storage\Clock;
use Postferry\Support\Best_Effort;

/**
 * Makes a save count as an edit of the version that its editor loaded.
 */
final class Editor_Save {
	/**
	 * For how long a request that dies can leave its bases to other edits, in microseconds.
	 */
	private const LONGEST_SAVE = 60000000;

	/**
	 * WooCommerce refuses an outdated stock itself, and a sale during the save must not get its base.
	 */
	private const WITHOUT_BASE = array( 'optional:stock:quantity' => true );

	/**
	 * The meta key under which an autosave keeps the token of the page that made it.
	 */
	public const AUTOSAVE_TOKEN = '_postferry_editor';

	private Open_Editor $editor;
	private string $token;
	private ?Link $link;
	private int $began;

	/**
	 * The post before the save.
	 *
	 * @var array<string, string[]>
	 */
	private array $before;

	/**
	 * Begins a save of the classic editor, meta boxes or Quick Edit. WordPress checks the nonce before it saves.
	 */
	public static function from_form(): void {
		Best_Effort::run(
			static function (): void {
				$save  = self::of( $_POST[ Open_Editor::PARAMETER ] ?? null, (int) ( $_POST['post_ID'] ?? 0 ) );
				$guard = $save ? $save->begin() : null;
				if ( $guard ) {
					Form_Terms::drop_untouched( $guard );
				}
			}
		);
	}

	/**
	 * Begins the classic editor's autosave, which saves a draft itself.
	 *
	 * @param mixed $response Heartbeat's answer, which is passed on.
	 * @param mixed $data     What the page sent.
	 * @return mixed
	 */
	public static function from_heartbeat( $response, $data ) {
		Best_Effort::run(
			static function () use ( $data ): void {
				$save  = self::of( $data[ Open_Editor::PARAMETER ] ?? null, (int) ( $data['wp_autosave']['post_id'] ?? 0 ) );
				$guard = $save ? $save->begin() : null;
				if ( $guard ) {
					Form_Terms::drop_from_autosave( $guard, (array) $data['wp_autosave'] );
				}
			}
		);
		return $response;
	}

	/**
	 * Begins the restoring of an autosave, which is an edit of the version that its page had loaded.
	 */
	public static function from_revision_screen(): void {
		Best_Effort::run(
			static function (): void {
				$id   = 'restore' === ( $_REQUEST['action'] ?? '' ) ? (int) ( $_REQUEST['revision'] ?? 0 ) : 0;
				$save = $id ? self::of( get_post_meta( $id, self::AUTOSAVE_TOKEN, true ), (int) wp_is_post_autosave( $id ) ) : null;
				if ( $save ) {
					$save->begin();
				}
			}
		);
	}

	/**
	 * Begins a save of the block editor, which says itself which fields it sends unchanged.
	 *
	 * @param mixed $result Another plugin's answer, which is passed on.
	 * @return mixed
	 */
	public static function from_rest( $result, \WP_REST_Request $request ) {
		$sent = (array) $request[ Open_Editor::PARAMETER ];
		Best_Effort::run(
			static function () use ( $sent, $request ): void {
				$save = self::of( $sent['token'] ?? null, (int) $request['id'] );
				if ( ! $save ) {
					return;
				}
				$save->begin( (int) ( $sent['refreshed'] ?? 0 ), (array) ( $sent['unchanged'] ?? array() ) );
				add_filter( 'rest_request_after_callbacks', static fn( $response, $handler, $answered ) => $answered === $request ? $save->add_revision( $response ) : $response, 10, 3 );
			}
		);
		return $result;
	}

	/**
	 * Returns the save that a token belongs to, or null if it is not for a post that the user may edit.
	 *
	 * @param mixed $token What the request sent.
	 */
	private static function of( $token, int $id ): ?self {
		$editor = Open_Editor::from_token( $token );
		$post   = $editor && $id && $editor->post === $id ? get_post( $id ) : null;
		if ( ! $post || ! Settings::is_paired() || ! current_user_can( 'edit_post', $id ) ) {
			return null;
		}
		$save         = new self();
		$save->editor = $editor;
		$save->token  = $token;
		$save->link   = Links::get( 'post', $id );
		$save->began  = Clock::now();
		$save->before = Snapshot::of( $post );
		return $save;
	}

	/**
	 * Guards the fields that the page has an old value of, if there are any.
	 *
	 * @param int          $refreshed As for Open_Editor::outdated().
	 * @param mixed[]|null $unchanged The fields that the block editor sends unchanged. It is null for a form.
	 */
	private function begin( int $refreshed = 0, ?array $unchanged = null ): ?Untouched_Fields {
		Services::after_response()->run( fn( bool $may_wait ) => Best_Effort::run( fn() => $this->finish( $may_wait ) ) );
		add_action( 'save_post_revision', fn( $id ) => wp_is_post_autosave( (int) $id ) === $this->editor->post && update_metadata( 'post', (int) $id, self::AUTOSAVE_TOKEN, $this->token ) );
		$bases = $this->link ? $this->editor->outdated( $this->link, $refreshed ) : array();
		if ( ! $bases ) {
			return null;
		}
		$is_untouched = function ( string $field, array $rows ) use ( $unchanged ): bool {
			$goes_by_token = null === $unchanged || 'content' === $field || $this->editor->has_restored( $field );
			return in_array( $field, $unchanged ?? array(), true ) || ( $goes_by_token && $this->editor->holds( $this->link, $field, $rows ) );
		};
		$guard        = new Untouched_Fields( $this->editor->post, $this->before, array_keys( $bases ), $is_untouched );
		$guard->hook();
		// Before anything is saved, since the hub may scan the post at any moment.
		Links::update(
			'post',
			$this->editor->post,
			function ( Link $link ) use ( $bases ): void {
				$link->saving = array(
					'until' => $this->began + self::LONGEST_SAVE,
					'bases' => array_diff_key( $bases, self::WITHOUT_BASE ),
				);
			}
		);
		return $guard;
	}

	/**
	 * Tells the block editor which revision the post in an answer is at.
	 *
	 * @param mixed $response The answer.
	 * @return mixed
	 */
	private function add_revision( $response ) {
		if ( $response instanceof \WP_REST_Response && is_array( $response->data ) ) {
			$response->data['postferry_rev'] = $this->link->rev ?? 0;
		}
		return $response;
	}

	/**
	 * Has the save scanned, and notes what it changed.
	 */
	private function finish( bool $may_wait ): void {
		$post    = get_post( $this->editor->post );
		$after   = $post ? Snapshot::of( $post ) : array();
		$changed = array();
		foreach ( array_keys( $after + $this->before ) as $field ) {
			if ( ( $after[ $field ] ?? array() ) !== ( $this->before[ $field ] ?? array() ) ) {
				$changed[ $field ] = Snapshot::fingerprint( $field, $after[ $field ] ?? array() );
			}
		}
		Services::recorder()->finish( $may_wait );
		if ( ! $changed && ! ( $this->link && $this->editor->outdated( $this->link ) ) ) {
			return;
		}
		Links::update(
			'post',
			$this->editor->post,
			function ( Link $link ) use ( $changed ): void {
				$this->editor->note_save( $link, $changed, $this->began );
				if ( ( $link->saving['until'] ?? 0 ) <= $this->began + self::LONGEST_SAVE ) {
					$link->saving = array();
				}
			}
		);
	}
}
