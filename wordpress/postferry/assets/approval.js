/**
 * Gets an Application Password from another website's own authorization screen.
 *
 * The way back ends in a fragment, to which WordPress's script adds the password: so no server sees or logs it.
 * The fragment also holds a random value that only this tab knows, so an address that someone else made is ignored.
 */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, Link, Message, Problem, useAction } = postferry;

	const key = 'postferry-approval';
	const settingsUrl = location.origin + location.pathname + '?page=postferry';
	const patience = 60 * 60 * 1000;

	/** @typedef {{ state: string, until: number, draft: WebsiteDraft, needsAccess: boolean }} Awaited */

	/**
	 * Reads what the other website sent back, and takes it out of the address bar.
	 *
	 * @return {Postferry['approval']}
	 */
	function takeApproval() {
		// Without scripts there, WordPress puts its values in the query.
		const given = new URLSearchParams( location.search + '&' + location.hash.slice( 1 ) );
		if ( ! given.has( key ) ) {
			return null;
		}
		history.replaceState( null, '', settingsUrl );
		/** @type {Awaited | null} */
		const awaited = JSON.parse( sessionStorage.getItem( key ) || 'null' );
		if ( ! awaited || awaited.state !== given.get( key ) || Date.now() > awaited.until ) {
			return { refusal: __( 'That approval was not asked for from this tab, or has expired, so it was ignored. If it was yours, revoke its password on the other website, and start again.', 'postferry' ) };
		}
		sessionStorage.removeItem( key );
		const [ username, password ] = [ given.get( 'user_login' ), given.get( 'password' ) ];
		return username && password
			? { draft: { ...awaited.draft, username, password }, needsAccess: awaited.needsAccess }
			: { draft: awaited.draft, refusal: __( 'The connection was not approved, so nothing has changed.', 'postferry' ) };
	}

	/** @type {Postferry['askApproval']} */
	async function askApproval( run, draft, access ) {
		const state = crypto.getRandomValues( new Uint32Array( 4 ) ).join( '-' );
		const found = await run( 'websites/approve', { url: draft.url, ...access, callback: `${ settingsUrl }#${ key }=${ state }` } );
		const lacksPlugin = !! found && ! found.plugin && ! found.restricted && ! draft.without_plugin && ! draft.site;
		const screen = postferry.webUrl( found?.approval_url );
		if ( ! found || lacksPlugin || ! screen || ! found.returns ) {
			return found && { ...found, lacksPlugin };
		}
		// The form waits in this tab's storage, without its secrets.
		/** @type {Awaited} */
		const awaited = { state, until: Date.now() + patience, draft: { ...draft, password: '' }, needsAccess: !! ( access.basic_auth || access.headers ) };
		sessionStorage.setItem( key, JSON.stringify( awaited ) );
		location.assign( screen );
		return undefined;
	}

	/** @param {{ zip: string }} answer */
	function download( { zip } ) {
		const file = new Blob( [ Uint8Array.from( atob( zip ), ( byte ) => byte.charCodeAt( 0 ) ) ], { type: 'application/zip' } );
		Object.assign( document.createElement( 'a' ), { href: URL.createObjectURL( file ), download: 'postferry.zip' } ).click();
	}

	/**
	 * Says why the browser was not sent on, and what to do instead.
	 *
	 * @type {Postferry['ApprovalObstacle']}
	 */
	function ApprovalObstacle( { found } ) {
		const action = useAction();
		/** @type {( title: string, text: string, ...rest: React.ReactNode[] ) => React.ReactElement} */
		const message = ( title, text, ...rest ) => el( Message, { kind: 'warning' }, el( 'p', null, el( 'strong', null, title ) ), el( 'p', null, text ), ...rest );
		if ( found.lacksPlugin ) {
			return message(
				/* translators: %s: a site's title. */
				sprintf( __( 'The Postferry plugin is not active on “%s”', 'postferry' ), found.title || found.url ),
				__( 'Install and activate it there, and try again. If it cannot be installed, tick the box for that above.', 'postferry' ),
				el(
					Buttons,
					null,
					el( Button, { busy: action.busy, onClick: () => action.run( 'plugin', {} ).then( ( answer ) => answer && download( answer ) ) }, __( 'Download the plugin', 'postferry' ) ),
					el( Link, { href: found.upload_screen }, __( 'Upload it there', 'postferry' ) )
				),
				el( Problem, { problem: action.problem } )
			);
		}
		if ( ! found.approval_url ) {
			return message(
				__( 'Application Passwords are switched off there', 'postferry' ),
				__( 'WordPress offers them only over HTTPS, and a security plugin can switch them off.', 'postferry' )
			);
		}
		return message(
			__( 'That website sends a password back only over HTTPS', 'postferry' ),
			__( 'Approve the connection there. Then enter your user name there, and paste the password that it shows.', 'postferry' ),
			el( 'p', null, el( Link, { href: found.approval_url }, __( 'Approve in a new tab', 'postferry' ) ) )
		);
	}

	Object.assign( postferry, { ApprovalObstacle, approval: takeApproval(), askApproval } );
} )( window.wp, window.postferry );
