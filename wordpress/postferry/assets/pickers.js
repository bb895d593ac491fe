/** Rows that pick terms, types and fields from a list. Typing is left for what the list cannot offer. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, Fragment, useEffect, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Row, Select } = postferry;

	/** No slug or key has spaces around it. */
	const other = ' other ';
	const searchDelay = 250;

	/**
	 * Loads what a source offers. The labels of earlier searches are kept, since what was picked from them still needs one.
	 *
	 * @param {OptionSource} source
	 */
	function useOptions( source ) {
		const [ search, setSearch ] = useState( '' );
		const [ state, setState ] = useState( { options: /** @type {[ string, string ][]} */ ( [] ), labels: new Map(), isLong: false, failed: false } );
		useEffect( () => {
			let isCurrent = true;
			const load = () =>
				source.load( search ).then(
					( { options, more } ) =>
						isCurrent && setState( ( last ) => ( { options, labels: new Map( [ ...last.labels, ...options ] ), isLong: last.isLong || !! more, failed: false } ) ),
					() => isCurrent && setState( ( last ) => ( { ...last, options: [], failed: true } ) )
				);
			const timer = setTimeout( load, searchDelay );
			return () => {
				isCurrent = false;
				clearTimeout( timer );
			};
		}, [ source.name, search ] );
		/** @type {( value: string ) => string} */
		const labelOf = ( value ) => state.labels.get( value ) || value;
		return { ...state, search, setSearch, labelOf };
	}

	/** @type {Component<{ id: string, label: string, prompt: string, list: ReturnType<typeof useOptions>, value?: string, hidden?: string[], onPick: ( value: string ) => void }>} */
	function Picker( { id, label, prompt, list, value = '', hidden = [], onPick } ) {
		const [ typing, setTyping ] = useState( false );
		const offered = list.options.filter( ( [ option ] ) => ! hidden.includes( option ) );
		const present = value && ! offered.some( ( [ option ] ) => option === value ) ? [ [ value, list.labelOf( value ) ] ] : [];
		/** @param {string} picked */
		const pick = ( picked ) => {
			setTyping( picked === other );
			if ( picked !== other ) {
				onPick( picked );
			}
		};
		/** @param {React.KeyboardEvent<HTMLInputElement>} event */
		const finishOnEnter = ( event ) => {
			if ( event.key === 'Enter' ) {
				event.preventDefault();
				document.getElementById( id )?.focus();
			}
		};
		return el(
			'span',
			{ className: 'postferry-picker' },
			list.isLong &&
				el( postferry.Search, {
					/* translators: %s: what a list holds. */
					label: sprintf( __( 'Search: %s', 'postferry' ), label ),
					placeholder: __( 'Search', 'postferry' ),
					value: list.search,
					onChange: list.setSearch,
				} ),
			el( Select, {
				id,
				'aria-label': label,
				all: prompt,
				options: [ ...present, ...offered, [ other, list.failed ? __( 'The list is not available. Type one…', 'postferry' ) : __( 'Another…', 'postferry' ) ] ],
				value: typing ? other : value,
				onChange: pick,
			} ),
			typing &&
				el( 'input', {
					type: 'text',
					id: id + '-typed',
					spellCheck: false,
					/* translators: %s: what is being chosen. */
					'aria-label': sprintf( __( 'Slug or key: %s', 'postferry' ), label ),
					placeholder: __( 'Its slug or key', 'postferry' ),
					onKeyDown: finishOnEnter,
					onBlur: ( event ) => event.target.value.trim() && pick( event.target.value.trim() ),
				} )
		);
	}

	/** @type {Component<{ text: string, onRemove: () => void }>} */
	function Chip( { text, onRemove } ) {
		/* translators: %s: something that was picked. */
		const label = sprintf( __( 'Remove %s', 'postferry' ), text );
		return el( 'span', { className: 'postferry-chip' }, text, el( Button, { variant: 'link', label, onClick: onRemove }, '×' ) );
	}

	/** @type {Postferry['PickRow']} */
	function PickRow( { name, label, help, prompt, source, value, onChange } ) {
		const id = 'postferry-' + name;
		return el( Row, { id, label, help }, el( Picker, { id, label, prompt, list: useOptions( source ), value, onPick: onChange } ) );
	}

	/** @type {Postferry['PickManyRow']} */
	function PickManyRow( { name, label, help, source, value = [], onChange } ) {
		const id = 'postferry-' + name;
		const list = useOptions( source );
		/** @param {string} picked */
		const without = ( picked ) => value.filter( ( kept ) => kept !== picked );
		return el(
			Row,
			{ id, label, help },
			el( Picker, { id, label, prompt: __( 'Add…', 'postferry' ), list, hidden: value, onPick: ( picked ) => picked && onChange( [ ...without( picked ), picked ] ) } ),
			value.map( ( picked ) => el( Chip, { key: picked, text: list.labelOf( picked ), onRemove: () => onChange( without( picked ) ) } ) )
		);
	}

	/**
	 * Pairs things here with things on the other website. A pair is added once both of its sides are picked.
	 *
	 * @type {Postferry['PickPairsRow']}
	 */
	function PickPairsRow( { name, label, help, here, there, value = {}, onChange } ) {
		const id = 'postferry-' + name;
		const lists = { here: useOptions( here ), there: useOptions( there ) };
		const [ pair, setPair ] = useState( { here: '', there: '' } );
		/** @type {( side: 'here' | 'there', prompt: string ) => React.ReactElement} */
		const picker = ( side, prompt ) =>
			el( Picker, {
				id: `${ id }-${ side }`,
				label: `${ label }: ${ prompt }`,
				prompt,
				list: lists[ side ],
				value: pair[ side ],
				onPick: ( picked ) => {
					const next = { ...pair, [ side ]: picked };
					const isWhole = next.here && next.there;
					setPair( isWhole ? { here: '', there: '' } : next );
					if ( isWhole ) {
						onChange( { ...value, [ next.here ]: next.there } );
					}
				},
			} );
		const pairs = Object.entries( value );
		/** @param {[ string, string ]} entry */
		const chip = ( [ from, to ] ) =>
			el( Chip, {
				key: from,
				text: `${ lists.here.labelOf( from ) } → ${ lists.there.labelOf( to ) }`,
				onRemove: () => onChange( Object.fromEntries( pairs.filter( ( [ kept ] ) => kept !== from ) ) ),
			} );
		return el(
			Row,
			{ label, help },
			el( Fragment, null, picker( 'here', __( 'On this site…', 'postferry' ) ), picker( 'there', __( 'On the other site…', 'postferry' ) ) ),
			pairs.length > 0 && el( 'div', null, pairs.map( chip ) )
		);
	}

	Object.assign( postferry, { PickManyRow, PickPairsRow, PickRow } );
} )( window.wp, window.postferry );
