/** How the connection to a website is doing: the result of Test connection, and the names of causes. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Message, Notes, Problem } = postferry;

	const wrongAddress = __( 'There is no WordPress site at this address', 'postferry' );
	/** @type {Labels} */
	const causes = {
		unreachable: __( 'Nothing answers at this address', 'postferry' ),
		not_found: wrongAddress,
		not_wordpress: wrongAddress,
		redirect: __( 'The site is at another address', 'postferry' ),
		address_denied: __( 'The hub may not use this address', 'postferry' ),
		timeout: __( 'The site is too slow to answer', 'postferry' ),
		tls: __( 'The secure connection (TLS) failed', 'postferry' ),
		firewall: __( 'A firewall blocks the hub', 'postferry' ),
		rate_limited: __( 'The site is turning requests away', 'postferry' ),
		server_error: __( 'The site has an error of its own', 'postferry' ),
		credentials: __( 'The user name or Application Password is wrong', 'postferry' ),
		application_passwords_off: __( 'Application Passwords are switched off there', 'postferry' ),
		rest_blocked: __( 'The site’s REST API is restricted', 'postferry' ),
		forbidden: __( 'Permission is missing', 'postferry' ),
		plugin_missing: __( 'The Postferry plugin is not active there', 'postferry' ),
		disabled: __( 'Postferry is switched off there', 'postferry' ),
		not_paired: __( 'The site is not paired with the hub', 'postferry' ),
		wrong_site: __( 'Another site answers at this address', 'postferry' ),
		moved: __( 'The site has moved since it was paired', 'postferry' ),
	};

	/**
	 * Names the cause of a website's problem in the user's language. The hub's own message is English.
	 *
	 * @type {Postferry['causeOf']}
	 */
	const causeOf = ( problem ) => causes[ String( problem.code ).replace( /^postferry_/, '' ) ];

	/** @type {Component<{ title: string, notes: string[] }>} */
	function TitledNotes( { title, notes } ) {
		return notes.length > 0 && el( Fragment, null, el( 'p', null, title ), el( Notes, { notes } ) );
	}

	/**
	 * Shows a report from the hub, or the problem that kept it from making one.
	 *
	 * @type {Postferry['Connection']}
	 */
	function Connection( { report, problem, success } ) {
		const failure = problem || ( report && report.problem );
		if ( failure ) {
			return el( Problem, { problem: failure, title: causeOf( failure ) } );
		}
		if ( ! report ) {
			return null;
		}
		const warnings = report.warnings || [];
		const limits = report.limits || [];
		const integrations = Object.keys( report.integrations || {} );
		/* translators: %s: a site's title. */
		const heading = success || sprintf( __( 'The connection to “%s” works.', 'postferry' ), report.title || report.url || '' );
		return el(
			Message,
			{ kind: warnings.length || limits.length ? 'warning' : 'success' },
			el( 'p', null, el( 'strong', null, heading ) ),
			report.wordpress &&
				report.plugin &&
				/* translators: 1: a version of WordPress, 2: a version of the plugin. */
				el( 'p', null, sprintf( __( 'It runs WordPress %1$s and Postferry %2$s.', 'postferry' ), report.wordpress, report.plugin ) ),
			/* translators: %s: names of plugins and themes. */
			integrations.length > 0 && el( 'p', null, sprintf( __( 'Integrations there: %s', 'postferry' ), integrations.join( ', ' ) ) ),
			el( TitledNotes, { title: __( 'Check these:', 'postferry' ), notes: warnings } ),
			el( TitledNotes, { title: __( 'Limits of this site:', 'postferry' ), notes: limits } )
		);
	}

	Object.assign( postferry, { Connection, causeOf } );
} )( window.wp, window.postferry );
