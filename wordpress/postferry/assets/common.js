/**
 * What every Postferry screen shares. Text reaches the page only as React
 * children or text nodes, and a remote address only through Link or webUrl.
 */
( function ( wp ) {
	'use strict';

	const { createElement: el, useCallback, useEffect, useRef, useState } = wp.element;
	const { __ } = wp.i18n;

	const copyStates = {
		synced: [ 'good', __( 'In sync', 'postferry' ) ],
		pending: [ 'busy', __( 'Sending', 'postferry' ) ],
		held: [ 'warn', __( 'Held until Postferry is on', 'postferry' ) ],
		retrying: [ 'warn', __( 'Retrying', 'postferry' ) ],
		failed: [ 'bad', __( 'Failed', 'postferry' ) ],
		waiting: [ 'warn', __( 'Waiting for related posts', 'postferry' ) ],
		not_sent: [ 'idle', __( 'Not sent', 'postferry' ) ],
		deleted: [ 'idle', __( 'Deleted there', 'postferry' ) ],
		unlinked: [ 'idle', __( 'Unlinked there', 'postferry' ) ],
	};

	/** Returns the address if it is http or https, and null otherwise. */
	function webUrl( address ) {
		try {
			const url = new URL( address );
			return [ 'http:', 'https:' ].includes( url.protocol ) ? url.href : null;
		} catch ( error ) {
			return null;
		}
	}

	/** Calls one of the plugin's admin routes. It rejects with a problem: code, message and remedy. */
	function request( route, data ) {
		return wp
			.apiFetch( { path: '/postferry-admin/v1/' + route, method: 'POST', data: data || {} } )
			.catch( ( error ) => {
				throw {
					code: error.code,
					message: error.message || __( 'This site did not answer.', 'postferry' ),
					remedy: error.data && error.data.remedy,
				};
			} );
	}

	/**
	 * Loads a route, and again after nextDelay( data, round ) milliseconds unless that is 0.
	 * Requests never overlap, and a hidden tab makes none after the first.
	 */
	function useRemote( route, args, nextDelay ) {
		const [ state, setState ] = useState( { data: null, problem: null } );
		const [ reloads, setReloads ] = useState( 0 );
		const seenReloads = useRef( 0 );
		const query = JSON.stringify( args );

		useEffect( () => {
			let timer;
			let stopped = false;
			const insist = reloads !== seenReloads.current;
			seenReloads.current = reloads;

			const later = ( delay, round ) => {
				if ( delay ) {
					timer = setTimeout( () => ( document.hidden ? later( delay, round ) : load( round ) ), delay );
				}
			};
			const load = ( round ) =>
				request( route, { ...args, insist: insist && round === 0 } ).then(
					( data ) => {
						if ( ! stopped ) {
							setState( { data, problem: null } );
							later( nextDelay ? nextDelay( data, round ) : 0, round + 1 );
						}
					},
					( problem ) => {
						if ( ! stopped ) {
							setState( ( { data } ) => ( { data, problem } ) );
							later( nextDelay ? 15000 : 0, round + 1 );
						}
					}
				);
			load( 0 );
			return () => {
				stopped = true;
				clearTimeout( timer );
			};
		}, [ route, query, reloads ] );

		return { ...state, reload: useCallback( () => setReloads( ( count ) => count + 1 ), [] ) };
	}

	/** Runs what a person asked for. run resolves to the answer, or to undefined after a problem. */
	function useAction() {
		const [ state, setState ] = useState( { busy: '', problem: null } );
		const run = ( route, data ) => {
			setState( { busy: route, problem: null } );
			return request( route, data ).then(
				( answer ) => {
					setState( { busy: '', problem: null } );
					return answer;
				},
				( problem ) => setState( { busy: '', problem } )
			);
		};
		return { ...state, run };
	}

	function Link( { href, children, label } ) {
		const url = webUrl( href );
		return url
			? el( 'a', { href: url, target: '_blank', rel: 'noopener noreferrer', 'aria-label': label }, children )
			: el( 'span', null, children );
	}

	function Badge( { tone, children } ) {
		return el( 'span', { className: 'postferry-badge is-' + tone }, children );
	}

	function Message( { kind, children } ) {
		return el(
			'div',
			{ className: 'postferry-message is-' + kind, role: kind === 'error' ? 'alert' : 'status' },
			children
		);
	}

	function Problem( { problem, title, kind = 'error', onRetry } ) {
		if ( ! problem ) {
			return null;
		}
		return el(
			Message,
			{ kind },
			title && el( 'p', null, el( 'strong', null, title ) ),
			el( 'p', null, problem.message ),
			problem.remedy && el( 'p', null, problem.remedy ),
			onRetry && el( 'p', null, el( Button, { variant: 'link', onClick: onRetry }, __( 'Try again', 'postferry' ) ) )
		);
	}

	/** A button in wp-admin's own style. While busy it keeps the focus, which a disabled one would lose. */
	function Button( { variant, busy, onClick, label, type = 'button', children } ) {
		const classes = {
			primary: 'button button-primary',
			link: 'button-link',
			destructive: 'button-link button-link-delete',
		};
		return el(
			'button',
			{
				type,
				className: ( classes[ variant ] || 'button' ) + ( busy ? ' disabled' : '' ),
				'aria-disabled': busy ? true : undefined,
				'aria-label': label,
				onClick: busy ? ( event ) => event.preventDefault() : onClick,
			},
			children
		);
	}

	function Loading( { children } ) {
		return el(
			'p',
			{ className: 'postferry-loading', role: 'status' },
			el( 'span', { className: 'spinner is-active' } ),
			children || __( 'Asking the hub…', 'postferry' )
		);
	}

	function Table( { className, columns, children } ) {
		return el(
			'div',
			{ className: 'postferry-scroll' },
			el(
				'table',
				{ className: 'widefat striped postferry-table ' + className },
				el( 'thead', null, el( 'tr', null, columns.map( ( name ) => el( 'th', { key: name, scope: 'col' }, name ) ) ) ),
				el( 'tbody', null, children )
			)
		);
	}

	function mount( id, Component ) {
		wp.domReady( () => {
			const node = document.getElementById( id );
			if ( ! node ) {
				return;
			}
			const app = el( Component, JSON.parse( node.dataset.props || '{}' ) );
			if ( wp.element.createRoot ) {
				wp.element.createRoot( node ).render( app );
			} else {
				wp.element.render( app, node );
			}
		} );
	}

	window.postferry = {
		Badge,
		Button,
		Link,
		Loading,
		Message,
		Problem,
		Table,
		copyState: ( state ) => copyStates[ state ] || [ 'idle', state ],
		mount,
		request,
		useAction,
		useRemote,
		webUrl,
	};
} )( window.wp );
