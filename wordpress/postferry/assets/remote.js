/** How the screens ask the site, and through it the hub. */
( function ( wp ) {
	'use strict';

	const { useCallback, useEffect, useRef, useState } = wp.element;
	const { __ } = wp.i18n;

	/**
	 * Calls one of the plugin's admin routes. It rejects with a problem: code, message and remedy.
	 *
	 * @type {Postferry['request']}
	 */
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
	 *
	 * @type {Postferry['useRemote']}
	 */
	function useRemote( route, args, nextDelay ) {
		const [ state, setState ] = useState( /** @type {{ data: RouteAnswer<typeof route> | null, problem: Problem | null }} */ ( { data: null, problem: null } ) );
		const [ reloads, setReloads ] = useState( 0 );
		const seenReloads = useRef( 0 );
		const query = JSON.stringify( args );

		useEffect( () => {
			/** @type {number | undefined} */
			let timer;
			let stopped = false;
			const insist = reloads !== seenReloads.current;
			seenReloads.current = reloads;

			/** @type {( delay: number, round: number ) => void} */
			const later = ( delay, round ) => {
				if ( delay ) {
					timer = setTimeout( () => ( document.hidden ? later( delay, round ) : load( round ) ), delay );
				}
			};
			/** @type {( round: number ) => Promise<void>} */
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

	/**
	 * Runs what a person asked for. run resolves to the answer, or to undefined after a problem.
	 *
	 * @type {Postferry['useAction']}
	 */
	function useAction() {
		const [ state, setState ] = useState( { busy: '', problem: /** @type {Problem | null} */ ( null ) } );
		/** @type {ReturnType<Postferry['useAction']>['run']} */
		const run = ( route, data ) => {
			setState( { busy: route, problem: null } );
			return request( route, data ).then(
				( answer ) => {
					setState( { busy: '', problem: null } );
					return answer;
				},
				( problem ) => {
					setState( { busy: '', problem } );
					return undefined;
				}
			);
		};
		return { ...state, run };
	}

	// The scripts that follow add the rest.
	window.postferry = /** @type {Postferry} */ ( { request, useAction, useRemote } );
} )( window.wp );
