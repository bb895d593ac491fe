/** The References tab: numbers that may be IDs, by place, to confirm or dismiss. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;
	const { __, _n, sprintf } = wp.i18n;
	const { ActionCell, Button, Loading, Message, Problem, Table, mount, useAction, useRemote, webUrl } = postferry;

	/** @param {{ example: DoubtExample }} props */
	function ExampleLine( { example } ) {
		const untitled = __( '(no title)', 'postferry' );
		const url = webUrl( example.edit_url );
		return el(
			'li',
			null,
			url ? el( 'a', { href: url }, example.title || untitled ) : example.title || untitled,
			' ',
			/* translators: follows a post's title. 1: a number, 2: the title of the item with that ID, 3: its type. */
			sprintf( __( 'holds %1$d, the ID of “%2$s” (%3$s).', 'postferry' ), example.number, example.named_title || untitled, example.named_label )
		);
	}

	/** @param {{ doubt: Doubt, busy: string, onSettle: ( doubt: Doubt, confirm: boolean ) => void }} props */
	function DoubtRow( { doubt, busy, onSettle } ) {
		const count = doubt.more_items
			? /* translators: %d: a number of posts. */
			  sprintf( __( '%d or more items', 'postferry' ), doubt.items )
			: /* translators: %d: a number of posts. */
			  sprintf( _n( '%d item', '%d items', doubt.items, 'postferry' ), doubt.items );
		/* translators: %s: a place in posts, such as a custom field. */
		const confirmLabel = sprintf( __( 'Confirm that %s holds IDs', 'postferry' ), doubt.place );
		/* translators: %s: a place in posts, such as a custom field. */
		const dismissLabel = sprintf( __( 'Dismiss %s', 'postferry' ), doubt.place );
		return el(
			'tr',
			null,
			el( 'td', null, el( 'code', null, doubt.place ), el( 'p', { className: 'description' }, count ) ),
			el( 'td', null, el( 'ul', { className: 'postferry-notes' }, doubt.examples.map( ( example ) => el( ExampleLine, { key: example.kind + example.id, example } ) ) ) ),
			el(
				ActionCell,
				null,
				el( Button, { busy, label: confirmLabel, onClick: () => onSettle( doubt, true ) }, __( 'Confirm', 'postferry' ) ),
				el( Button, { busy, label: dismissLabel, variant: 'link', onClick: () => onSettle( doubt, false ) }, __( 'Dismiss', 'postferry' ) )
			)
		);
	}

	function References() {
		const { data, problem, reload } = useRemote( 'references', {} );
		const action = useAction();
		const [ outcome, setOutcome ] = useState( '' );

		/** @type {( doubt: Doubt, confirm: boolean ) => Promise<void>} */
		const onSettle = ( doubt, confirm ) =>
			action.run( 'references/settle', { id: doubt.id, confirm } ).then( ( answer ) => {
				const text = confirm
					? /* translators: %s: a place in posts, such as a custom field. */
					  __( 'The numbers in %s are IDs from now on, and the copies are being corrected.', 'postferry' )
					: /* translators: %s: a place in posts, such as a custom field. */
					  __( 'The numbers in %s stay as they are.', 'postferry' );
				setOutcome( answer ? sprintf( text, doubt.place ) : '' );
				reload();
			} );

		return el(
			Fragment,
			null,
			el( 'h2', null, __( 'Numbers that may be IDs', 'postferry' ) ),
			el( 'p', null, __( 'A picture, form or post has another ID on each website. These numbers look like IDs, but nothing shows that they are, so they are copied unchanged.', 'postferry' ) ),
			el( 'p', null, __( 'Confirm a place if its examples name the right things. Dismiss it if they match by chance.', 'postferry' ) ),
			outcome && el( Message, { kind: 'success' }, el( 'p', null, outcome ) ),
			el( Problem, { problem: action.problem } ),
			el( Problem, { problem, onRetry: reload } ),
			! data && ! problem && el( Loading ),
			data &&
				el( Table, {
					className: 'postferry-doubts',
					columns: [ __( 'Place', 'postferry' ), __( 'Examples', 'postferry' ), __( 'Actions', 'postferry' ) ],
					rows: data.doubts.map( ( doubt ) => el( DoubtRow, { key: doubt.id, doubt, busy: action.busy, onSettle } ) ),
					empty: __( 'No number is in doubt in the posts that have been sent.', 'postferry' ),
				} ),
			data && data.more && el( 'p', null, __( 'More places show once these are settled.', 'postferry' ) )
		);
	}

	mount( 'postferry-references', References );
} )( window.wp, window.postferry );
