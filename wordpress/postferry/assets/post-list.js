/** Fills the Postferry column of a post list, with one request for many rows, and opens a row's details. */
( function ( wp, postferry, settings ) {
	'use strict';

	const { createElement: el, Fragment } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, CopyState, Loading, Problem, WebsiteList, isStuck, openDialog, request, summarize, useAction, useRemote, webUrl } = postferry;
	const maxRounds = 20;

	/** @type {Component<{ cell: HTMLElement, close: () => void }>} */
	function Details( { cell, close } ) {
		const post = Number( cell.dataset.post );
		const { data, problem, reload } = useRemote( 'post', { post, saves: 0 }, ( { copies }, round ) => {
			fillCell( cell, { ...shown.get( cell ), sent: true, copies }, null );
			return copies.some( ( copy ) => copy.state === 'pending' ) ? 1500 * ( round + 1 ) : 0;
		} );
		const action = useAction();
		const copies = data ? data.copies : [];
		/** @type {( target: Target, copy?: Copy ) => React.ReactNode} */
		const row = ( { site }, copy ) => el( Fragment, null, el( 'strong', null, site ), el( CopyState, { copy: copy || { site, state: 'not_sent' } } ) );
		return el(
			Fragment,
			null,
			! data && ! problem && el( Loading ),
			data && el( WebsiteList, { websites: settings.targets, copies, row } ),
			el( Problem, { problem: action.problem || problem } ),
			el(
				Buttons,
				null,
				copies.some( isStuck ) && el( Button, { busy: action.busy, onClick: () => action.run( 'post/retry', { post } ).then( reload ) }, __( 'Retry', 'postferry' ) ),
				el( Button, { onClick: close }, __( 'Close', 'postferry' ) )
			)
		);
	}

	/** @param {HTMLElement} cell */
	function openDetails( cell ) {
		const title = document.querySelector( `#inline_${ cell.dataset.post } .post_title` )?.textContent || __( '(no title)', 'postferry' );
		/* translators: %s: a post's title. */
		openDialog( sprintf( __( 'Copies of “%s”', 'postferry' ), title ), ( close ) => el( Details, { cell, close } ) );
	}

	/** @type {( tag: string, className: string, text: string ) => HTMLElement} */
	const node = ( tag, className, text ) => Object.assign( document.createElement( tag ), { className, textContent: text } );

	/**
	 * Says where a copy comes from, and what an edit will do.
	 *
	 * @param {Origin} origin
	 * @param {PostState} post
	 */
	function originLines( origin, { unlinked, edits } ) {
		const format = unlinked
			? /* translators: %s: a website's name. */
			  __( 'Unlinked from %s', 'postferry' )
			: /* translators: %s: a website's name. */
			  __( 'Copied from %s', 'postferry' );
		const url = webUrl( origin.url );
		const badge = node( url ? 'a' : 'span', 'postferry-badge is-copy', sprintf( format, origin.site ) );
		if ( url ) {
			Object.assign( badge, { href: url, target: '_blank', rel: 'noopener noreferrer' } );
		}
		return edits ? [ badge, node( 'span', 'postferry-edits', edits ) ] : [ badge ];
	}

	/** @type {WeakMap<HTMLElement, PostState>} */
	const shown = new WeakMap();

	/** @type {( cell: HTMLElement, post: PostState | undefined, problem: Problem | null ) => void} */
	function fillCell( cell, post, problem ) {
		const lines = post?.origin ? originLines( post.origin, post ) : [];
		if ( post?.sent && ( ! post.origin || post.copies?.length !== 0 ) ) {
			const [ tone, text ] = post.copies ? summarize( post.copies ) : [ 'idle', __( 'Status unavailable', 'postferry' ) ];
			// The button stays, since it may have the focus or be about to get it back.
			const button = cell.querySelector( 'button' ) || document.createElement( 'button' );
			Object.assign( button, { type: 'button', className: 'button-link postferry-badge is-' + tone, textContent: text, title: problem?.message || '' } );
			button.setAttribute( 'aria-haspopup', 'dialog' );
			button.onclick = () => openDetails( cell );
			shown.set( cell, post );
			if ( button.isConnected ) {
				return;
			}
			lines.push( button );
		}
		cell.replaceChildren( ...( lines.length ? lines : [ '—' ] ) );
	}

	/**
	 * Fills cells, and again for a while those with a copy on its way.
	 *
	 * @param {HTMLElement[]} cells
	 * @param {number} round
	 */
	async function fill( cells, round ) {
		/** @type {HTMLElement[]} */
		const sending = [];
		for ( let start = 0; start < cells.length; start += settings.batch ) {
			const batch = cells.slice( start, start + settings.batch );
			const { posts, problem } = await request( 'posts', { posts: batch.map( ( cell ) => Number( cell.dataset.post ) ) } ).catch(
				( /** @type {Problem} */ failure ) => ( { posts: null, problem: failure } )
			);
			for ( const cell of batch ) {
				/** @type {PostState | undefined} */
				const post = posts ? posts[ Number( cell.dataset.post ) ] : { sent: true };
				fillCell( cell, post, problem );
				if ( post?.copies?.some( ( copy ) => copy.state === 'pending' ) ) {
					sending.push( cell );
				}
			}
		}
		if ( sending.length && round < maxRounds ) {
			setTimeout( () => fill( sending.filter( ( cell ) => cell.isConnected ), round + 1 ), 1500 * ( round + 1 ) );
		}
	}

	const visibleCells = () => [ .../** @type {NodeListOf<HTMLElement>} */ ( document.querySelectorAll( '#the-list .column-postferry:not(.hidden) .postferry-status' ) ) ];

	/** @type {Postferry['refreshRows']} */
	const refreshRows = ( posts ) => fill( visibleCells().filter( ( cell ) => posts.includes( Number( cell.dataset.post ) ) ), 0 );

	wp.domReady( () => {
		const list = document.getElementById( 'the-list' );
		if ( ! list ) {
			return;
		}
		const seen = new WeakSet();
		const fillNew = () => {
			const cells = visibleCells().filter( ( cell ) => ! seen.has( cell ) );
			cells.forEach( ( cell ) => seen.add( cell ) );
			fill( cells, 0 );
		};
		fillNew();
		// Quick Edit replaces a row, and Screen Options can show the column later.
		new MutationObserver( fillNew ).observe( list, { childList: true } );
		document.getElementById( 'postferry-hide' )?.addEventListener( 'change', fillNew );
	} );

	Object.assign( postferry, { refreshRows } );
} )( window.wp, window.postferry, window.postferryList );
