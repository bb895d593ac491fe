/** The inbox: offers and updates from other websites, to take or decline. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useEffect, useRef, useState } = wp.element;
	const { __, _n, sprintf } = wp.i18n;
	const { Button, Buttons, InboxButtons, InboxItem, Loading, Message, Notes, Problem, Select, mount, useAction, useRemote } = postferry;

	/**
	 * The label of each list, and what it says when it is empty.
	 *
	 * @type {Record<string, [ string, string ]>}
	 */
	const LISTS = {
		offered: [ __( 'Offers', 'postferry' ), __( 'No post is on offer. New ones show here as other websites publish them.', 'postferry' ) ],
		in_review: [ __( 'Updates', 'postferry' ), __( 'No update waits for approval.', 'postferry' ) ],
		declined: [ __( 'Declined', 'postferry' ), __( 'Nothing has been declined. What you decline stays here, and can still be taken.', 'postferry' ) ],
	};

	/** @type {Labels} */
	const REFUSALS = {
		/* translators: %s: a post's title. */
		changed: __( '“%s” has just changed. Look at it again before you decide.', 'postferry' ),
		/* translators: %s: a post's title. */
		gone: __( '“%s” was withdrawn, or somebody else has decided on it.', 'postferry' ),
		/* translators: %s: a post's title. */
		paused: __( '“%s” cannot be taken while an administrator has its website paused.', 'postferry' ),
		/* translators: %s: a post's title. */
		forbidden: __( 'You are not allowed to do that with “%s”.', 'postferry' ),
	};

	/** @type {( count: number, choice: InboxChoice ) => string} */
	function doneText( count, choice ) {
		/** @type {Labels} */
		const taken = {
			/* translators: %d: a number of posts. */
			publish: _n( '%d post was taken. It will be published in a moment.', '%d posts were taken. They will be published in a moment.', count, 'postferry' ),
			/* translators: %d: a number of posts. */
			draft: _n( '%d post was taken. It will be among your drafts in a moment.', '%d posts were taken. They will be among your drafts in a moment.', count, 'postferry' ),
			/* translators: %d: a number of updates. */
			'': _n( '%d update was approved. It will arrive in a moment.', '%d updates were approved. They will arrive in a moment.', count, 'postferry' ),
		};
		/* translators: %d: a number of offers or updates. */
		const declined = _n( '%d was declined. You can still take it under Declined.', '%d were declined. You can still take them under Declined.', count, 'postferry' );
		return sprintf( choice.take ? taken[ choice.as ] : declined, count );
	}

	/** @param {{ page: InboxPage | null, state: string, onChange: ( state: string ) => void }} props */
	function Lists( { page, state, onChange } ) {
		const tabs = Object.entries( LISTS ).map( ( [ name, [ label ] ] ) => {
			const count = page && page.counts[ name ].toLocaleString() + ( page.counts[ name ] >= page.count_limit ? '+' : '' );
			const className = name === state ? 'nav-tab nav-tab-active' : 'nav-tab';
			return el( 'button', { key: name, type: 'button', className, 'aria-pressed': name === state, onClick: () => onChange( name ) }, label, count && ` (${ count })` );
		} );
		return el( 'nav', { className: 'nav-tab-wrapper wp-clearfix', 'aria-label': __( 'Lists of the inbox', 'postferry' ) }, tabs );
	}

	/** @param {{ filters: InboxFilters, senders: string[], types: Labels, onChange: ( filters: InboxFilters ) => void }} props */
	function Filters( { filters, senders, types, onChange } ) {
		const [ search, setSearch ] = useState( filters.search );
		/** @param {Partial<InboxFilters>} changes */
		const change = ( changes ) => onChange( { ...filters, search: search.trim(), ...changes } );
		const searchLabel = __( 'Search titles, categories and tags', 'postferry' );
		return el(
			'form',
			{
				className: 'postferry-buttons postferry-filters',
				role: 'search',
				onSubmit: ( event ) => {
					event.preventDefault();
					change( {} );
				},
			},
			el( Select, {
				'aria-label': __( 'Filter by website', 'postferry' ),
				all: __( 'All websites', 'postferry' ),
				options: senders.map( ( site ) => [ site, site ] ),
				value: filters.from,
				onChange: ( from ) => change( { from } ),
			} ),
			el( Select, {
				'aria-label': __( 'Filter by post type', 'postferry' ),
				all: __( 'All post types', 'postferry' ),
				options: Object.entries( types ),
				value: filters.type,
				onChange: ( type ) => change( { type } ),
			} ),
			el( 'input', {
				type: 'search',
				'aria-label': searchLabel,
				placeholder: searchLabel,
				value: search,
				onChange: ( event ) => {
					setSearch( event.target.value );
					if ( ! event.target.value ) {
						change( { search: '' } );
					}
				},
			} ),
			el( Button, { type: 'submit' }, __( 'Search', 'postferry' ) )
		);
	}

	/** @param {{ entries: InboxEntry[], busy: string, onDecide: InboxDecide }} props */
	function Entries( { entries, busy, onDecide } ) {
		const [ checked, setChecked ] = useState( /** @type {string[]} */ ( [] ) );
		const selected = entries.filter( ( entry ) => checked.includes( entry.gid ) );
		/* translators: %d: a number of posts. */
		const subject = sprintf( _n( '%d selected', '%d selected', selected.length, 'postferry' ), selected.length );
		/** @param {InboxEntry} entry */
		const item = ( entry ) =>
			el( InboxItem, {
				key: entry.gid + entry.rev,
				entry,
				busy,
				onDecide,
				checked: checked.includes( entry.gid ),
				onCheck: ( on ) => setChecked( on ? [ ...checked, entry.gid ] : checked.filter( ( gid ) => gid !== entry.gid ) ),
			} );
		const all = el( 'input', {
			type: 'checkbox',
			checked: selected.length === entries.length,
			onChange: ( event ) => setChecked( event.target.checked ? entries.map( ( entry ) => entry.gid ) : [] ),
		} );
		return el(
			'div',
			{ className: 'postferry-entries' },
			el(
				'div',
				{ className: 'postferry-buttons postferry-selection' },
				el( 'label', null, all, __( 'Select all on this page', 'postferry' ) ),
				selected.length > 0 && el( 'strong', null, subject ),
				selected.length > 0 && el( InboxButtons, { entries: selected, subject, busy, onDecide } )
			),
			el( 'ul', null, entries.map( item ) )
		);
	}

	/** @type {( page: InboxPage, filters: InboxFilters, isFirst: boolean ) => string} */
	function emptyText( page, filters, isFirst ) {
		if ( page.next ) {
			return __( 'Nothing on this page. There may be more on the next.', 'postferry' );
		}
		if ( ! isFirst ) {
			return __( 'There are no more.', 'postferry' );
		}
		return filters.from || filters.type || filters.search ? __( 'Nothing matches.', 'postferry' ) : LISTS[ filters.state ][ 1 ];
	}

	/** @param {{ types: Labels, sendersUrl: string }} props */
	function Inbox( { types, sendersUrl } ) {
		const [ filters, setFilters ] = useState( { state: 'offered', from: '', type: '', search: '' } );
		// The places at which the pages before this one, and this one, start.
		const [ places, setPlaces ] = useState( [ '' ] );
		const [ outcome, setOutcome ] = useState( /** @type {{ done: string, refusals: string[] } | null} */ ( null ) );
		const { data, problem, reload } = useRemote( 'inbox', { ...filters, after: places[ places.length - 1 ] } );
		// The page that was shown before the filters or the place last changed.
		const [ outdated, setOutdated ] = useState( /** @type {InboxPage | null} */ ( null ) );
		const action = useAction();
		const messages = useRef( /** @type {HTMLDivElement | null} */ ( null ) );

		/** @type {( nextFilters: InboxFilters, nextPlaces?: string[] ) => void} */
		const show = ( nextFilters, nextPlaces = [ '' ] ) => {
			setFilters( nextFilters );
			setPlaces( nextPlaces );
			setOutcome( null );
			setOutdated( data );
			reload();
		};
		// A site that only reviews updates starts on those.
		useEffect( () => {
			if ( data && ! data.counts.offered && data.counts.in_review ) {
				show( { ...filters, state: 'in_review' } );
			}
		}, [ ! data ] );

		/** @type {InboxDecide} */
		const onDecide = ( entries, choice ) =>
			action.run( 'inbox/decide', { ...choice, posts: entries.map( ( { gid, rev } ) => ( { gid, rev } ) ) } ).then( ( answer ) => {
				const refusals = ( answer ? answer.results : [] ).flatMap( ( result, index ) =>
					REFUSALS[ result.outcome ] ? [ sprintf( REFUSALS[ result.outcome ], entries[ index ].title ) ] : []
				);
				const done = entries.length - refusals.length;
				setOutcome( answer ? { done: done ? doneText( done, choice ) : '', refusals } : null );
				reload();
				// The button that had the focus is about to go.
				messages.current?.focus( { preventScroll: true } );
			} );

		const page = data === outdated ? null : data;
		const next = page && page.next;
		return el(
			Fragment,
			null,
			el(
				'p',
				null,
				__( 'Posts that other websites offer to this one, and changes to the copies you have. A post that you take follows its original.', 'postferry' ),
				' ',
				sendersUrl && el( 'a', { href: sendersUrl }, __( 'Choose what each website may send', 'postferry' ) )
			),
			el( Lists, { page: data, state: filters.state, onChange: ( state ) => show( { ...filters, state } ) } ),
			el( Filters, { filters, senders: data ? data.senders : [], types, onChange: show } ),
			el(
				'div',
				{ className: 'postferry-outcome', tabIndex: -1, ref: messages },
				outcome && outcome.done && el( Message, { kind: 'success' }, el( 'p', null, outcome.done ) ),
				outcome && outcome.refusals.length > 0 && el( Message, { kind: 'warning' }, el( Notes, { notes: outcome.refusals } ) ),
				el( Problem, { problem: action.problem } )
			),
			el( Problem, { problem, onRetry: reload } ),
			! page && ! problem && el( Loading ),
			page && page.entries.length > 0 && el( Entries, { entries: page.entries, busy: action.busy, onDecide } ),
			page && ! page.entries.length && el( 'p', { className: 'postferry-entries is-empty' }, emptyText( page, filters, places.length === 1 ) ),
			el(
				Buttons,
				null,
				places.length > 1 && el( Button, { onClick: () => show( filters, places.slice( 0, -1 ) ) }, __( 'Previous page', 'postferry' ) ),
				next && el( Button, { onClick: () => show( filters, [ ...places, next ] ) }, __( 'Next page', 'postferry' ) )
			)
		);
	}

	mount( 'postferry-inbox', Inbox );
} )( window.wp, window.postferry );
