/** A post's copies on other websites: their states, a sum of them, and a list that stays short with a hundred. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;
	const { __, _n, _x, sprintf } = wp.i18n;
	const { Badge, Link, Notes, Search, matching, webUrl } = postferry;

	/** A list of more websites than this gets a search field, and scrolls. */
	const fewWebsites = 6;

	/**
	 * The tone of each state, its label, and the words for a number of copies in it, in the order of a summary.
	 *
	 * @type {Record<string, [ Tone, string, ( count: number ) => string ]>}
	 */
	const states = {
		/* translators: %d: a number of copies. */
		synced: [ 'good', __( 'In sync', 'postferry' ), ( count ) => _n( '%d in sync', '%d in sync', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		warned: [ 'warn', __( 'In sync, with warnings', 'postferry' ), ( count ) => _n( '%d with warnings', '%d with warnings', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		failed: [ 'bad', __( 'Failed', 'postferry' ), ( count ) => _n( '%d failed', '%d failed', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		retrying: [ 'warn', __( 'Retrying', 'postferry' ), ( count ) => _n( '%d retrying', '%d retrying', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		pending: [ 'busy', __( 'Sending', 'postferry' ), ( count ) => _n( '%d sending', '%d sending', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		held: [ 'warn', __( 'Held until Postferry is on', 'postferry' ), ( count ) => _n( '%d held', '%d held', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		waiting: [ 'warn', __( 'Waiting for related posts', 'postferry' ), ( count ) => _n( '%d waiting', '%d waiting', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		offered: [ 'idle', __( 'Offered', 'postferry' ), ( count ) => _n( '%d offered', '%d offered', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		in_review: [ 'idle', __( 'Update awaits review', 'postferry' ), ( count ) => _n( '%d in review', '%d in review', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		declined: [ 'idle', __( 'Declined there', 'postferry' ), ( count ) => _n( '%d declined', '%d declined', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		sender_paused: [ 'idle', __( 'Paused there', 'postferry' ), ( count ) => _n( '%d paused', '%d paused', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		deleted: [ 'idle', __( 'Deleted there', 'postferry' ), ( count ) => _n( '%d deleted', '%d deleted', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		unlinked: [ 'idle', __( 'Unlinked there', 'postferry' ), ( count ) => _n( '%d unlinked', '%d unlinked', count, 'postferry' ) ],
		/* translators: %d: a number of copies. */
		not_sent: [ 'idle', __( 'Not sent', 'postferry' ), ( count ) => _n( '%d not sent', '%d not sent', count, 'postferry' ) ],
	};

	/** @param {Copy} copy */
	const stateOf = ( copy ) => ( copy.state === 'synced' && copy.warnings?.length ? 'warned' : copy.state );

	/**
	 * A newer hub may name a state that the table lacks.
	 *
	 * @type {( state: string ) => typeof states[string]}
	 */
	const wordsFor = ( state ) => states[ state ] || [ 'idle', state, () => '%d ' + state ];

	/** @type {Postferry['summarize']} */
	function summarize( copies ) {
		const found = copies.map( stateOf );
		const present = [ ...new Set( [ ...Object.keys( states ), ...found ] ) ].filter( ( state ) => found.includes( state ) );
		const tones = present.map( ( state ) => wordsFor( state )[ 0 ] );
		const tone = /** @type {Tone[]} */ ( [ 'bad', 'warn', 'busy', 'good' ] ).find( ( worst ) => tones.includes( worst ) ) || 'idle';
		if ( ! found.some( ( state ) => state !== 'not_sent' ) ) {
			return [ tone, states.not_sent[ 1 ] ];
		}
		if ( copies.length === 1 ) {
			/* translators: 1: a website's name, 2: the state of the copy there. */
			return [ tone, sprintf( _x( '%1$s: %2$s', 'a website and a state', 'postferry' ), copies[ 0 ].site, wordsFor( found[ 0 ] )[ 1 ] ) ];
		}
		const parts = present.map( ( state ) => {
			const count = found.filter( ( other ) => other === state ).length;
			// A number stays on the line of its word.
			return sprintf( wordsFor( state )[ 2 ]( count ), count ).replace( ' ', '\u00a0' );
		} );
		return [ tone, parts.join( _x( ', ', 'between the parts of a list', 'postferry' ) ) ];
	}

	/** @type {Component<{ copies: Copy[] }>} */
	function Summary( { copies } ) {
		const [ tone, text ] = summarize( copies );
		return el( 'p', { className: 'postferry-summary', role: 'status' }, el( Badge, { tone }, text ) );
	}

	/** @type {Postferry['CopyState']} */
	function CopyState( { copy } ) {
		const [ tone, label ] = wordsFor( stateOf( copy ) );
		const notes = [
			...( copy.warnings || [] ),
			/* translators: %s: something that a post refers to. */
			...( copy.waiting || [] ).map( ( name ) => sprintf( __( 'Not there yet: %s', 'postferry' ), name ) ),
		];
		return el(
			'div',
			{ className: 'postferry-copy', 'data-state': copy.state },
			el( Badge, { tone }, label ),
			webUrl( copy.url ) &&
				copy.state !== 'deleted' &&
				el(
					Link,
					/* translators: %s: a website's name. */
					{ href: copy.url, label: sprintf( __( 'View copy on %s (opens in a new tab)', 'postferry' ), copy.site ) },
					__( 'View copy', 'postferry' )
				),
			// The row already names the website.
			copy.reason && el( 'p', null, copy.reason.startsWith( copy.site + ': ' ) ? copy.reason.slice( copy.site.length + 2 ) : copy.reason ),
			copy.remedy && el( 'p', null, copy.remedy ),
			/* translators: %s: names of fields. */
			copy.kept && el( 'p', null, sprintf( __( 'Its editors keep their own: %s', 'postferry' ), copy.kept.join( ', ' ) ) ),
			el( Notes, { notes } )
		);
	}

	/** @type {Postferry['WebsiteList']} */
	function WebsiteList( { websites, copies, tools, row } ) {
		const [ search, setSearch ] = useState( '' );
		const bySite = new Map( copies.map( ( copy ) => [ copy.site, copy ] ) );
		// Only problems move up, so that rows stay put while an ordinary save goes out.
		/** @param {Target} website */
		const calm = ( { site } ) => {
			const copy = bySite.get( site );
			return postferry.calmness( copy ? wordsFor( stateOf( copy ) )[ 0 ] : 'idle' );
		};
		const found = matching( websites, search ).sort( ( one, other ) => calm( one ) - calm( other ) );
		const rows = found.map( ( website ) =>
			el( 'div', { key: website.site, className: 'postferry-target', 'data-site': website.site }, row( website, bySite.get( website.site ) ) )
		);
		if ( websites.length <= fewWebsites ) {
			return el( Fragment, null, tools?.( found, false ), el( 'div', { 'aria-live': 'polite' }, rows ) );
		}
		return el(
			Fragment,
			null,
			copies.length > 0 && el( Summary, { copies } ),
			el( Search, { value: search, onChange: setSearch } ),
			tools?.( found, found.length < websites.length ),
			el(
				'div',
				{ className: 'postferry-long-list', role: 'group', tabIndex: 0, 'aria-label': __( 'Websites', 'postferry' ) },
				rows.length ? rows : el( 'p', { role: 'status' }, __( 'No website matches.', 'postferry' ) )
			)
		);
	}

	/** @type {Postferry['isStuck']} */
	const isStuck = ( copy ) => [ 'failed', 'retrying' ].includes( copy.state );

	Object.assign( postferry, { CopyState, WebsiteList, isStuck, summarize } );
} )( window.wp, window.postferry );
