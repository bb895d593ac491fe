// Draws the map's lines between the boxes that the hub has arranged and the browser has laid out.
( function () {
	'use strict';

	/**
	 * @typedef {{from: number, to: number, tone: string, branch?: boolean, bothWays?: boolean}} Line
	 * @typedef {[number, number]} Point
	 * @typedef {[Point, Point, Point, Point]} Curve A cubic one: its start, two controls and its end.
	 * @typedef {{box: DOMRect, shift: number}} End A line's end lies so far below the middle of its box's side.
	 */

	const ARROW = 8;
	// The ends on one side of a box keep this far apart, where there is room.
	const APART = 14;
	// A dense map draws no more lines than this by itself. Its sites still show what is wrong.
	const MOST_TROUBLED = 24;

	/**
	 * @param {Line[]} lines
	 * @return {Line[]} The same, with one line for two that go opposite ways in the same state.
	 */
	function pairUp( lines ) {
		const keys = new Set( lines.map( ( line ) => `${ line.from } ${ line.to } ${ line.tone }` ) );
		return lines
			.map( ( line ) => ( { ...line, bothWays: keys.has( `${ line.to } ${ line.from } ${ line.tone }` ) } ) )
			.filter( ( line ) => ! line.bothWays || line.from < line.to );
	}

	/**
	 * Spreads the ends along the sides of their boxes, in the order of where they lead, so that they do not cross there.
	 *
	 * @param {Line[]}                  lines
	 * @param {(id: number) => DOMRect} place
	 * @return {[End, End][]} Each line's start and end.
	 */
	function endsOf( lines, place ) {
		/** @type {Map<string, (End & {towards: number})[]>} */
		const sides = new Map();
		/** @type {(id: number, other: number, line: Line) => End} */
		const endAt = ( id, other, line ) => {
			const [ box, far ] = [ place( id ), place( other ) ];
			const isLeft = far.right <= box.left || ( line.branch && far.left < box.left );
			const end = { box, shift: 0, towards: far.top + far.height / 2 };
			sides.set( `${ id } ${ !! isLeft }`, [ ...( sides.get( `${ id } ${ !! isLeft }` ) ?? [] ), end ] );
			return end;
		};
		const ends = lines.map( ( line ) => /** @type {[End, End]} */ ( [ endAt( line.from, line.to, line ), endAt( line.to, line.from, line ) ] ) );
		for ( const side of sides.values() ) {
			const step = Math.min( APART, ( side[ 0 ].box.height - ARROW ) / side.length );
			side.sort( ( a, b ) => a.towards - b.towards ).forEach( ( end, i ) => ( end.shift = ( i - ( side.length - 1 ) / 2 ) * step ) );
		}
		return ends;
	}

	/**
	 * @param {End}  from
	 * @param {End}  to
	 * @param {Line} line
	 * @return {Curve} The line's way.
	 */
	function route( from, to, line ) {
		const [ a, b ] = [ from.box, to.box ];
		const [ aY, bY ] = [ from, to ].map( ( { box, shift } ) => box.top + box.height / 2 + shift );
		if ( b.left >= a.right || a.left >= b.right ) {
			const [ start, end ] = b.left >= a.right ? [ a.right, b.left ] : [ a.left, b.right ];
			const half = ( start + end ) / 2;
			return [ [ start, aY ], [ half, aY ], [ half, bY ], [ end, bY ] ];
		}
		if ( line.branch ) {
			// On a narrow screen a child lies below its parent.
			const [ parent, child ] = a.top < b.top ? [ from, to ] : [ to, from ];
			const x = parent.box.left + 11 - parent.shift / 2;
			const y = child.box.top + Math.min( child.box.height / 2, 28 ) + child.shift;
			/** @type {Curve} */
			const down = [ [ x, parent.box.bottom ], [ x, y ], [ x, y ], [ child.box.left, y ] ];
			return parent === from ? down : [ down[ 3 ], down[ 2 ], down[ 1 ], down[ 0 ] ];
		}
		const bulge = Math.max( a.right, b.right ) + Math.min( 26 + Math.abs( aY - bY ) / 10, innerWidth / 14, 44 );
		return [ [ a.right, aY ], [ bulge, aY ], [ bulge, bY ], [ b.right, bY ] ];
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
	 * @param {Curve} curve
	 * @param {Line}  line
	 * @return {SVGElement} The curve, with a head at each end that posts flow to.
	 */
	function arrow( [ start, first, second, end ], line ) {
		const group = shape( 'g', { class: line.tone } );
		/** @type {(behind: Point, tip: Point) => Point} Adds a head, and returns where the curve meets it. */
		const addHead = ( behind, [ x, y ] ) => {
			const angle = Math.atan2( y - behind[ 1 ], x - behind[ 0 ] );
			group.append( shape( 'polygon', { points: `0,0 -${ ARROW + 1 },-4.5 -${ ARROW + 1 },4.5`, transform: `translate(${ x } ${ y }) rotate(${ ( angle * 180 ) / Math.PI })` } ) );
			return [ x - ARROW * Math.cos( angle ), y - ARROW * Math.sin( angle ) ];
		};
		group.append( shape( 'path', { d: `M${ line.bothWays ? addHead( first, start ) : start } C${ first } ${ second } ${ addHead( second, end ) }` } ) );
		return group;
	}

	/** @param {HTMLElement} map */
	function attach( map ) {
		const lines = pairUp( JSON.parse( map.dataset.lines ?? '[]' ) );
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
			const arrows = endsOf( shown, place ).map( ( [ from, to ], i ) => arrow( route( from, to, shown[ i ] ), shown[ i ] ) );
			map.querySelector( '.lines' )?.replaceChildren( ...arrows );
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
