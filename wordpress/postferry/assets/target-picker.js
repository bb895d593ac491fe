/** Chooses a post's websites: one by one, by group, or all that a search finds. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, CopyState, WebsiteList } = postferry;

	/** @type {Component<{ sites: string[], ticked: string[], title?: string, onChange: ( sites: string[], on: boolean ) => void }>} */
	function Tick( { sites, ticked, title, onChange, children } ) {
		const count = sites.filter( ( site ) => ticked.includes( site ) ).length;
		return el(
			'label',
			{ className: 'postferry-tick', title },
			el( 'input', {
				type: 'checkbox',
				checked: count === sites.length,
				ref: ( input ) => {
					if ( input ) {
						input.indeterminate = count > 0 && count < sites.length;
					}
				},
				onChange: ( event ) => onChange( sites, event.target.checked ),
			} ),
			el( 'span', null, children )
		);
	}

	/**
	 * The choice is null for every website, those added later included, or a list of names.
	 *
	 * @type {Postferry['TargetPicker']}
	 */
	function TargetPicker( { legend, targets, copies = [], chosen, onChange, children } ) {
		const names = targets.map( ( target ) => target.site );
		const ticked = chosen || names;
		/** @type {( sites: string[], on: boolean ) => void} */
		const set = ( sites, on ) => {
			const next = [ ...ticked.filter( ( name ) => ! sites.includes( name ) ), ...( on ? sites : [] ) ];
			onChange( names.every( ( name ) => next.includes( name ) ) ? null : next );
		};
		/** @param {string} group */
		const groupTick = ( group ) => {
			const sites = targets.filter( ( target ) => target.groups?.includes( group ) ).map( ( target ) => target.site );
			return el( Tick, { key: group, sites, ticked, onChange: set }, `@${ group } (${ sites.length })` );
		};
		const groups = [ ...new Set( targets.flatMap( ( target ) => target.groups || [] ) ) ].sort();

		/** @type {( found: Target[], isSearch: boolean ) => React.ReactNode} */
		const tools = ( found, isSearch ) => {
			const sites = found.map( ( target ) => target.site );
			/* translators: 1: how many websites are ticked, 2: how many there are. */
			const count = sprintf( __( '%1$d of %2$d', 'postferry' ), names.filter( ( name ) => ticked.includes( name ) ).length, names.length );
			return el(
				Fragment,
				null,
				targets.length > 2 &&
					el(
						Buttons,
						null,
						el( Button, { variant: 'link', onClick: () => set( sites, true ) }, isSearch ? __( 'All found', 'postferry' ) : __( 'All', 'postferry' ) ),
						el( Button, { variant: 'link', onClick: () => set( sites, false ) }, isSearch ? __( 'None of these', 'postferry' ) : __( 'None', 'postferry' ) ),
						el( 'span', { className: 'postferry-count', role: 'status' }, count )
					),
				groups.length > 0 && ! isSearch && el( 'div', { className: 'postferry-groups', role: 'group', 'aria-label': __( 'Groups', 'postferry' ) }, groups.map( groupTick ) )
			);
		};
		/** @type {( target: Target, copy?: Copy ) => React.ReactNode} */
		const row = ( { site, url }, copy ) =>
			el( Fragment, null, el( Tick, { sites: [ site ], ticked, title: url, onChange: set }, site ), copy && el( CopyState, { copy } ) );
		return el(
			'fieldset',
			{ className: 'postferry-targets' },
			el( 'legend', null, legend || __( 'Send to', 'postferry' ) ),
			el( WebsiteList, { websites: targets, copies, tools, row } ),
			children
		);
	}

	Object.assign( postferry, { TargetPicker } );
} )( window.wp, window.postferry );
