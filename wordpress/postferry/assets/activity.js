/** The activity page: conflicts to settle, and the log with its filters. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;
	const { __, _n, sprintf } = wp.i18n;
	const { ActionCell, Button, Buttons, Loading, Message, Problem, Select, StateBadge, Table, mount, useAction, useRemote, webUrl } = postferry;

	/** @typedef {{ post?: { id: number, title: string }, allUrl: string }} ActivityProps */
	/** @typedef {{ announce: ( news: string ) => void }} Announcer */

	/** @type {States} */
	const kinds = {
		synced: [ 'good', __( 'Synced', 'postferry' ) ],
		skipped: [ 'idle', __( 'Skipped', 'postferry' ) ],
		warning: [ 'warn', __( 'Warning', 'postferry' ) ],
		waiting: [ 'warn', __( 'Waiting', 'postferry' ) ],
		retrying: [ 'warn', __( 'Retrying', 'postferry' ) ],
		failed: [ 'bad', __( 'Failed', 'postferry' ) ],
		conflict: [ 'warn', __( 'Conflict', 'postferry' ) ],
	};

	/** @param {LogEntry} entry */
	const titleOf = ( entry ) => entry.title || ( entry.gid ? __( '(no title)', 'postferry' ) : '—' );

	/** @type {Component<{ entry: LogEntry }>} */
	function PostLink( { entry } ) {
		const url = webUrl( entry.edit_url );
		return url ? el( 'a', { href: url }, titleOf( entry ) ) : titleOf( entry );
	}

	/** @type {Postferry['ConflictText']} */
	function ConflictCell( { conflict, side } ) {
		return el(
			'td',
			null,
			el( postferry.ConflictText, { conflict, side } ),
			/* translators: %s: a website's name. */
			el( 'p', { className: 'description' }, sprintf( __( 'Edited on %s', 'postferry' ), side === 'won' ? conflict.won_site : conflict.lost_site ) )
		);
	}

	/** @type {Component<Announcer>} */
	function Conflicts( { announce } ) {
		const { data, problem, reload } = useRemote( 'conflicts', {} );
		const action = useAction();
		if ( ! data || ! data.conflicts.length ) {
			return el( Problem, { problem: problem && problem.code !== 'postferry_hub_unreachable' ? problem : null } );
		}
		/** @type {( id: string, restore: boolean ) => Promise<void>} */
		const settle = ( id, restore ) =>
			action.run( 'conflicts/settle', { id, restore } ).then( ( answer ) => {
				if ( answer ) {
					announce( restore ? __( 'The earlier edit is being restored on every site.', 'postferry' ) : __( 'The later edit stays.', 'postferry' ) );
				}
				reload();
			} );
		/** @param {Conflict} conflict */
		const row = ( conflict ) =>
			el(
				'tr',
				{ key: conflict.id },
				el( 'td', null, el( PostLink, { entry: conflict } ), el( 'p', { className: 'description' }, conflict.when ) ),
				el( 'td', null, conflict.field_name || conflict.field, conflict.part && el( 'p', { className: 'description' }, conflict.part ) ),
				el( ConflictCell, { conflict, side: 'won' } ),
				el( ConflictCell, { conflict, side: 'lost' } ),
				el(
					ActionCell,
					null,
					el( Button, { busy: action.busy, onClick: () => settle( conflict.id, true ) }, __( 'Restore', 'postferry' ) ),
					el( Button, { busy: action.busy, variant: 'link', onClick: () => settle( conflict.id, false ) }, __( 'Dismiss', 'postferry' ) )
				)
			);
		const columns = [ __( 'Post', 'postferry' ), __( 'Field', 'postferry' ), __( 'Kept', 'postferry' ), __( 'Set aside', 'postferry' ), __( 'Actions', 'postferry' ) ];
		return el(
			'section',
			{ id: 'postferry-conflicts' },
			el( 'h2', null, __( 'Conflicts', 'postferry' ) ),
			el( 'p', null, __( 'These parts were edited on two sites at once, and the later edit was kept. Restoring the other changes that part alone.', 'postferry' ) ),
			el( Problem, { problem: action.problem } ),
			el( Table, { className: 'postferry-conflicts', columns, rows: data.conflicts.map( row ) } )
		);
	}

	/** @type {Component<{ event: LogEvent, busy: string, onRetry: ( selection: RouteArgs<'retry'> ) => void }>} */
	function EventRow( { event, busy, onRetry } ) {
		return el(
			'tr',
			{ 'data-kind': event.kind },
			el( 'td', null, el( 'time', { dateTime: event.time }, event.when ) ),
			el( 'td', null, el( StateBadge, { states: kinds, state: event.kind } ) ),
			el( 'td', null, el( PostLink, { entry: event } ) ),
			el( 'td', null, event.from || '—' ),
			el( 'td', null, event.to || '—' ),
			el(
				'td',
				null,
				event.message,
				// A conflict's remedy is a terminal command, and this page has a button for it.
				event.remedy && event.kind !== 'conflict' && el( 'p', { className: 'description' }, event.remedy ),
				event.gid && [ 'failed', 'retrying' ].includes( event.kind ) &&
					el( 'p', null, el( Button, { variant: 'link', busy, onClick: () => onRetry( { gid: event.gid } ) }, __( 'Retry', 'postferry' ) ) )
			)
		);
	}

	/** @type {Component<ActivityProps & Announcer>} */
	function Log( { post, allUrl, announce } ) {
		const [ filters, setFilters ] = useState( { kind: '', site: '' } );
		const [ cursors, setCursors ] = useState( /** @type {string[]} */ ( [] ) );
		const before = cursors[ cursors.length - 1 ] || '';
		const { data, problem, reload } = useRemote( 'events', { ...filters, before, post: post ? post.id : 0 } );
		const action = useAction();

		/** @param {Partial<typeof filters>} change */
		const filter = ( change ) => {
			setCursors( [] );
			setFilters( { ...filters, ...change } );
		};
		/** @param {RouteArgs<'retry'>} selection */
		const retry = ( selection ) =>
			action.run( 'retry', selection ).then( ( answer ) => {
				const nothing = selection.gid
					? __( 'This post no longer needs a retry.', 'postferry' )
					: __( 'No post is marked as failed. Any website that had stopped is being tried again.', 'postferry' );
				if ( answer ) {
					announce(
						answer.retried
							? /* translators: %d: a number of posts. */
							  sprintf( _n( '%d post is being sent again.', '%d posts are being sent again.', answer.retried, 'postferry' ), answer.retried )
							: nothing
					);
				}
				reload();
			} );
		const columns = [ __( 'Time', 'postferry' ), __( 'Result', 'postferry' ), __( 'Post', 'postferry' ), __( 'From', 'postferry' ), __( 'To', 'postferry' ), __( 'Details', 'postferry' ) ];
		const empty = data && data.next ? __( 'Nothing matches on this page. Older entries may.', 'postferry' ) : __( 'No activity found.', 'postferry' );

		return el(
			'section',
			{ id: 'postferry-log' },
			el( 'h2', null, __( 'Recent activity', 'postferry' ) ),
			/* translators: %s: a post's title. */
			post && el( 'p', null, sprintf( __( 'Only “%s” is shown.', 'postferry' ), post.title ), ' ', el( 'a', { href: allUrl }, __( 'Show all posts', 'postferry' ) ) ),
			el(
				Buttons,
				null,
				el( Select, {
					id: 'postferry-filter-kind',
					'aria-label': __( 'Filter by result', 'postferry' ),
					all: __( 'All results', 'postferry' ),
					options: Object.entries( kinds ).map( ( [ kind, [ , label ] ] ) => [ kind, label ] ),
					value: filters.kind,
					onChange: ( kind ) => filter( { kind } ),
				} ),
				el( Select, {
					id: 'postferry-filter-site',
					'aria-label': __( 'Filter by website', 'postferry' ),
					all: __( 'All websites', 'postferry' ),
					options: ( data ? data.sites : [] ).map( ( site ) => [ site, site ] ),
					value: filters.site,
					onChange: ( site ) => filter( { site } ),
				} ),
				el( Button, { onClick: reload }, __( 'Refresh', 'postferry' ) ),
				el( Button, { busy: action.busy, onClick: () => retry( {} ) }, __( 'Retry all that failed', 'postferry' ) )
			),
			el( Problem, { problem: action.problem || problem, onRetry: ! action.problem && reload } ),
			! data && ! problem && el( Loading ),
			data &&
				el( Table, {
					className: 'postferry-events',
					columns,
					rows: data.events.map( ( event ) => el( EventRow, { key: event.id, event, busy: action.busy, onRetry: retry } ) ),
					empty,
				} ),
			data &&
				( data.next || before ) &&
				el(
					Buttons,
					null,
					el( Button, { busy: ! before, onClick: () => setCursors( cursors.slice( 0, -1 ) ) }, __( 'Newer', 'postferry' ) ),
					el( Button, { busy: ! data.next || data.next === before, onClick: () => setCursors( [ ...cursors, data.next ] ) }, __( 'Older', 'postferry' ) )
				)
		);
	}

	/** @type {Component<ActivityProps>} */
	function Activity( props ) {
		const [ news, announce ] = useState( '' );
		return el(
			Fragment,
			null,
			news && el( Message, { kind: 'success' }, el( 'p', null, news ) ),
			el( Conflicts, { announce } ),
			el( Log, { ...props, announce } )
		);
	}

	mount( 'postferry-activity', Activity );
} )( window.wp, window.postferry );
