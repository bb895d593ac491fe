/** Chooses websites from a post list: for one post in Quick Edit, and for many with a bulk action. */
( function ( wp, postferry, settings ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;
	const { __, _n, sprintf } = wp.i18n;
	const { Button, Buttons, Loading, Message, Problem, Select, TargetPicker, openDialog, refreshRows, render, useAction, useRemote } = postferry;
	const { targets } = settings;

	/** So many posts are changed well within the time of one request. */
	const postsAtOnce = 100;

	/**
	 * A choice goes with the row's form, as it does in the classic editor, and only if it was changed.
	 *
	 * @type {Component<{ post: number }>}
	 */
	function QuickEdit( { post } ) {
		const { data, problem, reload } = useRemote( 'post/choice', { post } );
		const [ edit, setEdit ] = useState( /** @type {PanelValues['targets'] | null} */ ( null ) );
		if ( ! data ) {
			return problem ? el( Problem, { problem, onRetry: reload } ) : el( Loading, null, __( 'Loading…', 'postferry' ) );
		}
		return el(
			TargetPicker,
			{ targets, chosen: ( edit || data ).sites, onChange: ( sites ) => setEdit( { sites } ) },
			edit && el( 'input', { type: 'hidden', name: 'postferry_fields', value: JSON.stringify( { targets: edit } ) } ),
			el( 'input', { type: 'hidden', name: 'postferry_panel_nonce', value: data.nonce } )
		);
	}

	/** @param {HTMLElement} list */
	function extendQuickEdit( list ) {
		/** @type {{ box: Element, unmount: () => void } | null} */
		let open = null;
		new MutationObserver( () => {
			const box = list.querySelector( '.postferry-quick-edit' );
			if ( box === ( open && open.box ) ) {
				return;
			}
			open?.unmount();
			open = box && { box, unmount: render( box, el( QuickEdit, { post: Number( box.closest( 'tr' )?.id.replace( 'edit-', '' ) ) } ) ) };
			// WordPress saves the row on any Enter.
			box?.addEventListener( 'keydown', ( event ) => /** @type {KeyboardEvent} */ ( event ).key === 'Enter' && event.stopPropagation() );
		} ).observe( list, { childList: true } );
	}

	/** @type {Component<{ asked: number, changed: number }>} */
	function BulkOutcome( { asked, changed } ) {
		const left = asked - changed;
		return el(
			Message,
			{ kind: left ? 'warning' : 'success' },
			/* translators: %d: a number of posts. */
			el( 'p', null, sprintf( _n( 'The choice is saved for %d post.', 'The choice is saved for %d posts.', changed, 'postferry' ), changed ) ),
			/* translators: %d: a number of posts. */
			left > 0 && el( 'p', null, sprintf( _n( '%d post was left as it was.', '%d posts were left as they were.', left, 'postferry' ), left ) )
		);
	}

	/** @type {Component<{ posts: number[], close: () => void }>} */
	function BulkChoice( { posts, close } ) {
		const [ mode, setMode ] = useState( 'add' );
		const [ sites, setSites ] = useState( /** @type {string[] | null} */ ( [] ) );
		const [ changed, setChanged ] = useState( /** @type {number | null} */ ( null ) );
		const action = useAction();
		const apply = async () => {
			let count = 0;
			for ( let start = 0; start < posts.length; start += postsAtOnce ) {
				const answer = await action.run( 'posts/targets', { posts: posts.slice( start, start + postsAtOnce ), sites, mode } );
				if ( ! answer ) {
					break;
				}
				count += answer.changed;
			}
			setChanged( count );
			refreshRows( posts );
		};
		const modes = [
			[ 'add', __( 'Also send to the ticked websites', 'postferry' ) ],
			[ 'remove', __( 'Stop sending to the ticked websites', 'postferry' ) ],
			[ 'only', __( 'Send only to the ticked websites', 'postferry' ) ],
		];
		const isDone = changed !== null;
		return el(
			Fragment,
			null,
			isDone
				? el( BulkOutcome, { asked: posts.length, changed } )
				: el(
						Fragment,
						null,
						el( 'p', null, el( Select, { 'aria-label': __( 'What to do', 'postferry' ), options: modes, value: mode, onChange: setMode } ) ),
						el( TargetPicker, { legend: __( 'Websites', 'postferry' ), targets, chosen: sites, onChange: setSites } ),
						mode !== 'add' && el( 'p', { className: 'description' }, __( 'A copy on a website that is dropped becomes a draft, unless that website’s rules say otherwise.', 'postferry' ) )
				  ),
			el( Problem, { problem: action.problem } ),
			el(
				Buttons,
				null,
				el(
					Button,
					{ variant: 'primary', busy: action.busy || ( mode !== 'only' && sites?.length === 0 ), onClick: isDone ? close : apply },
					isDone ? __( 'Close', 'postferry' ) : __( 'Apply', 'postferry' )
				),
				! isDone && el( Button, { variant: 'link', onClick: close }, __( 'Cancel', 'postferry' ) )
			)
		);
	}

	/** @param {Event} event A click on either Apply button. */
	function openBulkChoice( event ) {
		const select = /** @type {HTMLElement} */ ( event.currentTarget ).parentElement?.querySelector( 'select' );
		const ticked = /** @type {NodeListOf<HTMLInputElement>} */ ( document.querySelectorAll( '#the-list input[name="post[]"]:checked' ) );
		const posts = [ ...ticked ].map( ( box ) => Number( box.value ) );
		if ( select?.value === 'postferry_targets' && posts.length ) {
			event.preventDefault();
			/* translators: %d: a number of posts. */
			const title = sprintf( _n( 'Choose websites for %d post', 'Choose websites for %d posts', posts.length, 'postferry' ), posts.length );
			openDialog( title, ( close ) => el( BulkChoice, { posts, close } ) );
		}
	}

	wp.domReady( () => {
		const list = document.getElementById( 'the-list' );
		if ( list ) {
			extendQuickEdit( list );
		}
		document.querySelectorAll( '#doaction, #doaction2' ).forEach( ( button ) => button.addEventListener( 'click', openBulkChoice ) );
	} );
} )( window.wp, window.postferry, window.postferryList );
