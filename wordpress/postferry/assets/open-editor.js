/** Sends the page's token with each save, and shows when the post has changed on another site. */
( function ( wp, $ ) {
	'use strict';

	const PARAMETER = 'postferry_editor';
	const NOTICE = 'postferry-changed';

	/** @param {string} token */
	function sendWithRestSaves( token ) {
		const id = Number( /** @type {HTMLInputElement} */ ( document.getElementById( 'post_ID' ) ).value );
		const route = new RegExp( `^/[^?]+/${ id }(/autosaves)?(\\?|$)` );
		let refreshed = 0;

		/** @type {( sent: unknown, held: unknown ) => boolean} */
		const same = ( sent, held ) => JSON.stringify( sent ) === JSON.stringify( held );
		wp.apiFetch.use( ( options, next ) => {
			const { data, method = 'GET', path = '' } = options;
			const match = data && data.id === id && method !== 'GET' && route.exec( path );
			const held = match && wp.data.select( 'core/editor' ).getCurrentPost();
			if ( ! held || held.id !== id ) {
				return next( options );
			}
			// An autosave sends these fields whether or not they were edited, and a change to one meta key sends all.
			const meta = Object.entries( data.meta || {} ).filter( ( [ key, value ] ) => same( value, ( held.meta || {} )[ key ] ) );
			const unchanged = [ ...[ 'title', 'excerpt' ].filter( ( field ) => same( data[ field ], held[ field ] ) ), ...meta.map( ( [ key ] ) => 'meta:' + key ) ];
			return next( { ...options, data: { ...data, [ PARAMETER ]: { token, refreshed, unchanged } } } ).then( ( answer ) => {
				if ( ! match[ 1 ] && answer && answer.postferry_rev ) {
					refreshed = answer.postferry_rev;
				}
				return answer;
			} );
		} );
	}

	/** @param {string} text */
	function showClassicNotice( text ) {
		const notice = document.getElementById( NOTICE ) || document.createElement( 'div' );
		Object.assign( notice, { id: NOTICE, className: 'notice notice-warning' } ).setAttribute( 'role', 'alert' );
		notice.replaceChildren( Object.assign( document.createElement( 'p' ), { textContent: text } ) );
		document.getElementById( 'post' )?.before( notice );
	}

	/** @type {( token: string, show: ( text: string ) => void ) => void} */
	function watch( token, show ) {
		let shown = '';
		$( document ).on( 'heartbeat-send', ( event, data ) => {
			data[ PARAMETER ] = token;
		} );
		$( document ).on( 'heartbeat-tick', ( event, { postferry_changed: text } ) => {
			if ( text && text !== shown ) {
				shown = text;
				show( text );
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
			sendWithRestSaves( input.value );
			watch( input.value, ( text ) => wp.data.dispatch( 'core/notices' ).createWarningNotice( text, { id: NOTICE } ) );
		} else if ( input ) {
			watch( input.value, showClassicNotice );
		} else if ( window.inlineEditPost ) {
			sendWithQuickEdits( window.inlineEditPost );
		}
	} );
} )( window.wp, window.jQuery );
