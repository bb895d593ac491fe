/** A copy's side of the panel: the edits that it keeps, or those that an update replaced. */
( function ( wp, postferry, copy ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, Loading, Message, Problem, useAction, useRemote } = postferry;

	/**
	 * One of the two values, with the words marked that the other lacks.
	 *
	 * @type {Component<{ title: string, diff: KeptField['diff'], side: 'won' | 'lost' }>}
	 */
	function Value( { title, diff, side } ) {
		const spans = diff
			.filter( ( span ) => span.text && [ 'same', side ].includes( span.kind ) )
			.map( ( span, key ) => ( span.kind === 'same' ? span.text : el( 'mark', { key }, span.text ) ) );
		return el( 'div', { className: 'postferry-edit-value' }, el( 'span', null, title ), el( 'p', null, spans.length ? spans : el( 'em', null, __( '(empty)', 'postferry' ) ) ) );
	}

	/** @type {Component<{ kept: KeptField, site: string, busy: string, onFollow: () => void }>} */
	function KeptField( { kept, site, busy, onFollow } ) {
		return el(
			'li',
			{ 'data-field': kept.field },
			el( 'strong', null, kept.label ),
			kept.missed && el( 'p', { className: 'postferry-edit-missed' }, __( 'The original has changed since you edited this. Check that yours is still right.', 'postferry' ) ),
			el( Value, { title: __( 'Here', 'postferry' ), diff: kept.diff, side: 'won' } ),
			/* translators: %s: a website's name. */
			el( Value, { title: sprintf( __( 'On %s', 'postferry' ), site ), diff: kept.diff, side: 'lost' } ),
			el(
				Button,
				/* translators: %s: a field, such as Title. */
				{ busy, onClick: onFollow, label: sprintf( __( 'Follow the original again: %s', 'postferry' ), kept.label ) },
				__( 'Follow the original again', 'postferry' )
			)
		);
	}

	/** @type {Component<PanelProps>} */
	function KeptEdits( { post, saves, settings } ) {
		const { data, problem, reload } = useRemote( 'post/overrides', { post: post.id, saves }, ( answer, round ) => ( answer.behind ? Math.min( 500 + round * 500, 15000 ) : 0 ) );
		const action = useAction();
		const [ followed, setFollowed ] = useState( '' );
		const site = settings.origin ? settings.origin.site : '';

		/** @param {KeptField} kept */
		const follow = ( kept ) => {
			/* translators: 1: a field, such as Title, 2: a website's name. */
			if ( window.confirm( sprintf( __( 'Replace “%1$s” with what %2$s has? Your own version is given up.', 'postferry' ), kept.label, site ) ) ) {
				action.run( 'post/overrides/follow', { post: post.id, field: kept.field } ).then( ( answer ) => {
					setFollowed( answer ? kept.field : '' );
					reload();
				} );
			}
		};
		const overrides = data ? data.overrides : [];
		const hasArrived = data && ! data.behind && ! overrides.some( ( kept ) => kept.field === followed );
		return el(
			'div',
			{ className: 'postferry-edits' },
			followed && ! hasArrived && el( Loading, null, __( 'Fetching the original’s value…', 'postferry' ) ),
			followed &&
				hasArrived &&
				el(
					Message,
					{ kind: 'success' },
					el( 'p', null, __( 'It follows the original again. Reload to see it.', 'postferry' ) ),
					el( Buttons, null, el( Button, { onClick: () => window.location.reload() }, __( 'Reload', 'postferry' ) ) )
				),
			el( Problem, { problem: action.problem } ),
			el( Problem, { problem, kind: 'warning', onRetry: reload } ),
			data && ! overrides.length && el( 'p', null, __( 'Everything follows the original.', 'postferry' ) ),
			overrides.length > 0 &&
				el(
					Fragment,
					null,
					el( 'p', null, __( 'Edited here, and kept through updates:', 'postferry' ) ),
					el( 'ul', null, overrides.map( ( kept ) => el( KeptField, { key: kept.field, kept, site, busy: action.busy, onFollow: () => follow( kept ) } ) ) )
				)
		);
	}

	function ReplacedEdits() {
		/** @type {( edit: CopySettings['replaced'][number], key: number ) => React.ReactElement} */
		const entry = ( { label, text }, key ) =>
			el( 'li', { key }, el( 'strong', null, label ), el( Value, { title: __( 'You had', 'postferry' ), diff: [ { kind: 'same', text } ], side: 'won' } ) );
		return el(
			'div',
			{ className: 'postferry-edits is-replaced' },
			el( 'p', null, __( 'Edited here, and replaced by an update:', 'postferry' ) ),
			el( 'ul', null, copy.replaced.map( entry ) ),
			el( Buttons, null, copy.actions.map( ( { label, url } ) => el( 'a', { key: url, href: url, className: 'button' }, label ) ) )
		);
	}

	if ( copy.replaced.length ) {
		postferry.addCopySection( ReplacedEdits );
	}
	if ( copy.mode === 'keep' ) {
		postferry.addCopySection( KeptEdits );
	}
	wp.domReady( () =>
		copy.notices.forEach( ( { id, status, text, actions } ) => wp.data.dispatch( 'core/notices' ).createNotice( status, text, { id, actions } ) )
	);
} )( window.wp, window.postferry, window.postferryCopy );
