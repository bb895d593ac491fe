/**
 * The parts that screens are made of. Text reaches the page only as React
 * children or text nodes, and a remote address only through Link or webUrl.
 */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, useEffect, useRef } = wp.element;
	const { __ } = wp.i18n;

	/**
	 * Returns the address if it is http or https, and null otherwise.
	 *
	 * @type {Postferry['webUrl']}
	 */
	function webUrl( address ) {
		try {
			const url = new URL( address || '' );
			return [ 'http:', 'https:' ].includes( url.protocol ) ? url.href : null;
		} catch ( error ) {
			return null;
		}
	}

	/** @type {Postferry['Link']} */
	function Link( { href, children, label } ) {
		const url = webUrl( href );
		return url
			? el( 'a', { href: url, target: '_blank', rel: 'noopener noreferrer', 'aria-label': label }, children )
			: el( 'span', null, children );
	}

	/** @type {Postferry['Badge']} */
	function Badge( { tone, children } ) {
		return el( 'span', { className: 'postferry-badge is-' + tone }, children );
	}

	/**
	 * Ranks a tone for a list that shows problems first.
	 *
	 * @type {Postferry['calmness']}
	 */
	const calmness = ( tone ) => ( { bad: 0, warn: 1, busy: 2, good: 2, idle: 2 } )[ tone ];

	/** @type {Postferry['StateBadge']} */
	function StateBadge( { states, state } ) {
		// A newer hub may name a state that the table lacks.
		const [ tone, label ] = states[ state ] || [ 'idle', state ];
		return el( Badge, { tone }, label );
	}

	/** @type {Postferry['Notes']} */
	function Notes( { notes } ) {
		return notes.length > 0 && el( 'ul', { className: 'postferry-notes' }, notes.map( ( note, index ) => el( 'li', { key: index }, note ) ) );
	}

	/** @type {Postferry['Message']} */
	function Message( { kind, children } ) {
		return el(
			'div',
			{ className: 'postferry-message is-' + kind, role: kind === 'error' ? 'alert' : 'status' },
			children
		);
	}

	/** @type {Postferry['Problem']} */
	function Problem( { problem, title, kind = 'error', onRetry } ) {
		if ( ! problem ) {
			return null;
		}
		return el(
			Message,
			{ kind },
			title && el( 'p', null, el( 'strong', null, title ) ),
			el( 'p', null, problem.message ),
			problem.remedy && el( 'p', null, problem.remedy ),
			onRetry && el( 'p', null, el( Button, { variant: 'link', onClick: onRetry }, __( 'Try again', 'postferry' ) ) )
		);
	}

	/**
	 * A button in wp-admin's own style. While busy it keeps the focus, which a disabled one would lose.
	 *
	 * @type {Postferry['Button']}
	 */
	function Button( { variant, busy, onClick, label, type = 'button', children } ) {
		const classes = {
			primary: 'button button-primary',
			link: 'button-link',
			destructive: 'button-link button-link-delete',
		};
		return el(
			'button',
			{
				type,
				className: ( variant ? classes[ variant ] : 'button' ) + ( busy ? ' disabled' : '' ),
				'aria-disabled': busy ? true : undefined,
				'aria-label': label,
				onClick: busy ? ( event ) => event.preventDefault() : onClick,
			},
			children
		);
	}

	/** @type {Postferry['Buttons']} */
	function Buttons( { tag = 'p', children } ) {
		return el( tag, { className: 'postferry-buttons' }, children );
	}

	/**
	 * The cell with the buttons of a table's row.
	 *
	 * @type {Postferry['ActionCell']}
	 */
	function ActionCell( { children } ) {
		return el( 'td', null, el( Buttons, { tag: 'div' }, children ) );
	}

	/**
	 * The options are pairs of value and text. "all" is the text of a first one, whose value is ''.
	 *
	 * @type {Postferry['Select']}
	 */
	function Select( { all, options, onChange, ...attributes } ) {
		return el(
			'select',
			{ ...attributes, onChange: ( event ) => onChange( event.target.value ) },
			all && el( 'option', { value: '' }, all ),
			options.map( ( [ value, text ] ) => el( 'option', { key: value, value }, text ) )
		);
	}

	/**
	 * A search field that acts as one types. Enter would submit the form around it.
	 *
	 * @type {Postferry['Search']}
	 */
	function Search( { label = __( 'Search websites', 'postferry' ), placeholder = label, value, onChange } ) {
		return el( 'input', {
			type: 'search',
			className: 'postferry-search',
			'aria-label': label,
			placeholder,
			value,
			onChange: ( event ) => onChange( event.target.value ),
			onKeyDown: ( event ) => event.key === 'Enter' && event.preventDefault(),
		} );
	}

	/**
	 * Returns the websites that have every word of a search in their name, address or groups.
	 *
	 * @type {Postferry['matching']}
	 */
	function matching( websites, search ) {
		const words = search.toLowerCase().split( /\s+/ );
		return websites.filter( ( { site, url, groups = [] } ) => {
			const text = [ site, url, ...groups.map( ( group ) => '@' + group ) ].join( ' ' ).toLowerCase();
			return words.every( ( word ) => text.includes( word ) );
		} );
	}

	/** @type {Postferry['Loading']} */
	function Loading( { children } ) {
		return el(
			'p',
			{ className: 'postferry-loading', role: 'status' },
			el( 'span', { className: 'spinner is-active' } ),
			children || __( 'Asking the hub…', 'postferry' )
		);
	}

	/** @type {Postferry['Table']} */
	function Table( { className, columns, rows, empty } ) {
		// On a phone a row's cells are stacked, each under the name of its column.
		const table = useRef( /** @type {HTMLTableElement | null} */ ( null ) );
		useEffect( () => {
			for ( const row of table.current?.tBodies[ 0 ].rows || [] ) {
				[ ...row.cells ].forEach( ( cell, index ) => cell.colSpan === 1 && cell.setAttribute( 'data-column', columns[ index ] ) );
			}
		} );
		return el(
			'div',
			{ className: 'postferry-scroll' },
			el(
				'table',
				{ className: 'widefat striped postferry-table ' + className, ref: table },
				el( 'thead', null, el( 'tr', null, columns.map( ( name ) => el( 'th', { key: name, scope: 'col' }, name ) ) ) ),
				el( 'tbody', null, rows.length ? rows : el( 'tr', null, el( 'td', { colSpan: columns.length }, empty ) ) )
			)
		);
	}

	/** @type {Postferry['render']} */
	function render( node, app ) {
		const root = wp.element.createRoot?.( node );
		if ( ! root ) {
			wp.element.render( app, node );
			return () => wp.element.unmountComponentAtNode( node );
		}
		root.render( app );
		return () => root.unmount();
	}

	/** @type {Postferry['mount']} */
	function mount( id, Component ) {
		wp.domReady( () => {
			const node = document.getElementById( id );
			if ( node ) {
				render( node, el( Component, JSON.parse( node.dataset.props || '{}' ) ) );
			}
		} );
	}

	Object.assign( postferry, {
		ActionCell,
		Badge,
		Button,
		Buttons,
		Link,
		Loading,
		Message,
		Notes,
		Problem,
		Search,
		Select,
		StateBadge,
		Table,
		calmness,
		matching,
		mount,
		render,
		webUrl,
	} );
} )( window.wp, window.postferry );
