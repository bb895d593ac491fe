/**
 * The Postferry panel of both editors. An editor gives it the post, the values
 * of its fields, a way to change them, and a count of the saves so far.
 */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useEffect, useRef, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button } = wp.components;
	const { Link, Message, Notes, Problem, TargetPicker, isStuck, request, useAction, useRemote, webUrl } = postferry;

	/** @type {( ( props: PanelProps ) => React.ReactNode )[]} */
	const sections = [];
	/** @type {Component<PanelProps>[]} */
	const copySections = [];

	/**
	 * Asks often while a copy is on its way, and ever more rarely the longer that takes.
	 *
	 * @param {RouteAnswer<'post'>} answer
	 * @param {number} round
	 */
	function nextDelay( { copies }, round ) {
		if ( copies.some( ( copy ) => [ 'pending', 'retrying' ].includes( copy.state ) ) ) {
			return Math.min( 700 + round * 300, 15000 );
		}
		// The classic meta boxes of the block editor are saved in a second request.
		return round === 0 ? 3000 : 0;
	}

	/** @type {Component<{ post: PanelPost, origin: Origin, unlinked: boolean, onChange: ( unlinked: boolean ) => void }>} */
	function Origin( { post, origin, unlinked, onChange } ) {
		const action = useAction();
		const [ behind, setBehind ] = useState( false );
		/** @param {RouteAnswer<'post/link'>} answer */
		const apply = ( answer ) => {
			setBehind( !! answer.behind );
			onChange( answer.unlinked );
		};
		const toggle = () => {
			const question = __( 'Relink this copy? Its original may replace what was edited here. Reload the page to see changes that it missed.', 'postferry' );
			if ( ! action.busy && ( ! unlinked || window.confirm( question ) ) ) {
				action.run( 'post/link', { post: post.id, linked: unlinked } ).then( ( answer ) => answer && apply( answer ) );
			}
		};
		/* translators: %s: a website's name. */
		const text = sprintf( __( 'Copied from %s.', 'postferry' ), origin.site );
		return el(
			'div',
			{ className: 'postferry-origin' },
			el( 'p', null, el( 'strong', null, text ), ' ', webUrl( origin.url ) && el( Link, { href: origin.url }, __( 'View original', 'postferry' ) ) ),
			el(
				'p',
				{ className: 'description', role: 'status' },
				unlinked
					? __( 'This copy is unlinked, so changes no longer reach it or leave it.', 'postferry' )
					: __( 'Changes to the original arrive here. Unlink the copy to keep it as your own.', 'postferry' )
			),
			el( Button, { variant: 'secondary', isBusy: !! action.busy, onClick: toggle }, unlinked ? __( 'Relink', 'postferry' ) : __( 'Unlink', 'postferry' ) ),
			behind && el( Message, { kind: 'warning' }, el( 'p', null, __( 'The hub could not be asked for missed changes. They arrive once it is back, or with the next change to the original.', 'postferry' ) ) ),
			el( Problem, { problem: action.problem } )
		);
	}

	/** @type {Component<PanelProps>} */
	function Sending( { post, saves, settings, values, onChange } ) {
		const { data, problem, reload } = useRemote( 'post', { post: post.id, saves }, post.isNew ? null : nextDelay );
		const action = useAction();
		const copies = data ? data.copies : [];
		const chosen = values.targets.sites;

		// An autosave makes a draft without the editor's fields, and a route may send drafts.
		const stored = useRef( Promise.resolve() );
		const [ unstored, setUnstored ] = useState( /** @type {Problem | null} */ ( null ) );
		/** @param {string[] | null} sites */
		const choose = ( sites ) => {
			onChange( 'targets', { sites } );
			if ( post.isNew ) {
				stored.current = stored.current
					.then( () => request( 'post/targets', { post: post.id, sites } ) )
					.then( () => setUnstored( null ), setUnstored );
			}
		};
		const stuck = copies.some( isStuck );
		const unseen = data && data.saved && ! copies.length && ! settings.idle && ( ! chosen || chosen.length > 0 );
		/** @type {( route: 'post/send' | 'post/retry', label: string ) => React.ReactElement} */
		const command = ( route, label ) =>
			el( Button, { variant: 'secondary', isBusy: !! action.busy, onClick: () => action.run( route, { post: post.id } ).then( reload ) }, label );

		return el(
			Fragment,
			null,
			settings.idle && el( Message, { kind: 'warning' }, el( 'p', null, settings.idle ) ),
			el(
				TargetPicker,
				{ targets: settings.targets, copies, chosen, onChange: choose },
				post.isNew && el( 'p', { className: 'description' }, __( 'Nothing is sent before the post is saved.', 'postferry' ) )
			),
			el( Problem, { problem: action.problem || unstored } ),
			el( Problem, { problem, kind: 'warning', onRetry: reload } ),
			unseen && el( 'p', { className: 'description' }, __( 'This post has not been sent yet.', 'postferry' ) ),
			unseen && command( 'post/send', __( 'Send now', 'postferry' ) ),
			stuck && command( 'post/retry', __( 'Retry', 'postferry' ) )
		);
	}

	/** @type {Postferry['Panel']} */
	function Panel( props ) {
		const { post, settings } = props;
		const [ unlinked, setUnlinked ] = useState( settings.unlinked );
		// The block editor mounts the panel afresh whenever it is opened.
		useEffect( () => {
			settings.unlinked = unlinked;
		}, [ unlinked ] );
		return el(
			'div',
			{ className: 'postferry-panel' },
			settings.targets.length > 0 && ! post.isNew && el( postferry.PostConflicts, { post, saves: props.saves } ),
			settings.origin && el( Origin, { post, origin: settings.origin, unlinked, onChange: setUnlinked } ),
			settings.origin && ! unlinked && copySections.map( ( Section, key ) => el( Section, { ...props, key } ) ),
			! unlinked && el( Notes, { notes: settings.warnings } ),
			settings.targets.length > 0 && ! unlinked && el( Sending, props ),
			sections.map( ( section ) => section( props ) ),
			settings.activityUrl && ! post.isNew && el( 'p', null, el( 'a', { href: settings.activityUrl }, __( 'Activity of this post', 'postferry' ) ) )
		);
	}

	/**
	 * Adds the part of the panel that edits the Panel_Field of the same name.
	 *
	 * @type {Postferry['addPanelSection']}
	 */
	function addPanelSection( name, Component ) {
		sections.push(
			( { post, values, onChange } ) =>
				name in values && el( 'div', { key: name }, el( Component, { post, value: values[ name ], onChange: ( value ) => onChange( name, value ) } ) )
		);
	}

	/**
	 * Adds a part that the panel shows for a linked copy, under its origin.
	 *
	 * @type {Postferry['addCopySection']}
	 */
	function addCopySection( Component ) {
		copySections.push( Component );
	}

	Object.assign( postferry, { Panel, addCopySection, addPanelSection } );
} )( window.wp, window.postferry );
