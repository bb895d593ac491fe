/** The Websites section: those that this site sends to, with the troubled ones first, and what can be done to each. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useEffect, useRef, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, Connection, Loading, Message, Search, Table, TestAll, WebsiteForm, WebsiteRow, approval, calmness, matching, siteTone, useAction, useTests } = postferry;

	const pageSize = 10;

	/** @type {Component<{ websites: Website[], choices: RouteChoices, busy: string, on: Omit<WebsiteCommands, 'test'> }>} */
	function WebsiteTable( { websites, choices, busy, on } ) {
		const [ search, setSearch ] = useState( '' );
		const [ wanted, setPage ] = useState( 0 );
		const tests = useTests();
		// A row that is tested by itself stays where it is.
		/** @param {Website} website */
		const calm = ( { site, state } ) => calmness( tests.failed.includes( site ) ? 'bad' : siteTone( state ) );
		const found = matching( websites, search ).sort( ( one, other ) => calm( one ) - calm( other ) );
		const pages = Math.max( 1, Math.ceil( found.length / pageSize ) );
		const page = Math.min( wanted, pages - 1 );
		const commands = { ...on, test: ( /** @type {Website} */ { site } ) => tests.testOne( site ) };
		const rows = found
			.slice( page * pageSize, ( page + 1 ) * pageSize )
			.map( ( website ) => el( WebsiteRow, { key: website.site, website, choices, busy, test: tests.results[ website.site ], on: commands } ) );
		/** @param {string} text */
		const find = ( text ) => {
			setSearch( text );
			setPage( 0 );
		};
		const columns = [ __( 'Website', 'postferry' ), __( 'Receives', 'postferry' ), __( 'State', 'postferry' ), __( 'Actions', 'postferry' ) ];
		return el(
			Fragment,
			null,
			websites.length > 1 &&
				el(
					Buttons,
					{ tag: 'div' },
					( websites.length > pageSize || search ) && el( Search, { value: search, onChange: find } ),
					el( TestAll, { tests, sites: found.map( ( website ) => website.site ), isSearch: found.length < websites.length, onStart: () => setPage( 0 ) } )
				),
			el( Table, { className: 'postferry-websites', columns, rows, empty: __( 'No website matches.', 'postferry' ) } ),
			pages > 1 &&
				el(
					Buttons,
					null,
					el( Button, { busy: page === 0, onClick: () => setPage( page - 1 ) }, __( 'Previous', 'postferry' ) ),
					el( Button, { busy: page === pages - 1, onClick: () => setPage( page + 1 ) }, __( 'Next', 'postferry' ) ),
					/* translators: 1: a page's number, 2: the number of pages, 3: the number of websites. */
					el( 'span', { role: 'status' }, sprintf( __( 'Page %1$d of %2$d, %3$d websites', 'postferry' ), page + 1, pages, found.length ) )
				)
		);
	}

	/**
	 * Returns the form that was left for another website's authorization screen, if the browser comes from there.
	 *
	 * @param {Website[]} websites
	 * @return {{ website: Website | null, approval?: Postferry['approval'] } | null}
	 */
	const formToResume = ( websites ) => ( approval?.draft ? { website: websites.find( ( { site } ) => site === approval.draft?.site ) || null, approval } : null );

	/** @type {Postferry['Websites']} */
	function Websites( { websites, choices, reload } ) {
		const [ form, setForm ] = useState( () => formToResume( websites ) );
		const [ outcome, setOutcome ] = useState( /** @type {Outcome} */ ( { refusal: approval?.refusal } ) );
		const action = useAction();

		// Whatever had the focus is gone once the form closes or a row is removed.
		const heading = useRef( /** @type {HTMLHeadingElement | null} */ ( null ) );
		const [ closings, setClosings ] = useState( 0 );
		useEffect( () => {
			if ( closings || action.problem ) {
				heading.current?.focus();
			}
		}, [ closings, action.problem ] );
		/** @param {Outcome} result */
		const conclude = ( result ) => {
			setForm( null );
			setOutcome( result );
			setClosings( closings + 1 );
			reload();
		};

		/** @type {<Name extends 'websites/remove' | 'retry'>( route: Name, website: Website ) => Promise<RouteAnswer<Name> | undefined>} */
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
		const on = { edit: open, remove, retry: ( /** @type {Website} */ website ) => run( 'retry', website ).then( reload ) };
		/** @param {SiteReport} report */
		/* translators: %s: a website's name. */
		const saved = ( report ) => conclude( { report, success: sprintf( __( '%s is saved. To send the posts that you already have, use Re-sync posts.', 'postferry' ), report.site ) } );

		return el(
			'section',
			{ id: 'postferry-websites' },
			el(
				'div',
				{ className: 'postferry-buttons postferry-heading' },
				el( 'h2', { ref: heading, tabIndex: -1 }, __( 'Websites', 'postferry' ) ),
				! form && el( Button, { variant: 'primary', onClick: () => open( null ) }, __( 'Add a website', 'postferry' ) )
			),
			action.busy && el( Loading ),
			outcome.refusal && el( Message, { kind: 'warning' }, el( 'p', null, outcome.refusal ) ),
			el( Connection, { ...outcome, problem: action.problem } ),
			form && el( WebsiteForm, { ...form, choices, onSaved: saved, onCancel: () => conclude( {} ) } ),
			// Hidden rather than removed, so that the search and the page are still there afterwards.
			el(
				'div',
				{ hidden: !! form },
				websites.length ? el( WebsiteTable, { websites, choices, busy: action.busy, on } ) : el( 'p', null, __( 'This site sends its posts to no other website yet.', 'postferry' ) )
			)
		);
	}

	Object.assign( postferry, { Websites } );
} )( window.wp, window.postferry );
