/** Fills the Postferry column of a post list, with one request for all of its rows. */
( function ( wp, postferry ) {
	'use strict';

	const { __, _x, sprintf } = wp.i18n;
	const { copyState, request, webUrl } = postferry;
	const maxRounds = 20;

	/**
	 * @param {string} tag
	 * @param {string} className
	 * @param {string} text
	 */
	function node( tag, className, text ) {
		return Object.assign( document.createElement( tag ), { className, textContent: text } );
	}

	/**
	 * @param {Tone} tone
	 * @param {string} text
	 * @param {string} [address]
	 * @param {string} [hint]
	 */
	function line( tone, text, address, hint ) {
		const url = webUrl( address );
		const badge = node( url ? 'a' : 'span', 'postferry-badge is-' + tone, text );
		if ( url ) {
			Object.assign( badge, { href: url, target: '_blank', rel: 'noopener noreferrer' } );
		}
		const item = node( 'div', '', '' );
		item.append( badge );
		if ( hint ) {
			item.title = hint;
			item.append( node( 'span', 'screen-reader-text', hint ) );
		}
		return item;
	}

	/**
	 * @param {PostState} post
	 * @param {Problem | null} problem
	 */
	function lines( { origin, unlinked, sent, copies }, problem ) {
		const found = [];
		if ( origin ) {
			const format = unlinked
				? /* translators: %s: a website's name. */
				  __( 'Unlinked from %s', 'postferry' )
				: /* translators: %s: a website's name. */
				  __( 'Copied from %s', 'postferry' );
			found.push( line( 'idle', sprintf( format, origin.site ), origin.url ) );
		}
		if ( ! sent ) {
			return found.length ? found : [ '—' ];
		}
		if ( ! copies ) {
			return [ ...found, line( 'idle', __( 'Status unavailable', 'postferry' ), '', problem?.message ) ];
		}
		for ( const copy of copies ) {
			const [ tone, label ] = copyState( copy.state );
			const warnings = copy.warnings || [];
			const warned = tone === 'good' && warnings.length > 0;
			/* translators: 1: a website's name, 2: the state of the copy there. */
			const text = sprintf( _x( '%1$s: %2$s', 'a website and a state', 'postferry' ), copy.site, warned ? __( 'In sync, with warnings', 'postferry' ) : label );
			found.push( line( warned ? 'warn' : tone, text, copy.state === 'deleted' ? '' : copy.url, [ copy.reason || '', ...warnings ].join( ' ' ).trim() ) );
		}
		return found.length ? found : [ line( 'idle', __( 'Not sent', 'postferry' ) ) ];
	}

	/**
	 * @param {HTMLElement[]} cells
	 * @param {number} round
	 */
	async function fill( cells, round ) {
		if ( ! cells.length ) {
			return;
		}
		const { posts, problem } = await request( 'posts', { posts: cells.map( ( cell ) => Number( cell.dataset.post ) ) } ).catch(
			( /** @type {Problem} */ failure ) => ( { posts: null, problem: failure } )
		);
		const sending = cells.filter( ( cell ) => {
			/** @type {PostState | undefined} */
			const post = posts ? posts[ Number( cell.dataset.post ) ] : { sent: true };
			cell.replaceChildren( ...( post ? lines( post, problem ) : [ '—' ] ) );
			return post && ( post.copies || [] ).some( ( copy ) => copy.state === 'pending' );
		} );
		if ( round < maxRounds ) {
			setTimeout( () => fill( sending.filter( ( cell ) => cell.isConnected ), round + 1 ), 1500 * ( round + 1 ) );
		}
	}

	wp.domReady( () => {
		const list = document.getElementById( 'the-list' );
		if ( ! list ) {
			return;
		}
		const seen = new WeakSet();
		const fillNew = () => {
			/** @type {NodeListOf<HTMLElement>} */
			const shown = list.querySelectorAll( '.column-postferry:not(.hidden) .postferry-status' );
			const cells = [ ...shown ].filter( ( cell ) => ! seen.has( cell ) );
			cells.forEach( ( cell ) => seen.add( cell ) );
			fill( cells, 0 );
		};
		fillNew();
		// Quick Edit replaces a row, and Screen Options can show the column later.
		new MutationObserver( fillNew ).observe( list, { childList: true } );
		document.getElementById( 'postferry-hide' )?.addEventListener( 'change', fillNew );
	} );
} )( window.wp, window.postferry );
