// Draws the map's lines between the boxes that the hub has arranged and the browser has laid out.
( function () {
	'use strict';

	/**
	 * @typedef {{from: number, to: number, tone: string, branch?: boolean}} Line
	 * @typedef {[number, number]} Point
	 * @typedef {[Point, Point, Point, Point]} Curve A cubic one: its start, two controls and its end.
	 */

	const ARROW = 8;
	// The two lines of sites that send to each other run so far to either side of the middle.
	const APART = 6;
	// A dense map draws no more lines than this by itself. Its sites still show what is wrong.
	const MOST_TROUBLED = 24;

	/**
	 * @param {DOMRect} a    The source's box.
	 * @param {DOMRect} b    The target's box.
	 * @param {Line}    line
	 * @param {number}  side How far to keep from the middle.
	 * @return {Curve} The line's way.
	 */
	function route( a, b, line, side ) {
		const [ aMiddle, bMiddle ] = [ a, b ].map( ( box ) => box.top + box.height / 2 + side );
		if ( b.left >= a.right || a.left >= b.right ) {
			const [ start, end ] = b.left >= a.right ? [ a.right, b.left ] : [ a.left, b.right ];
			const half = ( start + end ) / 2;
			return [ [ start, aMiddle ], [ half, aMiddle ], [ half, bMiddle ], [ end, bMiddle ] ];
		}
		if ( line.branch ) {
			// On a narrow screen a child lies below its parent.
			const [ parent, child ] = a.top < b.top ? [ a, b ] : [ b, a ];
			const x = parent.left + 12 - side * 0.8;
			const y = child.top + Math.min( child.height / 2, 28 ) + side;
			/** @type {Curve} */
			const down = [ [ x, parent.bottom ], [ x, y ], [ x, y ], [ child.left, y ] ];
			return parent === a ? down : [ down[ 3 ], down[ 2 ], down[ 1 ], down[ 0 ] ];
		}
		const bulge = Math.max( a.right, b.right ) + Math.min( 26 + Math.abs( aMiddle - bMiddle ) / 10, innerWidth / 14, 52 );
		return [ [ a.right, aMiddle ], [ bulge, aMiddle ], [ bulge, bMiddle ], [ b.right, bMiddle ] ];
	}

	/**
	 * @param {string}                 name
	 * @param {Record<string, string>} attributes
	 * @return {SVGElement} A new element.
	 */
	function shape( name, attributes ) {
		const element = document.createElementNS( 'http://www.w3.org/2000/svg', name );
		Object.entries( attributes ).forEach( ( [ key, value ] ) => element.setAttribute( key, value ) );
		return element;
	}

	/**
	 * @param {Curve}  curve
	 * @param {string} tone
	 * @return {SVGElement} The curve, with a head at its end.
	 */
	function arrow( [ start, first, second, [ x, y ] ], tone ) {
		const angle = Math.atan2( y - second[ 1 ], x - second[ 0 ] );
		const neck = [ x - ARROW * Math.cos( angle ), y - ARROW * Math.sin( angle ) ];
		const group = shape( 'g', { class: tone } );
		group.append(
			shape( 'path', { d: `M${ start } C${ first } ${ second } ${ neck }` } ),
			shape( 'polygon', { points: `0,0 -${ ARROW + 1 },-4.5 -${ ARROW + 1 },4.5`, transform: `translate(${ x } ${ y }) rotate(${ ( angle * 180 ) / Math.PI })` } )
		);
		return group;
	}

	/** @param {HTMLElement} map */
	function attach( map ) {
		/** @type {Line[]} */
		const lines = JSON.parse( map.dataset.lines ?? '[]' );
		const joined = new Set( lines.map( ( line ) => `${ line.from } ${ line.to }` ) );
		const boxes = new Map( [ ...map.querySelectorAll( '[data-box]' ) ].map( ( box ) => [ Number( box.getAttribute( 'data-box' ) ), box ] ) );
		const isDense = map.classList.contains( 'dense' );
		const troubled = lines.filter( ( line ) => line.tone === 'bad' || line.tone === 'warn' ).slice( 0, MOST_TROUBLED );
		/** @type {number|undefined} In a dense map, the box whose lines to show. */
		let chosen;

		function draw() {
			const usual = isDense ? troubled : lines;
			const shown = chosen === undefined ? usual : lines.filter( ( line ) => line.from === chosen || line.to === chosen );
			const origin = map.getBoundingClientRect();
			/** @param {number} id */
			const place = ( id ) => {
				const box = boxes.get( id )?.getBoundingClientRect() ?? origin;
				return new DOMRect( box.x - origin.x, box.y - origin.y, box.width, box.height );
			};
			map.querySelector( '.lines' )?.replaceChildren( ...shown.map( ( line ) => {
				const side = joined.has( `${ line.to } ${ line.from }` ) ? Math.sign( line.from - line.to ) * APART : 0;
				return arrow( route( place( line.from ), place( line.to ), line, side ), line.tone );
			} ) );
			const related = new Set( [ chosen, ...shown.flatMap( ( line ) => [ line.from, line.to ] ) ] );
			boxes.forEach( ( box, id ) => box.classList.toggle( 'faded', chosen !== undefined && ! related.has( id ) ) );
		}

		/** @param {Event} event */
		function choose( event ) {
			const box = event.target instanceof Element && event.target.closest( '[data-box]' );
			if ( box ) {
				chosen = Number( box.getAttribute( 'data-box' ) );
				draw();
			}
		}

		function forget() {
			chosen = undefined;
			draw();
		}

		new ResizeObserver( draw ).observe( map );
		if ( isDense ) {
			map.addEventListener( 'pointerover', choose );
			map.addEventListener( 'focusin', choose );
			map.addEventListener( 'pointerleave', forget );
			map.addEventListener( 'focusout', forget );
		}
	}

	function attachAll() {
		document.querySelectorAll( '.map' ).forEach( ( map ) => map instanceof HTMLElement && attach( map ) );
	}

	document.addEventListener( 'refreshed', attachAll );
	attachAll();
} )();
