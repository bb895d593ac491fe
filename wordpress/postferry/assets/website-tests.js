/** Test connection, for one website or for many. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useRef, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Badge, Button, request } = postferry;

	/** Each test holds one of this site's PHP workers until the website answers. */
	const testsAtOnce = 2;

	/** @type {Postferry['useTests']} */
	function useTests() {
		const [ results, setResults ] = useState( /** @type {Tests['results']} */ ( {} ) );
		const [ round, setRound ] = useState( { total: 0, passed: 0, failed: /** @type {string[]} */ ( [] ), running: false } );
		const queue = useRef( /** @type {string[]} */ ( [] ) );

		/** @type {( site: string, brief: boolean ) => Promise<boolean>} */
		const test = async ( site, brief ) => {
			/** @param {TestResult} result */
			const show = ( result ) => setResults( ( earlier ) => ( { ...earlier, [ site ]: { ...result, brief } } ) );
			show( { busy: true } );
			/** @type {TestResult} */
			const result = await request( 'websites/test', { site } ).then(
				( report ) => ( { report, problem: report.problem } ),
				( problem ) => ( { problem } )
			);
			show( result );
			return ! result.problem;
		};
		const work = async () => {
			while ( queue.current.length ) {
				const [ site ] = queue.current.splice( 0, 1 );
				const works = await test( site, true );
				setRound( ( last ) => ( works ? { ...last, passed: last.passed + 1 } : { ...last, failed: [ ...last.failed, site ] } ) );
			}
		};
		/** @param {string[]} sites */
		const testAll = async ( sites ) => {
			queue.current = [ ...sites ];
			setResults( {} );
			setRound( { total: sites.length, passed: 0, failed: [], running: true } );
			await Promise.all( Array.from( { length: testsAtOnce }, work ) );
			setRound( ( last ) => ( { ...last, running: false } ) );
		};
		return { ...round, results, testAll, testOne: ( site ) => test( site, false ), stop: () => queue.current.splice( 0 ) };
	}

	/** @type {Postferry['TestAll']} */
	function TestAll( { tests, sites, isSearch, onStart } ) {
		const { total, passed, failed, running } = tests;
		const start = () => {
			onStart();
			tests.testAll( sites );
		};
		const label = isSearch ? __( 'Test all found', 'postferry' ) : __( 'Test all', 'postferry' );
		/* translators: 1: how many websites were tested, 2: how many are to be, 3: how many failed. */
		const progress = sprintf( __( 'Tested %1$d of %2$d. Failed: %3$d.', 'postferry' ), passed + failed.length, total, failed.length );
		const calmTone = running ? 'busy' : 'good';
		return el(
			Fragment,
			null,
			el( Button, { busy: ! running && ! sites.length, onClick: running ? tests.stop : start }, running ? __( 'Stop testing', 'postferry' ) : label ),
			el( 'span', { className: 'postferry-tested', role: 'status', 'aria-busy': running }, total > 0 && el( Badge, { tone: failed.length ? 'bad' : calmTone }, progress ) )
		);
	}

	Object.assign( postferry, { TestAll, useTests } );
} )( window.wp, window.postferry );
