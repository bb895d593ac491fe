<?php
/**
 * The Settings tab.
 *
 * @package Postferry
 */

namespace Postferry\Admin;

use Postferry\Pairing\Settings;
use Postferry\Storage\Outbox;

/**
 * Prints the enable switch and the state of the pairing. A script fills in the rest from the hub.
 */
final class Settings_Tab {
	private const ACTION = 'postferry_settings';

	/**
	 * Prints the tab.
	 */
	public static function render(): void {
		if ( ! Settings::is_paired() ) {
			self::explain_pairing();
		} elseif ( '' !== Settings::moved() ) {
			self::explain_move();
		}
		self::render_switch();
		if ( Page::has_hub() ) {
			$pairing = Settings::pairing();
			Assets::mount_point(
				'postferry-settings',
				array(
					'site'        => $pairing['site'],
					'hub'         => $pairing['hub'],
					'enabled'     => Settings::is_enabled(),
					'activityUrl' => Page::url( 'activity' ),
					'choices'     => Route_Choices::all(),
				)
			);
		}
	}

	/**
	 * Returns the hub's status with the size of the outbox.
	 *
	 * @param array{} $args None.
	 * @return array<string, mixed>|\WP_Error
	 */
	public static function status( array $args, bool $insist ) {
		$status = Hub_Calls::read( 'status', $args, $insist );
		return is_wp_error( $status ) ? $status : array( 'outbox' => Outbox::count() ) + $status;
	}

	/**
	 * Saves the enable switch.
	 */
	public static function save(): void {
		if ( ! current_user_can( Page::CAPABILITY ) ) {
			wp_die( esc_html__( 'Sorry, you are not allowed to manage Postferry.', 'postferry' ), 403 );
		}
		check_admin_referer( self::ACTION );
		Settings::set_enabled( isset( $_POST['postferry_enabled'] ) );
		wp_safe_redirect( add_query_arg( 'updated', 'true', Page::url() ) );
		exit;
	}

	/**
	 * Says what to do about a site that runs at another address than it was paired at.
	 */
	public static function move_remedy(): string {
		return __( 'On a staging copy there is nothing to do. If the site has moved for good, ask whoever runs the hub to change its url in postferry.yaml and run "postferry apply".', 'postferry' );
	}

	/**
	 * Prints the form with the enable switch.
	 */
	private static function render_switch(): void {
		?>
		<form method="post" action="<?php echo esc_url( admin_url( 'admin-post.php' ) ); ?>" id="postferry-switch-form">
			<input type="hidden" name="action" value="<?php echo esc_attr( self::ACTION ); ?>">
			<?php wp_nonce_field( self::ACTION ); ?>
			<p class="postferry-buttons">
				<label>
					<input type="checkbox" name="postferry_enabled" value="1" aria-describedby="postferry-enabled-help" <?php checked( Settings::is_enabled() ); ?>>
					<strong><?php esc_html_e( 'Enable Postferry on this site', 'postferry' ); ?></strong>
				</label>
				<button type="submit" class="button"><?php esc_html_e( 'Save', 'postferry' ); ?></button>
			</p>
			<p class="description" id="postferry-enabled-help">
				<?php esc_html_e( 'While it is off, nothing is sent or received. Changes are kept, and catch up when you turn it on again.', 'postferry' ); ?>
			</p>
		</form>
		<?php
	}

	/**
	 * Prints the steps that connect the site to a hub.
	 */
	private static function explain_pairing(): void {
		$user = wp_get_current_user();
		?>
		<div class="postferry-message" id="postferry-unpaired">
			<h2><?php esc_html_e( 'This site is not connected to a hub yet', 'postferry' ); ?></h2>
			<p><?php esc_html_e( 'The hub carries posts between sites, and makes the connection from its side. Start in one of these places, and approve the request when it leads you back here:', 'postferry' ); ?></p>
			<ul class="postferry-notes">
				<li><?php esc_html_e( 'On a site that will send posts here: Settings › Postferry › Add a website.', 'postferry' ); ?></li>
				<li><?php esc_html_e( 'In the hub’s console, or with this command:', 'postferry' ); ?> <code><?php echo esc_html( 'postferry site add my-site ' . home_url() ); ?></code></li>
			</ul>
			<p>
				<?php esc_html_e( 'If someone else does that, or uses "postferry apply", give them this site’s address, your user name and an Application Password.', 'postferry' ); ?>
				<a href="<?php echo esc_url( admin_url( 'profile.php#application-passwords-section' ) ); ?>"><?php esc_html_e( 'Create one in your profile.', 'postferry' ); ?></a>
			</p>
			<?php if ( ! wp_is_application_passwords_available_for_user( $user ) ) : ?>
				<p><strong><?php esc_html_e( 'Application Passwords are off here. WordPress offers them only over HTTPS, and a security plugin can switch them off.', 'postferry' ); ?></strong></p>
			<?php endif; ?>
		</div>
		<?php
	}

	/**
	 * Prints why a moved or copied site is silent.
	 */
	private static function explain_move(): void {
		printf(
			'<div class="postferry-message is-warning" id="postferry-moved"><p><strong>%s</strong></p><p>%s</p></div>',
			esc_html( Settings::moved() ),
			esc_html( self::move_remedy() )
		);
	}
}
