/** The Settings tab: the hub's status, above the sections for websites and re-syncs. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment } = wp.element;
	const { __, _n, sprintf } = wp.i18n;
	const { Badge, Loading, Message, Problem, Resync, Websites, mount, useAction, useRemote } = postferry;

	/** @typedef {{ site: string, hub: string, enabled: boolean, activityUrl: string, choices: RouteChoices }} SettingsProps */

	/** @type {Component<SettingsProps & { status: Status | null, problem: Problem | null, reload: () => void }>} */
	function HubStatus( { site, hub, enabled, activityUrl, status, problem, reload } ) {
		const action = useAction();
		const heading = el( 'h2', null, __( 'Hub', 'postferry' ) );
		if ( problem || ! status ) {
			/* translators: %s: the hub's address. */
			const title = sprintf( __( 'The hub at %s cannot be used right now', 'postferry' ), hub );
			return el( 'section', { id: 'postferry-hub' }, heading, problem ? el( Problem, { problem, title, onRetry: reload } ) : el( Loading ) );
		}
		const { outbox, failed, conflicts } = status;
		const healthy = enabled && status.site.state === 'ok';
		/** @param {string} text */
		const toActivity = ( text ) => el( 'p', null, el( 'a', { href: activityUrl }, text ) );
		return el(
			'section',
			{ id: 'postferry-hub' },
			heading,
			el(
				'p',
				null,
				/* translators: 1: the hub's address, 2: this site's name in the hub. */
				el( Badge, { tone: healthy ? 'good' : 'warn' }, sprintf( __( 'Connected to %1$s as “%2$s”.', 'postferry' ), hub, site ) ),
				' ',
				outbox > 0
					? /* translators: %d: a number of changes. */
					  sprintf( _n( '%d change is waiting to be sent.', '%d changes are waiting to be sent.', outbox, 'postferry' ), outbox )
					: __( 'No changes are waiting.', 'postferry' )
			),
			status.site.state === 'paused' && el( Message, { kind: 'warning' }, el( 'p', null, __( 'Whoever runs the hub has paused this site.', 'postferry' ) ) ),
			el( Problem, {
				problem: action.problem || status.site.problem,
				title: __( 'The hub has trouble calling this site', 'postferry' ),
				onRetry: () => action.run( 'retry', { site } ).then( reload ),
			} ),
			/* translators: %d: a number of posts. */
			failed > 0 && toActivity( sprintf( _n( '%d post has failed.', '%d posts have failed.', failed, 'postferry' ), failed ) ),
			/* translators: %d: a number of conflicts. */
			conflicts > 0 && toActivity( sprintf( _n( '%d conflict is open.', '%d conflicts are open.', conflicts, 'postferry' ), conflicts ) )
		);
	}

	/**
	 * As a key, it resets a choice of website or type that is no longer offered.
	 *
	 * @param {Website[]} websites
	 */
	const resyncChoices = ( websites ) => JSON.stringify( websites.map( ( { site, routes } ) => [ site, routes.map( ( route ) => route.post_types ) ] ) );

	/** @type {Component<SettingsProps>} */
	function Settings( props ) {
		const { choices } = props;
		const { data, problem, reload } = useRemote( 'status', {}, ( { outbox }, round ) => ( outbox > 0 && round < 10 ? 3000 : 30000 ) );
		return el(
			Fragment,
			null,
			el( HubStatus, { ...props, status: data, problem, reload } ),
			data && el( Websites, { websites: data.websites, choices, reload } ),
			data && data.websites.length > 0 && el( Resync, { key: resyncChoices( data.websites ), websites: data.websites, postTypes: choices.postTypes } )
		);
	}

	mount( 'postferry-settings', Settings );
} )( window.wp, window.postferry );
