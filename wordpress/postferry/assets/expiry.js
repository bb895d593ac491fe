/** The part of the panel that sets a post's expiry and the ends of its terms. */
( function ( wp, postferry, settings ) {
	'use strict';

	const { createElement: el, Fragment } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, FormTokenField, SelectControl, TextControl } = wp.components;

	const plain = { __nextHasNoMarginBottom: true, __next40pxDefaultSize: true };
	const { actions, taxonomies, zone } = settings;
	/** @param {string} name */
	const slugsOf = ( name ) => ( taxonomies.find( ( taxonomy ) => taxonomy.name === name ) || { slugs: [] } ).slugs;
	/** @param {string} action */
	const takesTerms = ( action ) => action.endsWith( '_terms' );

	/**
	 * WordPress 6.1 does not tie a label to a control that has an ID of its own.
	 *
	 * @param {string} id
	 * @param {string} label
	 */
	const named = ( id, label ) => ( { id, label, 'aria-label': label } );

	/** @type {Component<{ value: string, onChange: ( taxonomy: string ) => void }>} */
	function Taxonomy( { value, onChange } ) {
		const options = taxonomies.map( ( { name, label } ) => ( { value: name, label } ) );
		return el( SelectControl, { ...plain, label: __( 'Taxonomy', 'postferry' ), options, value, onChange } );
	}

	/** @type {Component<{ value: Expiry, change: ( members: Partial<Expiry> ) => void }>} */
	function Action( { value, change } ) {
		const options = Object.entries( actions ).map( ( [ name, label ] ) => ( { value: name, label } ) );
		/** @param {string} action */
		const choose = ( action ) => change( takesTerms( action ) ? { action, taxonomy: value.taxonomy || taxonomies[ 0 ].name } : { action, taxonomy: '', terms: [] } );
		return el(
			Fragment,
			null,
			el( SelectControl, { ...plain, ...named( 'postferry-expiry-action', __( 'Then', 'postferry' ) ), options, value: value.action, onChange: choose } ),
			takesTerms( value.action ) && el( Taxonomy, { value: value.taxonomy, onChange: ( taxonomy ) => change( { taxonomy, terms: [] } ) } ),
			takesTerms( value.action ) &&
				el( FormTokenField, {
					...plain,
					label: __( 'Terms', 'postferry' ),
					value: value.terms,
					suggestions: slugsOf( value.taxonomy ),
					onChange: ( terms ) => change( { terms } ),
				} ),
			el( Button, { variant: 'link', onClick: () => change( { at: '' } ) }, __( 'Clear the expiry', 'postferry' ) )
		);
	}

	/** @type {Component<{ index: number, end: TermEnd, onChange: ( members: Partial<TermEnd> ) => void, onRemove: () => void }>} */
	function TermEnd( { index, end, onChange, onRemove } ) {
		const list = 'postferry-terms-' + index;
		return el(
			'div',
			{ className: 'postferry-term-end' },
			el( Taxonomy, { value: end.taxonomy, onChange: ( taxonomy ) => onChange( { taxonomy, term: '' } ) } ),
			el( TextControl, { ...plain, label: __( 'Term', 'postferry' ), list, value: end.term, onChange: ( term ) => onChange( { term } ) } ),
			el( 'datalist', { id: list }, slugsOf( end.taxonomy ).map( ( slug ) => el( 'option', { key: slug, value: slug } ) ) ),
			el( TextControl, { ...plain, type: 'datetime-local', label: __( 'Until', 'postferry' ), value: end.at, onChange: ( at ) => onChange( { at } ) } ),
			el( Button, { variant: 'link', onClick: onRemove }, __( 'Keep this term for good', 'postferry' ) )
		);
	}

	/** @type {PanelSection<Expiry>} */
	function Expiry( { value, onChange } ) {
		/** @param {Partial<Expiry>} members */
		const change = ( members ) => onChange( { ...value, ...members } );
		const { ends } = value;
		const atLabel = value.done && value.at ? __( 'Expired', 'postferry' ) : __( 'Expires', 'postferry' );
		/** @type {( end: TermEnd, index: number ) => React.ReactElement} */
		const row = ( end, index ) =>
			el( TermEnd, {
				key: index,
				index,
				end,
				onChange: ( members ) => change( { ends: ends.map( ( other ) => ( other === end ? { ...end, ...members } : other ) ) } ),
				onRemove: () => change( { ends: ends.filter( ( other ) => other !== end ) } ),
			} );
		const addEnd = () => change( { ends: [ ...ends, { taxonomy: taxonomies[ 0 ].name, term: '', at: '' } ] } );
		return el(
			'div',
			{ className: 'postferry-expiry' },
			el( TextControl, {
				...plain,
				...named( 'postferry-expiry-at', atLabel ),
				type: 'datetime-local',
				/* translators: %s: a time zone. */
				help: sprintf( __( 'On every site that holds the post. Time zone: %s.', 'postferry' ), zone ),
				value: value.at,
				onChange: ( at ) => change( { at, done: false } ),
			} ),
			value.at && el( Action, { value, change } ),
			ends.map( row ),
			taxonomies.length > 0 && el( Button, { variant: 'link', onClick: addEnd }, __( 'Add a term that expires', 'postferry' ) )
		);
	}

	postferry.addPanelSection( 'expiry', Expiry );
} )( window.wp, window.postferry, window.postferryExpiry );
