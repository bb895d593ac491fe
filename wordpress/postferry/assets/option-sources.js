/** What the pickers offer: this site's terms and fields, and what another website shows any visitor. */
( function ( postferry ) {
	'use strict';

	const { request, webUrl } = postferry;
	const pageSize = 100;

	/** @type {Map<string, Promise<unknown>>} */
	const answers = new Map();

	/**
	 * Several rows offer the same list, and share one request for it.
	 *
	 * @template Answer
	 * @param {string} key
	 * @param {() => Promise<Answer>} ask
	 * @return {Promise<Answer>}
	 */
	function once( key, ask ) {
		if ( ! answers.has( key ) ) {
			const answer = ask();
			answers.set( key, answer );
			answer.catch( () => answers.delete( key ) );
		}
		return /** @type {Promise<Answer>} */ ( answers.get( key ) );
	}

	/** @type {( name: string, load: OptionSource['load'] ) => OptionSource} */
	const source = ( name, load ) => ( { name, load: ( search ) => once( JSON.stringify( [ name, search ] ), () => load( search ) ) } );

	/**
	 * Reads another website's REST API as a visitor. It goes from the browser, so it lends nobody the hub's rights.
	 *
	 * @type {<Answer>( address: string, route: string, query?: Record<string, string> ) => Promise<Answer>}
	 */
	async function visit( address, route, query ) {
		const home = webUrl( address.includes( '://' ) ? address.trim() : 'https://' + address.trim() );
		if ( ! home ) {
			throw new Error( 'There is no address.' );
		}
		const url = home.replace( /[?#].*|\/wp-admin(\/.*)?$/, '' ).replace( /\/$/, '' ) + '/?' + new URLSearchParams( { rest_route: route, ...query } );
		return once( url, async () => {
			const response = await fetch( url, { credentials: 'omit', referrerPolicy: 'no-referrer' } );
			return response.ok ? response.json() : Promise.reject( new Error( response.statusText ) );
		} );
	}

	/** @typedef {{ slug: string, name: string, rest_base: string, rest_namespace?: string }} Described */

	/** @param {Described[]} things */
	const optionsOf = ( things ) => things.map( ( { slug, name } ) => /** @type {[ string, string ]} */ ( [ String( slug ), window.wp.htmlEntities.decodeEntities( String( name ) ) ] ) );

	/** @type {Postferry['sources']} */
	const sources = {
		terms: ( taxonomy ) => source( 'terms ' + taxonomy, ( search ) => request( 'choices/terms', { taxonomy, search } ) ),
		fields: () => source( 'fields', () => request( 'choices/fields', {} ) ),
		termsOn: ( address, taxonomy ) =>
			source( `terms ${ taxonomy } ${ address }`, async ( search ) => {
				/** @type {Record<string, Described>} */
				const { [ taxonomy ]: known } = await visit( address, '/wp/v2/taxonomies' );
				/** @type {Described[]} */
				const terms = await visit( address, `/${ known.rest_namespace || 'wp/v2' }/${ known.rest_base }`, { search, per_page: String( pageSize ), _fields: 'slug,name' } );
				return { options: optionsOf( terms ), more: terms.length === pageSize };
			} ),
		typesOn: ( address ) =>
			source( 'types ' + address, async () => {
				/** @type {Record<string, Described>} */
				const types = await visit( address, '/wp/v2/types' );
				return { options: optionsOf( Object.values( types ) ).filter( ( [ type ] ) => ! /^(wp_|attachment$|nav_menu_item$)/.test( type ) ) };
			} ),
	};

	Object.assign( postferry, { sources } );
} )( window.postferry );
