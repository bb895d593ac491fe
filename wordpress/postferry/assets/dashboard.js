/** Says on the Dashboard what has failed, once the hub has answered. While all is well it shows nothing. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Buttons, Message, Notes, mount, useRemote } = postferry;

	const mostListed = 4;

	function Dashboard() {
		const { data } = useRemote( 'dashboard', {} );
		if ( ! data || ! data.title ) {
			return null;
		}
		const more = data.notes.length - mostListed;
		/* translators: %s: a number of things that are not listed. */
		const notes = more > 1 ? [ ...data.notes.slice( 0, mostListed ), sprintf( __( 'And %s more', 'postferry' ), more ) ] : data.notes;
		return el(
			Message,
			{ kind: 'error' },
			el( 'p', null, el( 'strong', null, data.title ) ),
			el( Notes, { notes } ),
			el( Buttons, null, data.links.map( ( { url, text } ) => el( 'a', { key: url, href: url, className: 'button' }, text ) ) )
		);
	}

	mount( 'postferry-dashboard', Dashboard );
} )( window.wp, window.postferry );
