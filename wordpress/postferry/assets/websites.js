/** The Websites section: those that this site sends to, and what can be done to each. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, useEffect, useRef, useState } = wp.element;
	const { __, _x, sprintf } = wp.i18n;
	const { ActionCell, Button, Connection, Link, Loading, StateBadge, Table, WebsiteForm, causeOf, useAction } = postferry;

	/** @typedef {Record<'edit' | 'test' | 'retry' | 'remove', ( website: Website ) => void>} WebsiteCommands */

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

	/** @type {Component<{ website: Website, choices: RouteChoices, busy: string, on: WebsiteCommands }>} */
	function WebsiteRow( { website, choices, busy, on } ) {
		const { site, url, routes, state, problem } = website;
		/** @type {( name: keyof WebsiteCommands, text: string, variant?: 'link' | 'destructive' ) => React.ReactElement} */
		const button = ( name, text, variant = 'link' ) =>
			/* translators: 1: an action, such as Edit, 2: a website's name. */
			el( Button, { variant, busy, label: sprintf( _x( '%1$s: %2$s', 'an action and a website', 'postferry' ), text, site ), onClick: () => on[ name ]( website ) }, text );
		return el(
			'tr',
			{ 'data-site': site },
			el( 'td', null, el( 'strong', null, site ), el( 'p', null, el( Link, { href: url }, url ) ) ),
			el( 'td', null, routes.map( ( route, index ) => el( RouteSummary, { key: index, route, choices } ) ) ),
			el(
				'td',
				null,
				el( StateBadge, { states: siteStates, state } ),
				problem && causeOf( problem ) && el( 'p', null, causeOf( problem ) ),
				problem && el( 'p', { className: 'description' }, problem.message, ' ', problem.remedy )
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
	}

	/** @type {Postferry['Websites']} */
	function Websites( { websites, choices, reload } ) {
		const [ form, setForm ] = useState( /** @type {{ website: Website | null } | null} */ ( null ) );
		const [ outcome, setOutcome ] = useState( /** @type {Outcome} */ ( {} ) );
		const action = useAction();

		// Whatever had the focus is gone once the form closes or a row is removed.
		const heading = useRef( /** @type {HTMLHeadingElement | null} */ ( null ) );
		const [ closings, setClosings ] = useState( 0 );
		useEffect( () => {
			if ( closings ) {
				heading.current?.focus();
			}
		}, [ closings ] );
		/** @param {Outcome} result */
		const conclude = ( result ) => {
			setForm( null );
			setOutcome( result );
			setClosings( closings + 1 );
			reload();
		};

		/** @type {<Name extends 'websites/remove' | 'websites/test' | 'retry'>( route: Name, website: Website ) => Promise<RouteAnswer<Name> | undefined>} */
		const run = ( route, { site } ) => {
			setOutcome( {} );
			return action.run( route, { site } );
		};
		/** @param {Website | null} website */
		const open = ( website ) => {
			setOutcome( {} );
			setForm( { website } );
		};
		/** @param {Website} website */
		const remove = ( website ) =>
			/* translators: %s: a website's name. */
			window.confirm( sprintf( __( 'Stop sending posts to %s? The copies that it has stay there.', 'postferry' ), website.site ) ) &&
			/* translators: %s: a website's name. */
			run( 'websites/remove', website ).then( ( answer ) => answer && conclude( { report: {}, success: sprintf( __( '%s was removed.', 'postferry' ), website.site ) } ) );
		/** @type {WebsiteCommands} */
		const on = {
			edit: open,
			remove,
			test: ( website ) => run( 'websites/test', website ).then( ( report ) => setOutcome( { report } ) ),
			retry: ( website ) => run( 'retry', website ).then( reload ),
		};
		/** @param {SiteReport} report */
		/* translators: %s: a website's name. */
		const saved = ( report ) => conclude( { report, success: sprintf( __( '%s is saved. To send the posts that you already have, use Re-sync posts.', 'postferry' ), report.site ) } );
		const columns = [ __( 'Website', 'postferry' ), __( 'Receives', 'postferry' ), __( 'State', 'postferry' ), __( 'Actions', 'postferry' ) ];

		return el(
			'section',
			{ id: 'postferry-websites' },
			el( 'h2', { ref: heading, tabIndex: -1 }, __( 'Websites', 'postferry' ) ),
			websites.length
				? el( Table, { className: 'postferry-websites', columns, rows: websites.map( ( website ) => el( WebsiteRow, { key: website.site, website, choices, busy: action.busy, on } ) ) } )
				: el( 'p', null, __( 'This site sends its posts to no other website yet.', 'postferry' ) ),
			action.busy && el( Loading ),
			el( Connection, { ...outcome, problem: action.problem } ),
			form
				? el( WebsiteForm, { key: form.website ? form.website.site : '', website: form.website, choices, onSaved: saved, onCancel: () => conclude( {} ) } )
				: el( 'p', null, el( Button, { variant: 'primary', onClick: () => open( null ) }, __( 'Add a website', 'postferry' ) ) )
		);
	}

	Object.assign( postferry, { Websites } );
} )( window.wp, window.postferry );
