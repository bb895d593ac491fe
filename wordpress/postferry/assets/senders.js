/** The Senders tab: who sends to this site, and what its owner lets arrive. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Badge, Button, Buttons, Link, Loading, Message, Notes, Problem, Search, Select, matching, mount, useAction, useRemote } = postferry;

	const SEARCH_FROM = 8;

	/**
	 * Each switch, with its label in the form and in the summary.
	 *
	 * @type {[ 'offer' | 'review' | 'no_new_terms' | 'credit', string, string ][]}
	 */
	const SWITCHES = [
		[ 'offer', __( 'Put new posts in the inbox, for an editor to take or decline', 'postferry' ), __( 'New posts are offered', 'postferry' ) ],
		[ 'review', __( 'Hold updates in the inbox until an editor approves them', 'postferry' ), __( 'Updates need approval', 'postferry' ) ],
		[ 'no_new_terms', __( 'Use only the categories and tags that this site has already', 'postferry' ), __( 'No new categories or tags', 'postferry' ) ],
		[ 'credit', __( 'End each copy with a line that links to its original', 'postferry' ), __( 'Credit line', 'postferry' ) ],
	];

	/** @type {Labels} */
	const EDITS = {
		keep: __( 'Edits made here are kept', 'postferry' ),
		lock: __( 'Copies are read-only', 'postferry' ),
	};

	/** @param {Sender} sender */
	function summaryOf( { fixed, choices } ) {
		const rules = SWITCHES.filter( ( [ key ] ) => fixed[ key ] || choices[ key ] ).map( ( [ , , summary ] ) => summary );
		return [ ...rules, EDITS[ fixed.local_edits || choices.local_edits || '' ] ].filter( Boolean ).join( ' · ' ) || __( 'Posts and updates arrive as they are sent', 'postferry' );
	}

	/** @param {{ sender: Sender, busy: string, onSave: ( choices: SenderChoices ) => void, onCancel: () => void }} props */
	function ChoicesForm( { sender, busy, onSave, onCancel } ) {
		const [ choices, setChoices ] = useState( sender.choices );
		const { fixed } = sender;
		const note = el( 'span', { className: 'description' }, ' ', __( '(set by the sender)', 'postferry' ) );
		const switches = SWITCHES.map( ( [ name, label ] ) => {
			const box = el( 'input', {
				type: 'checkbox',
				name,
				checked: !! ( fixed[ name ] || choices[ name ] ),
				disabled: fixed[ name ],
				onChange: ( event ) => setChoices( { ...choices, [ name ]: event.target.checked } ),
			} );
			return el( 'label', { key: name }, box, el( 'span', null, label, fixed[ name ] && note ) );
		} );
		const edits = el( Select, {
			name: 'local_edits',
			all: sender.two_way ? __( 'Edits made here go back to the original', 'postferry' ) : __( 'The next update replaces edits made here', 'postferry' ),
			// An edit that travels back changes the original, so there is nothing to keep.
			options: Object.entries( EDITS ).filter( ( [ mode ] ) => mode !== 'keep' || ! sender.two_way || fixed.local_edits === mode ),
			value: fixed.local_edits || choices.local_edits || '',
			disabled: !! fixed.local_edits,
			onChange: ( mode ) => setChoices( { ...choices, local_edits: mode } ),
		} );
		return el(
			'form',
			{
				className: 'postferry-choices',
				onSubmit: ( event ) => {
					event.preventDefault();
					onSave( { ...choices, paused: sender.choices.paused } );
				},
			},
			switches,
			el( 'label', { className: 'is-select' }, __( 'Editing copies', 'postferry' ), edits, fixed.local_edits && note ),
			el( 'p', { className: 'description' }, __( 'When you switch off offers or approval, what waits in the inbox arrives, except offers that were declined.', 'postferry' ) ),
			el( Buttons, null, el( Button, { type: 'submit', variant: 'primary', busy }, __( 'Save', 'postferry' ) ), el( Button, { onClick: onCancel }, __( 'Cancel', 'postferry' ) ) )
		);
	}

	/** @param {{ sender: Sender, types: Labels, onSaved: ( list: SenderList ) => void }} props */
	function SenderItem( { sender, types, onSaved } ) {
		const [ isOpen, setOpen ] = useState( false );
		const [ warnings, setWarnings ] = useState( /** @type {string[] | null} */ ( null ) );
		const action = useAction();
		const { paused } = sender.choices;
		/** @param {SenderChoices} choices */
		const save = ( choices ) => {
			setWarnings( null );
			action.run( 'senders/save', { site: sender.site, choices } ).then( ( list ) => {
				if ( list ) {
					setOpen( false );
					setWarnings( list.warnings || [] );
					onSaved( list );
				}
			} );
		};
		/** @param {string} text */
		const about = ( text ) => sprintf( /* translators: 1: a button's text, 2: a website's name. */ __( '%1$s: %2$s', 'postferry' ), text, sender.site );
		const pauseText = paused ? __( 'Resume', 'postferry' ) : __( 'Pause', 'postferry' );
		const changeText = __( 'Change', 'postferry' );
		return el(
			'li',
			{ className: 'postferry-sender' },
			el(
				'div',
				null,
				el( 'h3', null, sender.site, ' ', el( Badge, { tone: paused ? 'warn' : 'good' }, paused ? __( 'Paused', 'postferry' ) : __( 'Active', 'postferry' ) ) ),
				el( 'p', null, el( Link, { href: sender.url }, sender.url ), ' · ', sender.post_types.map( ( type ) => types[ type ] || type ).join( ', ' ) ),
				el( 'p', null, paused ? __( 'Nothing arrives until you resume, but a post that is unpublished there is still taken down here.', 'postferry' ) : summaryOf( sender ) )
			),
			el(
				Buttons,
				{ tag: 'div' },
				el( Button, { label: about( changeText ), onClick: () => setOpen( ! isOpen ) }, changeText ),
				el( Button, { label: about( pauseText ), busy: action.busy, onClick: () => save( { ...sender.choices, paused: ! paused } ) }, pauseText )
			),
			isOpen && el( ChoicesForm, { sender, busy: action.busy, onSave: save, onCancel: () => setOpen( false ) } ),
			el( Problem, { problem: action.problem } ),
			warnings && el( Message, { kind: warnings.length ? 'warning' : 'success' }, el( 'p', null, __( 'Saved.', 'postferry' ) ), el( Notes, { notes: warnings } ) )
		);
	}

	/** @param {{ types: Labels, inboxUrl: string }} props */
	function Senders( { types, inboxUrl } ) {
		const { data, problem, reload } = useRemote( 'senders', {} );
		const [ saved, setSaved ] = useState( /** @type {SenderList | null} */ ( null ) );
		const [ search, setSearch ] = useState( '' );
		const senders = ( saved || data )?.senders;
		const shown = matching( senders || [], search );
		const hasInbox = senders?.some( ( { fixed, choices } ) => fixed.offer || fixed.review || choices.offer || choices.review );
		return el(
			Fragment,
			null,
			el( 'h2', null, __( 'Websites that send to this one', 'postferry' ) ),
			el(
				'p',
				null,
				__( 'You can pause a website, or narrow what arrives from it. The sender cannot undo your choices, and you cannot lift its rules.', 'postferry' ),
				' ',
				hasInbox && el( 'a', { href: inboxUrl }, __( 'Open the inbox', 'postferry' ) )
			),
			el( Problem, { problem, onRetry: reload } ),
			! senders && ! problem && el( Loading ),
			senders && senders.length >= SEARCH_FROM && el( 'p', null, el( Search, { value: search, onChange: setSearch } ) ),
			senders && ! shown.length && el( 'p', null, senders.length ? __( 'Nothing matches.', 'postferry' ) : __( 'No website sends to this one.', 'postferry' ) ),
			shown.length > 0 && el( 'ul', { className: 'postferry-senders' }, shown.map( ( sender ) => el( SenderItem, { key: sender.site, sender, types, onSaved: setSaved } ) ) )
		);
	}

	mount( 'postferry-senders', Senders );
} )( window.wp, window.postferry );
