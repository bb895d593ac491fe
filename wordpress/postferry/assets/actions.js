/** The list of the site's timed actions, and the switch for WP-Cron. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;
	const { __, _n, sprintf } = wp.i18n;
	const { ActionCell, Button, Buttons, Loading, Message, Problem, Select, StateBadge, Table, mount, useAction, useRemote } = postferry;

	/** @typedef {'actions/run' | 'actions/cancel'} ActionCommand */

	const pageSize = 25;
	/** @type {States} */
	const statuses = {
		pending: [ 'idle', __( 'Pending', 'postferry' ) ],
		past_due: [ 'warn', __( 'Past due', 'postferry' ) ],
		running: [ 'busy', __( 'Running', 'postferry' ) ],
		complete: [ 'good', __( 'Complete', 'postferry' ) ],
		failed: [ 'bad', __( 'Failed', 'postferry' ) ],
		cancelled: [ 'idle', __( 'Cancelled', 'postferry' ) ],
	};

	/** @param {TimedAction} action */
	function recurrence( { cron, zone, every } ) {
		if ( cron ) {
			return cron + ' (' + ( zone || 'UTC' ) + ')';
		}
		/* translators: %d: a number of seconds. */
		return every ? sprintf( _n( 'Every %d second', 'Every %d seconds', every, 'postferry' ), every ) : __( 'Once', 'postferry' );
	}

	/** @type {Component<{ action: TimedAction, busy: string, command: ( route: ActionCommand, id: string ) => void }>} */
	function Row( { action, busy, command } ) {
		/** @type {( route: ActionCommand, variant: 'link' | 'destructive', text: string ) => React.ReactElement} */
		const button = ( route, variant, text ) => el( Button, { variant, busy, onClick: () => command( route, action.id ) }, text );
		const notes = action.log.map( ( note, index ) => el( 'li', { key: index }, note.when, ' ', note.message ) );
		return el(
			'tr',
			{ 'data-status': action.status },
			el( 'td', null, el( 'strong', null, action.hook ), el( 'div', { className: 'postferry-value' }, JSON.stringify( action.args || [] ) ) ),
			el( 'td', null, action.group || '—' ),
			el( 'td', null, el( StateBadge, { states: statuses, state: action.past_due ? 'past_due' : action.status } ) ),
			el( 'td', null, el( 'time', { dateTime: action.at }, action.when ), el( 'br' ), el( 'span', { className: 'description' }, recurrence( action ) ) ),
			el( 'td', null, el( 'details', null, el( 'summary', null, action.log.length ? action.log[ action.log.length - 1 ].message : '' ), el( 'ol', null, notes ) ) ),
			el(
				ActionCell,
				null,
				[ 'pending', 'failed' ].includes( action.status ) && button( 'actions/run', 'link', __( 'Run now', 'postferry' ) ),
				[ 'pending', 'running' ].includes( action.status ) && button( 'actions/cancel', 'destructive', __( 'Cancel', 'postferry' ) )
			)
		);
	}

	/** @type {Component<{ filters: ActionFilters, counts: Record<string, number> | null, onChange: ( change: Partial<ActionFilters> ) => void }>} */
	function Filters( { filters, counts, onChange } ) {
		/** @param {React.FormEvent<HTMLFormElement>} event */
		const submit = ( event ) => {
			event.preventDefault();
			const typed = new FormData( event.currentTarget );
			onChange( { hook: String( typed.get( 'hook' ) ).trim(), group: String( typed.get( 'group' ) ).trim() } );
		};
		/** @type {( name: string, label: string ) => React.ReactElement} */
		const search = ( name, label ) => el( 'input', { type: 'search', name, placeholder: label, 'aria-label': label } );
		/** @type {( entry: [ string, [ Tone, string ] ] ) => [ string, string ]} */
		const option = ( [ status, [ , label ] ] ) => [ status, counts ? label + ' (' + counts[ status ] + ')' : label ];
		return el(
			'form',
			{ className: 'postferry-buttons postferry-filters', onSubmit: submit },
			el( Select, {
				id: 'postferry-filter-status',
				'aria-label': __( 'Filter by status', 'postferry' ),
				all: __( 'All statuses', 'postferry' ),
				options: Object.entries( statuses ).map( option ),
				value: filters.status,
				onChange: ( status ) => onChange( { status } ),
			} ),
			search( 'hook', __( 'Hook', 'postferry' ) ),
			search( 'group', __( 'Group', 'postferry' ) ),
			el( Button, { type: 'submit' }, __( 'Filter', 'postferry' ) )
		);
	}

	function List() {
		const [ filters, setFilters ] = useState( { status: '', hook: '', group: '', offset: 0 } );
		const { data, problem, reload } = useRemote( 'actions', filters, ( page, round ) => ( round < 3 ? 2000 : 0 ) );
		const { busy, problem: refusal, run } = useAction();
		/** @type {( route: ActionCommand, id: string ) => Promise<void>} */
		const command = ( route, id ) => run( route, { id } ).then( reload );
		/** @param {number} pages */
		const turn = ( pages ) => () => setFilters( { ...filters, offset: filters.offset + pages * pageSize } );
		const columns = [ __( 'Hook', 'postferry' ), __( 'Group', 'postferry' ), __( 'Status', 'postferry' ), __( 'Time', 'postferry' ), __( 'Log', 'postferry' ), __( 'Commands', 'postferry' ) ];
		const unsent = data ? data.unsent : 0;
		return el(
			'section',
			null,
			el( 'h2', null, __( 'Timed actions', 'postferry' ) ),
			el( Filters, { filters, counts: data && data.counts, onChange: ( change ) => setFilters( { ...filters, ...change, offset: 0 } ) } ),
			el( Problem, { problem: refusal || problem, onRetry: ! refusal && reload } ),
			/* translators: %d: a number of actions. */
			unsent > 0 && el( Message, { kind: 'warning' }, el( 'p', null, sprintf( _n( '%d change has yet to reach the hub.', '%d changes have yet to reach the hub.', unsent, 'postferry' ), unsent ) ) ),
			data && data.partial && el( Message, { kind: 'info' }, el( 'p', null, __( 'There are more actions than the counts show. Filter by hook or group to count them all.', 'postferry' ) ) ),
			! data && ! problem && el( Loading ),
			data &&
				el( Table, {
					className: 'postferry-actions',
					columns,
					rows: data.actions.map( ( action ) => el( Row, { key: action.id, action, busy, command } ) ),
					empty: __( 'No actions found.', 'postferry' ),
				} ),
			data &&
				( data.total > pageSize || filters.offset > 0 ) &&
				el(
					Buttons,
					null,
					el( Button, { busy: filters.offset === 0, onClick: turn( -1 ) }, __( 'Previous', 'postferry' ) ),
					el( Button, { busy: filters.offset + pageSize >= data.total, onClick: turn( 1 ) }, __( 'Next', 'postferry' ) )
				)
		);
	}

	/** @type {Component<{ wpCron: boolean }>} */
	function WpCron( props ) {
		const [ on, setOn ] = useState( props.wpCron );
		const { problem, run } = useAction();
		/** @param {React.ChangeEvent<HTMLInputElement>} event */
		const toggle = ( event ) => run( 'actions/wp-cron', { on: event.target.checked } ).then( ( answer ) => answer && setOn( answer.on ) );
		return el(
			'section',
			null,
			el( 'h2', null, __( 'WP-Cron', 'postferry' ) ),
			el(
				'label',
				null,
				el( 'input', { type: 'checkbox', id: 'postferry-wp-cron', checked: on, onChange: toggle } ),
				__( 'Have the hub request wp-cron.php whenever an event is due', 'postferry' )
			),
			el( Problem, { problem } )
		);
	}

	/** @type {Component<{ wpCron: boolean }>} */
	const Actions = ( props ) => el( Fragment, null, el( List ), el( WpCron, props ) );

	mount( 'postferry-actions', Actions );
} )( window.wp, window.postferry );
