/** A dialog over the page. The browser keeps the focus in it, and gives it back afterwards. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment } = wp.element;

	/** @type {Postferry['openDialog']} */
	function openDialog( title, content ) {
		const dialog = Object.assign( document.createElement( 'dialog' ), { className: 'postferry-dialog' } );
		dialog.setAttribute( 'aria-label', title );
		document.body.append( dialog );
		const close = () => dialog.close();
		const unmount = postferry.render( dialog, el( Fragment, null, el( 'h2', null, title ), content( close ) ) );
		dialog.addEventListener( 'close', () => {
			unmount();
			dialog.remove();
		} );
		dialog.showModal();
	}

	Object.assign( postferry, { openDialog } );
} )( window.wp, window.postferry );
