/** Shows conflicts: the two texts of one, and those of the post in an editor. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useEffect, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, Message, Problem, useAction, useRemote } = postferry;

	/**
	 * One of a conflict's two texts, with the words marked that the other lacks.
	 *
	 * @type {Postferry['ConflictText']}
	 */
	function ConflictText( { conflict, side } ) {
		// A conflict that an earlier hub found has only an excerpt.
		const spans = conflict.diff || [ { kind: 'same', text: conflict[ side ] } ];
		const shown = spans
			.filter( ( span ) => span.text && ( span.kind === 'same' || span.kind === side ) )
			.map( ( span, key ) => ( span.kind === 'same' ? span.text : el( side === 'won' ? 'ins' : 'del', { key }, span.text ) ) );
		return el( 'div', { className: 'postferry-value' }, shown.length ? shown : el( 'em', null, conflict.part ? __( '(removed)', 'postferry' ) : __( '(empty)', 'postferry' ) ) );
	}

	/** @type {Postferry['PostConflicts']} */
	function PostConflicts( { post, saves } ) {
		// The hub finds a conflict a moment after the save that causes it. The classic editor comes back from a save with a message.
		const wasSaved = saves > 0 || !! document.querySelector( '#message.updated' );
		const { data, reload } = useRemote( 'post/conflicts', { post: post.id, saves }, ( answer, round ) => ( wasSaved && [ 3000, 10000 ][ round ] ) || 0 );
		// An edit that was made here may lose much later. The change that replaces it shows in a heartbeat.
		useEffect( () => {
			document.addEventListener( 'postferry-changed', reload );
			return () => document.removeEventListener( 'postferry-changed', reload );
		}, [ reload ] );
		const action = useAction();
		const [ restored, setRestored ] = useState( false );
		/** @type {( id: string, restore: boolean ) => Promise<void>} */
		const settle = ( id, restore ) =>
			action.run( 'post/conflicts/settle', { post: post.id, id, restore } ).then( ( answer ) => {
				setRestored( !! answer && restore );
				reload();
			} );
		/** @param {PostConflict} conflict */
		const entry = ( conflict ) =>
			el(
				'div',
				{ key: conflict.id, className: 'postferry-conflict' },
				/* translators: %s: a field, or a part of one. */
				el( 'p', null, el( 'strong', null, sprintf( __( 'Edited twice: %s', 'postferry' ), conflict.part || conflict.field_name || conflict.field ) ) ),
				/* translators: %s: a website's name. */
				el( 'p', { className: 'description' }, sprintf( __( 'Kept, from %s:', 'postferry' ), conflict.won_site ) ),
				el( ConflictText, { conflict, side: 'won' } ),
				/* translators: %s: a website's name. */
				el( 'p', { className: 'description' }, sprintf( __( 'Set aside, from %s:', 'postferry' ), conflict.lost_site ) ),
				el( ConflictText, { conflict, side: 'lost' } ),
				el(
					Buttons,
					null,
					el( Button, { busy: action.busy, onClick: () => settle( conflict.id, false ) }, __( 'Keep', 'postferry' ) ),
					el( Button, { busy: action.busy, onClick: () => settle( conflict.id, true ) }, __( 'Restore', 'postferry' ) )
				)
			);
		return el(
			Fragment,
			null,
			restored && el( Message, { kind: 'success' }, el( 'p', null, __( 'The edit is being restored on every site. Reload to see it here.', 'postferry' ) ) ),
			el( Problem, { problem: action.problem } ),
			data && data.conflicts.map( entry )
		);
	}

	Object.assign( postferry, { ConflictText, PostConflicts } );
} )( window.wp, window.postferry );
