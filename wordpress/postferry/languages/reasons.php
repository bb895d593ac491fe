<?php
/**
 * The hub's sentences, by code. "make pot" writes this file from internal/reasons.
 *
 * @package Postferry
 */

if ( ! defined( 'ABSPATH' ) ) {
	exit;
}

return array(
	'adopted' => _x( 'Adopted the post that was there.', 'hub: adopted', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'already_a_website' => _x( 'This site already sends to that website, as %1$s. Edit it in the list.', 'hub: already_a_website', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'author_missing' => _x( 'The route\'s author %1$s does not exist there.', 'hub: author_missing', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'brake_on' => _x( 'The brake is on: %1$s deleted, unpublished or blanked more than %2$s posts within %3$s. Further such changes wait.', 'hub: brake_on', 'postferry' ),
	'brake_remedy' => _x( 'Run postferry brake to see them. Then release or discard them.', 'hub: brake_remedy', 'postferry' ),
	'braked' => _x( 'The brake holds the change until an administrator releases or discards it.', 'hub: braked', 'postferry' ),
	'check_uploads' => _x( 'Check that nothing in front of the site alters uploads, and that all its servers share one uploads folder.', 'hub: check_uploads', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'conflict' => _x( '%1$s and %2$s both changed the %3$s. The change on %4$s won.', 'hub: conflict', 'postferry' ),
	'connect' => _x( 'To connect it, run postferry apply.', 'hub: connect', 'postferry' ),
	'copy_deleted' => _x( 'The copy was deleted for good there. A resync makes it again.', 'hub: copy_deleted', 'postferry' ),
	'copy_unlinked' => _x( 'An editor unlinked the copy there.', 'hub: copy_unlinked', 'postferry' ),
	'created' => _x( 'Created.', 'hub: created', 'postferry' ),
	'credentials' => _x( 'The site did not accept the user name and Application Password.', 'hub: credentials', 'postferry' ),
	'credentials_kept' => _x( 'The hub already has credentials for this site, and keeps using them.', 'hub: credentials_kept', 'postferry' ),
	'credentials_remedy' => _x( 'Make a new Application Password under Users > Profile on that site, and enter it with that user\'s login name.', 'hub: credentials_remedy', 'postferry' ),
	'deleted' => _x( 'It was deleted for good.', 'hub: deleted', 'postferry' ),
	'disabled' => _x( 'Postferry is switched off on this site.', 'hub: disabled', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'doubt' => _x( 'The number %1$s in %2$s may be the ID of an item on %3$s (%4$s). Nothing shows that it is, so it is copied unchanged.', 'hub: doubt', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'doubt_remedy' => _x( 'An administrator can settle this on that site\'s References tab, or with "postferry references --from %1$s".', 'hub: doubt_remedy', 'postferry' ),
	'echo' => _x( 'Scheduled tasks on the sites keep answering each other\'s changes to the post.', 'hub: echo', 'postferry' ),
	'echo_remedy' => _x( 'This one goes with the next change or resync. Leave the fields that they set to each site.', 'hub: echo_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'edits_kept' => _x( '%1$s keeps its own edits, so a change did not reach: %2$s.', 'hub: edits_kept', 'postferry' ),
	'empty_answer' => _x( 'The site\'s answer was empty.', 'hub: empty_answer', 'postferry' ),
	'empty_answer_remedy' => _x( 'If this goes on, look in the site\'s PHP error log.', 'hub: empty_answer_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'file_damaged' => _x( 'The file %1$s does not arrive on the site intact.', 'hub: file_damaged', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'file_unreadable' => _x( 'The file %1$s cannot be read on %2$s.', 'hub: file_unreadable', 'postferry' ),
	'firewall' => _x( 'A web page came back in place of WordPress\'s answer, as from a firewall.', 'hub: firewall', 'postferry' ),
	'firewall_remedy' => _x( 'Have the site\'s firewall, CDN or security plugin let the hub\'s POST requests to /?rest_route= through.', 'hub: firewall_remedy', 'postferry' ),
	'garbled' => _x( 'The plugin\'s answer was cut short or altered.', 'hub: garbled', 'postferry' ),
	'garbled_remedy' => _x( 'If this goes on, look in the site\'s PHP error log, and for a plugin that rewrites its output.', 'hub: garbled_remedy', 'postferry' ),
	'gave_up' => _x( 'The site\'s server gave up waiting.', 'hub: gave_up', 'postferry' ),
	'gave_up_remedy' => _x( 'If this goes on, check the site\'s load and its time limits.', 'hub: gave_up_remedy', 'postferry' ),
	'header_remedy' => _x( 'If it asks for an access header, give that under headers.', 'hub: header_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'html_filtered' => _x( 'The user %1$s may not post unfiltered HTML, so WordPress will strip scripts and some markup from copies.', 'hub: html_filtered', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'in_review' => _x( 'A change waits in the inbox of %1$s, for an editor to approve it.', 'hub: in_review', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'inner_page' => _x( '%1$s is a page of the site at %2$s.', 'hub: inner_page', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'inner_page_remedy' => _x( 'Change the site\'s URL to %1$s.', 'hub: inner_page_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'language_not_sent' => _x( 'The post\'s language is %1$s, and the route sends only %2$s.', 'hub: language_not_sent', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'link_broken' => _x( 'A link in the %1$s leads to the upload %2$s, which does not exist on the source.', 'hub: link_broken', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'link_not_media' => _x( 'A link in the %1$s leads to %2$s, which is not in the media library and is not copied. The link stays as it is.', 'hub: link_not_media', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'more_warnings' => _x( 'There are %1$s more such warnings about the %2$s.', 'hub: more_warnings', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'name_kept' => _x( 'The hub already has this site, which keeps the name %1$s.', 'hub: name_kept', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'name_taken' => _x( 'The hub already has a site named %1$s.', 'hub: name_taken', 'postferry' ),
	'name_taken_remedy' => _x( 'Choose another name.', 'hub: name_taken_remedy', 'postferry' ),
	'no_password' => _x( 'A user name and its Application Password are needed.', 'hub: no_password', 'postferry' ),
	'no_password_remedy' => _x( 'Make one on that site, under Users > Profile.', 'hub: no_password_remedy', 'postferry' ),
	'no_post_types' => _x( 'The route has no post types.', 'hub: no_post_types', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'no_such_host' => _x( 'The name %1$s could not be looked up (%2$s).', 'hub: no_such_host', 'postferry' ),
	'no_such_host_remedy' => _x( 'Check the spelling of the site\'s URL, and its DNS records.', 'hub: no_such_host_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'not_adopted' => _x( 'A post on %1$s looks like this one, but a user who edited this one may not replace it. The copy is a separate post.', 'hub: not_adopted', 'postferry' ),
	'not_chosen' => _x( 'The site is not among the targets chosen for this post.', 'hub: not_chosen', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'not_granted' => _x( 'This change lets the site write more on %1$s than it was allowed to.', 'hub: not_granted', 'postferry' ),
	'not_granted_remedy' => _x( 'Give a user name and Application Password of that site, or ask the hub\'s operator.', 'hub: not_granted_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'not_paired' => _x( 'The site answers, but is not paired with this hub as %1$s.', 'hub: not_paired', 'postferry' ),
	'not_reached' => _x( 'The hub has not reached it yet.', 'hub: not_reached', 'postferry' ),
	'not_wordpress_remedy' => _x( 'Check that the URL is the Site Address shown under Settings > General, and that no firewall stands in for the site.', 'hub: not_wordpress_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'offer_declined' => _x( '%1$s declined the post.', 'hub: offer_declined', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'offer_hidden' => _x( 'A post that is hidden from visitors on %1$s is not offered.', 'hub: offer_hidden', 'postferry' ),
	'offer_password' => _x( 'A post with a password is not offered.', 'hub: offer_password', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'offer_removed' => _x( 'The post was trashed or deleted on %1$s.', 'hub: offer_removed', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'offer_unpublished' => _x( 'Only published posts are offered. To offer this one, list %1$s in the route\'s statuses.', 'hub: offer_unpublished', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'offered' => _x( 'The post waits in the inbox of %1$s, for an editor to take it.', 'hub: offered', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'other_address' => _x( 'The site gives its own address as %1$s.', 'hub: other_address', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'other_hub' => _x( 'The site already belongs to a hub, under the name %1$s.', 'hub: other_hub', 'postferry' ),
	'other_hub_remedy' => _x( 'Remove it from that hub first, or ask this hub\'s operator to add it.', 'hub: other_hub_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'oversold' => _x( 'The product is oversold by %1$s: %2$s sold it before learning of sales on another shop. The stock is now %3$s.', 'hub: oversold', 'postferry' ),
	'own_address' => _x( 'That is this site\'s own address.', 'hub: own_address', 'postferry' ),
	'own_address_remedy' => _x( 'Give the address of another site.', 'hub: own_address_remedy', 'postferry' ),
	'passwords_off' => _x( 'Application Passwords are turned off on the site, or for this user.', 'hub: passwords_off', 'postferry' ),
	'passwords_off_remedy' => _x( 'Serve the site over HTTPS, and turn them on in any security plugin that disables them.', 'hub: passwords_off_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'paused' => _x( '%1$s is paused.', 'hub: paused', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'plain_http' => _x( '%1$s uses plain HTTP, which would send the password unencrypted.', 'hub: plain_http', 'postferry' ),
	'plain_http_remedy' => _x( 'Use the site\'s https address.', 'hub: plain_http_remedy', 'postferry' ),
	'plugin_missing' => _x( 'WordPress answers, but the Postferry plugin does not.', 'hub: plugin_missing', 'postferry' ),
	'plugin_missing_remedy' => _x( 'Install and activate Postferry on that site, or update it. To sync less without it, give the site plugin: false in the file.', 'hub: plugin_missing_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'private' => _x( '%1$s leads to a private or loopback address, which this hub does not call.', 'hub: private', 'postferry' ),
	'rate_limited' => _x( 'The site asked the hub to slow down.', 'hub: rate_limited', 'postferry' ),
	'rate_limited_remedy' => _x( 'If this goes on, exempt the hub from the site\'s rate limit.', 'hub: rate_limited_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'redirect' => _x( '%1$s redirects to %2$s (HTTP %3$s).', 'hub: redirect', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'redirect_remedy' => _x( 'If that is the site\'s address, change its URL to %1$s and connect again.', 'hub: redirect_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'reference_broken' => _x( 'The %1$s refers to %2$s %3$s, which does not exist on the source. It refers to nothing in copies either.', 'hub: reference_broken', 'postferry' ),
	'rejected' => _x( 'The site rejected the request.', 'hub: rejected', 'postferry' ),
	'rejected_remedy' => _x( 'Check that the hub and the plugin are of the same version.', 'hub: rejected_remedy', 'postferry' ),
	'rest_blocked' => _x( 'Something on the site restricts its REST API.', 'hub: rest_blocked', 'postferry' ),
	'rest_blocked_remedy' => _x( 'Check the user\'s credentials and role, and allow the REST API for that user in the site\'s security plugin.', 'hub: rest_blocked_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'restricted_draft' => _x( '%1$s hides the post, or a part of it, from visitors, and is not at work on %2$s. So the copy is a draft. To publish it all the same, add "restricted" to the route\'s include.', 'hub: restricted_draft', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'resume' => _x( 'Run postferry site resume %1$s.', 'hub: resume', 'postferry' ),
	'resync_cancelled' => _x( 'A resync was cancelled, or left this site out.', 'hub: resync_cancelled', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'role_not_allowed' => _x( 'The change was made with the role %1$s, and the route allows only %2$s.', 'hub: role_not_allowed', 'postferry' ),
	'run_apply' => _x( 'Run postferry apply.', 'hub: run_apply', 'postferry' ),
	'save_or_resync' => _x( 'Save the post, or run a resync.', 'hub: save_or_resync', 'postferry' ),
	'send_restricted' => _x( 'To send it all the same, add "restricted" to the route\'s include.', 'hub: send_restricted', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'sender_paused' => _x( '%1$s has paused what %2$s sends. It arrives when the pause ends.', 'hub: sender_paused', 'postferry' ),
	'server_error' => _x( 'The site failed to handle the request.', 'hub: server_error', 'postferry' ),
	'server_error_remedy' => _x( 'If this goes on, look in the site\'s PHP and web server error logs.', 'hub: server_error_remedy', 'postferry' ),
	'server_login' => _x( 'The web server asks for a password of its own before WordPress is reached.', 'hub: server_login', 'postferry' ),
	'server_login_remedy' => _x( 'Give that user name and password as basic_auth, or in wp-admin under Server access.', 'hub: server_login_remedy', 'postferry' ),
	'shorten_post' => _x( 'Shorten the post, or remove its oversized custom fields.', 'hub: shorten_post', 'postferry' ),
	'skipped_by_filter' => _x( 'The postferry_skip_sync filter skipped the change.', 'hub: skipped_by_filter', 'postferry' ),
	'slow' => _x( 'The site did not answer in time.', 'hub: slow', 'postferry' ),
	'slow_remedy' => _x( 'Check that it is up, and try again.', 'hub: slow_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'status_not_sent' => _x( 'The post\'s status is %1$s, and the route sends only %2$s.', 'hub: status_not_sent', 'postferry' ),
	'switch_it_on' => _x( 'Switch it on in the site\'s Postferry settings.', 'hub: switch_it_on', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'switch_off' => _x( 'The post\'s field %1$s is not switched on.', 'hub: switch_off', 'postferry' ),
	'taken_deleted' => _x( 'The copy was deleted for good there. postferry inbox take makes it again.', 'hub: taken_deleted', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'term_excluded' => _x( 'The post has the excluded %1$s term %2$s.', 'hub: term_excluded', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'term_missing' => _x( 'The post has none of the required %1$s terms: %2$s.', 'hub: term_missing', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'term_not_created' => _x( '%1$s has no term %2$s, and the route creates none.', 'hub: term_not_created', 'postferry' ),
	'test_post_failed' => _x( 'The site answers, but a test post did not get through.', 'hub: test_post_failed', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'timeout' => _x( '%1$s did not answer in time.', 'hub: timeout', 'postferry' ),
	'timeout_remedy' => _x( 'If this goes on, check the site\'s load, and that no firewall drops the hub\'s requests.', 'hub: timeout_remedy', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'tls' => _x( 'No secure connection to %1$s could be made (%2$s).', 'hub: tls', 'postferry' ),
	'tls_expired_remedy' => _x( 'Renew the site\'s certificate.', 'hub: tls_expired_remedy', 'postferry' ),
	'tls_name_remedy' => _x( 'Use the name that the certificate was issued for, or have it issued for this one.', 'hub: tls_name_remedy', 'postferry' ),
	'tls_private_remedy' => _x( 'If it is from a private authority, start the hub with SSL_CERT_FILE naming that authority\'s PEM file.', 'hub: tls_private_remedy', 'postferry' ),
	'tls_public_remedy' => _x( 'Otherwise install a certificate from a public authority, with its intermediate certificates.', 'hub: tls_public_remedy', 'postferry' ),
	'tls_remedy' => _x( 'Check that the server has a certificate for this name and offers TLS 1.2 or later.', 'hub: tls_remedy', 'postferry' ),
	'too_large' => _x( 'The site refused a request as too large.', 'hub: too_large', 'postferry' ),
	'too_large_remedy' => _x( 'Raise the web server\'s limit (client_max_body_size in nginx, LimitRequestBody in Apache) and PHP\'s post_max_size.', 'hub: too_large_remedy', 'postferry' ),
	'trashed_by_code' => _x( 'The copy was trashed with postferry_force_delete.', 'hub: trashed_by_code', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'type_changed' => _x( 'The post\'s type is now %1$s, which the route does not send.', 'hub: type_changed', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'type_differs' => _x( 'The post is of the type %1$s there, which the route does not send.', 'hub: type_differs', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'type_missing' => _x( 'The site has no post type %1$s, so posts of that type will fail to arrive.', 'hub: type_missing', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'unreachable' => _x( 'The connection to %1$s failed (%2$s).', 'hub: unreachable', 'postferry' ),
	'unreachable_remedy' => _x( 'Check the site\'s URL, and that the site is up.', 'hub: unreachable_remedy', 'postferry' ),
	'untouched' => _x( 'The post has not been sent since the route was made.', 'hub: untouched', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'update_declined' => _x( '%1$s declined the latest change, and keeps its copy as it was.', 'hub: update_declined', 'postferry' ),
	'updated' => _x( 'Updated.', 'hub: updated', 'postferry' ),
	'upload_again' => _x( 'Upload it again there.', 'hub: upload_again', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'waiting' => _x( 'Waiting for %1$s.', 'hub: waiting', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'withheld' => _x( 'Withheld %1$s %2$s, because a user who edited this may not read it.', 'hub: withheld', 'postferry' ),
	/* translators: each placeholder is a name or a value from the hub. */
	'working_copy' => _x( 'The post is a working copy that %1$s keeps on %2$s.', 'hub: working_copy', 'postferry' ),
	'written' => _x( 'Written.', 'hub: written', 'postferry' ),
);
