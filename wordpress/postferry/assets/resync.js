/** The Re-sync posts section. The job lives in the hub, so this only starts, shows and cancels it. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, useEffect, useRef, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, Problem, Select, useAction, useRemote } = postferry;

	/** @type {Labels} */
	const outcomes = {
		running: __( 'Re-syncing. You can close this tab; the hub carries on.', 'postferry' ),
		done: __( 'The last re-sync finished.', 'postferry' ),
		cancelled: __( 'The last re-sync was cancelled. Posts that were already sent stay.', 'postferry' ),
		failed: __( 'The last re-sync failed.', 'postferry' ),
	};

	/** @type {Component<{ job: Job }>} */
	function Progress( { job } ) {
		const percent = job.state === 'done' ? 100 : Math.floor( job.percent );
		return el(
			'div',
			{ className: 'postferry-job', 'data-state': job.state },
			el( 'p', null, el( 'strong', null, outcomes[ job.state ] || job.state ) ),
			job.state === 'running' &&
				el(
					'p',
					{ className: 'postferry-progress' },
					el( 'progress', { max: 100, value: percent, 'aria-label': __( 'Re-sync progress', 'postferry' ) } ),
					/* translators: %d: a percentage. */
					el( 'span', { 'aria-hidden': true }, sprintf( __( '%d%%', 'postferry' ), percent ) )
				),
			el(
				'p',
				{ className: 'description' },
				sprintf(
					/* translators: 1: posts read, 2: all posts, 3: copies written, 4: copies unchanged, 5: copies held back, 6: copies failed. */
					__( 'Posts read: %1$d of %2$d. Copies written: %3$d, unchanged: %4$d, held back by a rule: %5$d, failed: %6$d.', 'postferry' ),
					job.read,
					Math.max( job.posts, job.read ),
					job.written,
					job.unchanged,
					job.skipped,
					job.failed
				)
			),
			el( Problem, { problem: job.problem, kind: job.state === 'failed' ? 'error' : 'warning' } )
		);
	}

	/** @type {Postferry['Resync']} */
	function Resync( { websites, postTypes } ) {
		const [ site, setSite ] = useState( '' );
		const [ type, setType ] = useState( '' );
		const action = useAction();
		const { data, problem, reload } = useRemote( 'resync', {}, ( { job } ) => ( job && job.state === 'running' ? 1500 : 0 ) );
		const job = data && data.job;
		const state = job ? job.state : '';
		const running = state === 'running';

		const announced = useRef( '' );
		useEffect( () => {
			if ( running || announced.current === 'running' ) {
				wp.a11y.speak( outcomes[ state ] || state );
			}
			announced.current = state;
		}, [ state ] );

		const types = new Set( websites.flatMap( ( website ) => website.routes.flatMap( ( route ) => route.post_types || [] ) ) );
		const start = () => action.run( 'resync/start', { to: site ? [ site ] : [], types: type ? [ type ] : [] } ).then( reload );
		const cancel = () => job && action.run( 'resync/cancel', { id: job.id } ).then( reload );

		return el(
			'section',
			{ id: 'postferry-resync' },
			el( 'h2', null, __( 'Re-sync posts', 'postferry' ) ),
			el( 'p', null, __( 'Sends the posts that you already have. Copies that are up to date are left as they are.', 'postferry' ) ),
			job && el( Progress, { job } ),
			el( Problem, { problem: action.problem || problem } ),
			el(
				Buttons,
				null,
				! running &&
					el( Select, {
						id: 'postferry-resync-site',
						'aria-label': __( 'Website to re-sync', 'postferry' ),
						all: __( 'All websites', 'postferry' ),
						options: websites.map( ( website ) => [ website.site, website.site ] ),
						value: site,
						onChange: setSite,
					} ),
				! running &&
					el( Select, {
						id: 'postferry-resync-type',
						'aria-label': __( 'Post type to re-sync', 'postferry' ),
						all: __( 'All post types', 'postferry' ),
						options: [ ...types ].map( ( name ) => [ name, postTypes[ name ] || name ] ),
						value: type,
						onChange: setType,
					} ),
				el(
					Button,
					{ busy: action.busy || ! data, onClick: running ? cancel : start },
					running ? __( 'Cancel', 'postferry' ) : __( 'Re-sync posts', 'postferry' )
				)
			)
		);
	}

	Object.assign( postferry, { Resync } );
} )( window.wp, window.postferry );
