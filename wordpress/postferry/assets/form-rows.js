/** The rows of a form, as wp-admin's own settings have them. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, useState } = wp.element;
	const { Select } = postferry;

	/** @type {Postferry['FormTable']} */
	function FormTable( { children } ) {
		return el( 'table', { className: 'form-table', role: 'presentation' }, el( 'tbody', null, children ) );
	}

	/** @type {Postferry['Row']} */
	function Row( { id, label, help, children } ) {
		return el(
			'tr',
			null,
			el( 'th', { scope: 'row' }, id ? el( 'label', { htmlFor: id }, label ) : label ),
			el( 'td', null, children, help && el( 'p', { className: 'description', id: id && id + '-help' }, help ) )
		);
	}

	/** @type {Postferry['TextRow']} */
	function TextRow( { name, label, help, value, onChange, ...attributes } ) {
		const id = 'postferry-' + name;
		return el(
			Row,
			{ id, label, help },
			el( 'input', {
				id,
				type: 'text',
				className: 'regular-text',
				spellCheck: false,
				'aria-describedby': help && id + '-help',
				value: value || '',
				onChange: ( event ) => onChange( event.target.value ),
				...attributes,
			} )
		);
	}

	/** @type {Postferry['LinesRow']} */
	function LinesRow( { name, label, help, value, onChange } ) {
		const id = 'postferry-' + name;
		/** @param {React.ChangeEvent<HTMLTextAreaElement>} event */
		const change = ( event ) => onChange( event.target.value );
		const attributes = { id, className: 'regular-text code', rows: 2, spellCheck: false, autoComplete: 'off', 'aria-describedby': help && id + '-help' };
		return el( Row, { id, label, help }, el( 'textarea', { ...attributes, value, onChange: change } ) );
	}

	/** @type {Postferry['SelectRow']} */
	function SelectRow( { name, label, help, options, value = '', onChange } ) {
		const id = 'postferry-' + name;
		const offered = { ...options, [ value ]: options[ value ] || value };
		return el( Row, { id, label, help }, el( Select, { id, value, 'aria-describedby': help && id + '-help', options: Object.entries( offered ), onChange } ) );
	}

	/**
	 * Checkboxes. A value that this site does not offer still gets one, so that it is not dropped unseen.
	 *
	 * @type {Postferry['ChecksRow']}
	 */
	function ChecksRow( { name, label, help, options, value = [], onChange } ) {
		const [ offered ] = useState( () => [ ...new Set( [ ...Object.keys( options ), ...value ] ) ] );
		/** @type {( option: string, on: boolean ) => void} */
		const toggle = ( option, on ) => onChange( on ? [ ...value, option ] : value.filter( ( other ) => other !== option ) );
		return el(
			Row,
			{ label },
			el(
				'fieldset',
				{ className: 'postferry-checks' },
				el( 'legend', { className: 'screen-reader-text' }, label ),
				offered.map( ( option ) =>
					el(
						'label',
						{ key: option },
						el( 'input', {
							type: 'checkbox',
							name,
							value: option,
							checked: value.includes( option ),
							onChange: ( event ) => toggle( option, event.target.checked ),
						} ),
						' ',
						options[ option ] || option
					)
				),
				help && el( 'p', { className: 'description' }, help )
			)
		);
	}

	Object.assign( postferry, { ChecksRow, FormTable, LinesRow, Row, SelectRow, TextRow } );
} )( window.wp, window.postferry );
