/** One website in the table: what it receives, how it is doing, and the result of its test. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment } = wp.element;
	const { __, _x, sprintf } = wp.i18n;
	const { ActionCell, Button, Connection, Link, Loading, StateBadge, causeOf } = postferry;

	/** @type {States} */
	const siteStates = {
		ok: [ 'good', __( 'Working', 'postferry' ) ],
		failing: [ 'warn', __( 'Failing, and being retried', 'postferry' ) ],
		down: [ 'bad', __( 'Down; catches up when it is back', 'postferry' ) ],
		stopped: [ 'bad', __( 'Stopped', 'postferry' ) ],
		not_connected: [ 'bad', __( 'Not connected', 'postferry' ) ],
		paused: [ 'warn', __( 'Paused in the hub', 'postferry' ) ],
	};
	/** @param {Website} website */
	const canRetry = ( { state } ) => [ 'failing', 'down', 'stopped' ].includes( state );

	/** @type {Component<{ route: Route, choices: RouteChoices }>} */
	function RouteSummary( { route, choices } ) {
		/** @type {( keys: string[], labels: Labels ) => string} */
		const named = ( keys, labels ) => keys.map( ( key ) => labels[ key ] || key ).join( ', ' );
		const limits = [
			route.statuses && named( route.statuses, choices.statuses ),
			/* translators: %s: names of roles. */
			route.roles && sprintf( __( 'by %s', 'postferry' ), named( route.roles, choices.roles ) ),
			/* translators: %s: the key of a custom field. */
			route.switch && sprintf( __( 'when “%s” is on', 'postferry' ), route.switch ),
			( route.require_terms || route.exclude_terms ) && __( 'depending on terms', 'postferry' ),
		].filter( Boolean );
		return el( 'div', null, named( route.post_types || [], choices.postTypes ), limits.length > 0 && el( 'p', { className: 'description' }, limits.join( ' · ' ) ) );
	}

	/** @type {Postferry['WebsiteRow']} */
	function WebsiteRow( { website, choices, busy, test, on } ) {
		const { site, url, groups = [], routes, state, problem } = website;
		// Of many tests, only those with something to say get a row of their own.
		const isTold = test && ( ! test.brief || test.problem || test.report?.warnings?.length );
		/** @type {( name: keyof WebsiteCommands, text: string, variant?: 'link' | 'destructive' ) => React.ReactElement} */
		const button = ( name, text, variant = 'link' ) =>
			/* translators: 1: an action, such as Edit, 2: a website's name. */
			el( Button, { variant, busy: busy || test?.busy, label: sprintf( _x( '%1$s: %2$s', 'an action and a website', 'postferry' ), text, site ), onClick: () => on[ name ]( website ) }, text );
		const row = el(
			'tr',
			{ 'data-site': site },
			el( 'td', null, el( 'strong', null, site ), groups.map( ( group ) => ' @' + group ), el( 'p', null, el( Link, { href: url }, url ) ) ),
			el( 'td', null, routes.map( ( route, index ) => el( RouteSummary, { key: index, route, choices } ) ) ),
			el(
				'td',
				null,
				el( StateBadge, { states: siteStates, state } ),
				problem && causeOf( problem ) && el( 'p', null, causeOf( problem ) ),
				problem && el( 'p', { className: 'description' }, problem.message, ' ', problem.remedy ),
				! isTold && test?.report && el( 'p', { className: 'description' }, __( 'The test passed.', 'postferry' ) )
			),
			el(
				ActionCell,
				null,
				button( 'edit', __( 'Edit', 'postferry' ) ),
				button( 'test', __( 'Test connection', 'postferry' ) ),
				canRetry( website ) && button( 'retry', __( 'Retry', 'postferry' ) ),
				button( 'remove', __( 'Remove', 'postferry' ), 'destructive' )
			)
		);
		const result = test?.busy ? el( Loading, null, __( 'The hub is calling the website…', 'postferry' ) ) : el( Connection, { report: test?.report, problem: test?.problem || null } );
		return el( Fragment, null, row, !! isTold && el( 'tr', { className: 'postferry-test', 'data-site': site }, el( 'td', { colSpan: 4 }, result ) ) );
	}

	/** @type {Postferry['siteTone']} */
	const siteTone = ( state ) => siteStates[ state ]?.[ 0 ] || 'idle';

	Object.assign( postferry, { WebsiteRow, siteTone } );
} )( window.wp, window.postferry );
