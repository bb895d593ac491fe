/** Sends the page's token with each save, and shows when the post has changed on another site. */
( function ( wp, $ ) {
	'use strict';

	const PARAMETER = 'postferry_editor';
	const NOTICE = 'postferry-changed';

	/** @returns {number} */
	const postId = () => Number( /** @type {HTMLInputElement} */ ( document.getElementById( 'post_ID' ) ).value );

	/**
	 * Adds to the page's token that of the page whose text it has restored.
	 *
	 * @type {( input: HTMLInputElement, token: string ) => void}
	 */
	function addRestored( input, token ) {
		input.value = input.value.split( '.' )[ 0 ] + '.' + token.split( '.' ).pop();
	}

	/**
	 * Tells whether a save holds the text of an autosave, which newer editors restore without leaving the page.
	 *
	 * @type {( held: PostRecord, saved: PostRecord ) => boolean}
	 */
	function restoresAutosave( held, saved ) {
		const autosaves = wp.data.select( 'core' ).getAutosaves( String( held.type ), postId() ) || [];
		const differs = saved.content !== held.content || saved.title !== undefined;
		return differs && autosaves.some( ( { content, title } ) => content.raw === saved.content && title.raw === ( saved.title ?? held.title ) );
	}

	/** @param {HTMLInputElement} input The field that holds the token. */
	function sendWithRestSaves( input ) {
		const id = postId();
		const route = new RegExp( `^/[^?]+/${ id }(/autosaves)?(\\?|$)` );
		let refreshed = 0;

		/** @type {( sent: unknown, held: unknown ) => boolean} */
		const same = ( sent, held ) => JSON.stringify( sent && Object( sent ).raw !== undefined ? Object( sent ).raw : sent ) === JSON.stringify( held );
		wp.apiFetch.use( ( options, next ) => {
			const { data, method = 'GET', path = '' } = options;
			const match = data && method !== 'GET' && route.exec( path );
			// An autosave does not name its post.
			const held = match && ( match[ 1 ] || data.id === id ) && wp.data.select( 'core/editor' ).getCurrentPost();
			if ( ! held || held.id !== id ) {
				return next( options );
			}
			if ( match[ 1 ] ) {
				delete input.dataset.autosave;
			} else if ( input.dataset.autosave && restoresAutosave( held, data ) ) {
				addRestored( input, input.dataset.autosave );
			}
			// An autosave sends these fields whether or not they were edited, and a change to one meta key sends all.
			const meta = Object.entries( data.meta || {} ).filter( ( [ key, value ] ) => same( value, ( held.meta || {} )[ key ] ) );
			const unchanged = [ ...[ 'title', 'excerpt', 'status' ].filter( ( field ) => same( data[ field ], held[ field ] ) ), ...meta.map( ( [ key ] ) => 'meta:' + key ) ];
			return next( { ...options, data: { ...data, [ PARAMETER ]: { token: input.value, refreshed, unchanged } } } ).then( ( answer ) => {
				if ( ! match[ 1 ] && answer && answer.postferry_rev ) {
					refreshed = answer.postferry_rev;
				}
				return answer;
			} );
		} );
	}

	/**
	 * Keeps the token beside the browser's backup of unsaved text. A later page that restores the backup adds it to its own.
	 *
	 * @type {( input: HTMLInputElement, isDirty: () => boolean, restores: ( button: Element ) => boolean ) => void}
	 */
	function followBackups( input, isDirty, restores ) {
		const key = `${ PARAMETER } ${ window.location.pathname.replace( /[^/]*$/, '' ) } ${ postId() }`;
		let earlier = '';
		try {
			earlier = window.sessionStorage.getItem( key ) || '';
		} catch {
			// With no storage there is no backup either.
			return;
		}
		const remember = () => isDirty() && window.sessionStorage.setItem( key, input.value );
		window.addEventListener( 'pagehide', remember );
		$( document ).on( 'heartbeat-send', remember );
		/** @param {MouseEvent} event */
		const onClick = ( { target } ) => {
			const button = target instanceof Element && target.closest( 'button' );
			if ( earlier && button && restores( button ) ) {
				addRestored( input, earlier );
			}
		};
		document.addEventListener( 'click', onClick, true );
	}

	/** @param {Element} button */
	const restoresBlocks = ( button ) =>
		wp.data
			.select( 'core/notices' )
			.getNotices()
			.some( ( { id, actions } ) => id.startsWith( 'wpEditorAutosaveRestore' ) && actions[ 0 ].label === button.textContent );

	/** @param {string} text */
	function showClassicNotice( text ) {
		const notice = document.getElementById( NOTICE ) || document.createElement( 'div' );
		Object.assign( notice, { id: NOTICE, className: 'notice notice-warning' } ).setAttribute( 'role', 'alert' );
		notice.replaceChildren( Object.assign( document.createElement( 'p' ), { textContent: text } ) );
		document.getElementById( 'post' )?.before( notice );
	}

	/** @type {( input: HTMLInputElement, show: ( text: string ) => void ) => void} */
	function watch( input, show ) {
		let shown = '';
		$( document ).on( 'heartbeat-send', ( event, data ) => {
			data[ PARAMETER ] = input.value;
		} );
		$( document ).on( 'heartbeat-tick', ( event, { postferry_changed: text } ) => {
			if ( text && text !== shown ) {
				shown = text;
				show( text );
				document.dispatchEvent( new Event( NOTICE ) );
			}
		} );
	}

	/** @param {NonNullable<Window['inlineEditPost']>} quickEdit */
	function sendWithQuickEdits( quickEdit ) {
		const { edit } = quickEdit;
		quickEdit.edit = function ( row ) {
			const result = edit.call( this, row );
			const id = typeof row === 'object' ? quickEdit.getId( row ) : row;
			const value = document.querySelector( `#inline_${ id } .postferry-editor` )?.textContent || '';
			document.querySelector( `#edit-${ id } td` )?.append( Object.assign( document.createElement( 'input' ), { type: 'hidden', name: PARAMETER, value } ) );
			return result;
		};
	}

	wp.domReady( () => {
		const input = /** @type {HTMLInputElement | null} */ ( document.querySelector( `input[name=${ PARAMETER }]` ) );
		if ( input && document.body.classList.contains( 'block-editor-page' ) ) {
			sendWithRestSaves( input );
			followBackups( input, () => wp.data.select( 'core/editor' ).isEditedPostDirty(), restoresBlocks );
			watch( input, ( text ) => wp.data.dispatch( 'core/notices' ).createWarningNotice( text, { id: NOTICE } ) );
		} else if ( input ) {
			followBackups( input, () => !! wp.autosave?.server.postChanged(), ( button ) => button.matches( '.restore-backup' ) );
			watch( input, showClassicNotice );
		} else if ( window.inlineEditPost ) {
			sendWithQuickEdits( window.inlineEditPost );
		}
	} );
} )( window.wp, window.jQuery );
