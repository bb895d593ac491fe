/** One offer or update in the inbox, with its preview and its buttons. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useEffect, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, Link, Loading, Message, Problem, useRemote, webUrl } = postferry;

	/**
	 * The start of a preview's own document. Its frame is sandboxed too, and the site has filtered the HTML.
	 */
	const FRAME_START = `<!doctype html><meta charset="utf-8">
		<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src https: http: data:; style-src 'unsafe-inline'">
		<meta name="referrer" content="no-referrer"><base target="_blank">
		<style>body { max-width: 44em; margin: 16px auto; padding: 0 16px; font: 16px/1.6 Georgia, serif; color: #1d2327; overflow-wrap: anywhere; }
		img, video { max-width: 100%; height: auto; } figure { margin: 1em 0; }</style>`;

	/** @type {Postferry['InboxButtons']} */
	function InboxButtons( { entries, subject, busy, onDecide } ) {
		const mayPublish = entries.every( ( entry ) => entry.may_publish );
		const hasOffers = entries.some( ( entry ) => ! entry.fields );
		const hasUpdates = entries.some( ( entry ) => entry.fields );
		/** @type {( text: string, choice: InboxChoice, variant?: 'primary' | 'link' ) => React.ReactElement} */
		const button = ( text, choice, variant ) =>
			/* translators: 1: a button's text, such as "Decline", 2: a post's title, or "3 selected". */
			el( Button, { busy, variant, label: sprintf( __( '%1$s: %2$s', 'postferry' ), text, subject ), onClick: () => onDecide( entries, choice ) }, text );
		if ( hasUpdates && ( hasOffers || ! mayPublish ) ) {
			const why = hasOffers ? __( 'Select either offers or updates.', 'postferry' ) : __( 'Only someone who may publish can decide on updates.', 'postferry' );
			return el( 'p', { className: 'description' }, why );
		}
		return el(
			Buttons,
			{ tag: 'div' },
			hasUpdates && button( __( 'Approve', 'postferry' ), { take: true, as: '' } ),
			// A post that its own site has not published stays unpublished here.
			hasOffers && mayPublish && entries.every( ( entry ) => ! entry.status_label ) && button( __( 'Publish', 'postferry' ), { take: true, as: 'publish' } ),
			hasOffers && button( __( 'Take as draft', 'postferry' ), { take: true, as: 'draft' } ),
			entries.some( ( entry ) => entry.state !== 'declined' ) && button( __( 'Decline', 'postferry' ), { take: false, as: '' }, 'link' )
		);
	}

	/** @param {{ change: InboxChange }} props */
	function Change( { change } ) {
		const spans = change.diff.map( ( span, key ) => ( span.kind === 'same' ? span.text : el( span.kind === 'won' ? 'ins' : 'del', { key }, span.text ) ) );
		return el(
			Fragment,
			null,
			el( 'dt', null, change.name ),
			el( 'dd', { className: 'postferry-value' }, spans.length ? spans : el( 'em', null, __( 'It has changed, and cannot be shown here.', 'postferry' ) ) )
		);
	}

	/** @param {{ entry: InboxEntry, title: string, onShown: ( rev: number ) => void }} props */
	function Preview( { entry, title, onShown } ) {
		const { data, problem, reload } = useRemote( 'inbox/preview', { gid: entry.gid } );
		useEffect( () => {
			if ( data ) {
				onShown( data.entry.rev );
			}
		}, [ data ] );
		if ( ! data ) {
			return problem ? el( Problem, { problem, onRetry: reload } ) : el( Loading );
		}
		return el(
			Fragment,
			null,
			data.shortened && el( Message, { kind: 'warning' }, el( 'p', null, __( 'This is too long to show whole. Open the original to read the rest.', 'postferry' ) ) ),
			data.entry.fields
				? el( 'dl', { className: 'postferry-changes' }, data.changes.map( ( change ) => el( Change, { key: change.field, change } ) ) )
				: /* translators: %s: a post's title. */
				  el( 'iframe', { sandbox: '', srcDoc: FRAME_START + data.content, title: sprintf( __( 'Preview of %s', 'postferry' ), title ) } )
		);
	}

	/** @type {Postferry['InboxItem']} */
	function InboxItem( { entry, checked, busy, onCheck, onDecide } ) {
		const [ isOpen, setOpen ] = useState( false );
		// A preview may be newer than the list, and a decision is about what was last shown.
		const [ shownRev, setShownRev ] = useState( 0 );
		const title = entry.title || __( '(no title)', 'postferry' );
		const editUrl = webUrl( entry.edit_url );
		/* translators: %s: a website's name. */
		const facts = [ sprintf( __( 'From %s', 'postferry' ), entry.from ), entry.type_label, entry.status_label, entry.when, ( entry.terms || [] ).join( ', ' ) ];
		/* translators: %s: a list of fields, such as "title, content". */
		const summary = entry.fields ? sprintf( __( 'Changed: %s', 'postferry' ), entry.field_names ) : entry.excerpt;
		const toggle = {
			type: /** @type {const} */ ( 'button' ),
			className: 'button-link',
			'aria-expanded': isOpen,
			onClick: () => setOpen( ! isOpen ),
		};
		return el(
			'li',
			{ className: 'postferry-entry' },
			/* translators: %s: a post's title. */
			el( 'input', { type: 'checkbox', checked, 'aria-label': sprintf( __( 'Select %s', 'postferry' ), title ), onChange: ( event ) => onCheck( event.target.checked ) } ),
			el(
				'div',
				{ className: 'postferry-entry-text' },
				el( 'h2', null, title ),
				el( 'p', { className: 'description' }, facts.filter( Boolean ).join( ' · ' ) ),
				summary && el( 'p', null, summary ),
				el(
					Buttons,
					null,
					el( 'button', toggle, entry.fields ? __( 'Show changes', 'postferry' ) : __( 'Preview', 'postferry' ) ),
					webUrl( entry.url ) && el( Link, { href: entry.url }, __( 'View original', 'postferry' ) ),
					editUrl && el( 'a', { href: editUrl }, __( 'Edit the copy', 'postferry' ) )
				)
			),
			el( 'div', { className: 'postferry-entry-buttons' }, el( InboxButtons, { entries: [ { ...entry, rev: shownRev || entry.rev } ], subject: title, busy, onDecide } ) ),
			isOpen && el( 'div', { className: 'postferry-entry-preview' }, el( Preview, { entry, title, onShown: setShownRev } ) )
		);
	}

	Object.assign( postferry, { InboxButtons, InboxItem } );
} )( window.wp, window.postferry );
