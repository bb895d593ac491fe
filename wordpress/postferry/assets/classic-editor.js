/** Shows the panel in the classic editor's meta box. Only the fields that were changed go with the form. */
( function ( wp, postferry, settings ) {
	'use strict';

	const { createElement: el, Fragment, useState } = wp.element;

	function MetaBox() {
		const [ edits, setEdits ] = useState( {} );
		return el(
			Fragment,
			null,
			el( postferry.Panel, {
				post: { id: settings.post, isNew: settings.isNew },
				saves: 0,
				settings,
				values: { ...settings.values, ...edits },
				onChange: ( name, value ) => setEdits( ( earlier ) => ( { ...earlier, [ name ]: value } ) ),
			} ),
			el( 'input', { type: 'hidden', name: 'postferry_fields', value: JSON.stringify( edits ) } )
		);
	}

	postferry.mount( 'postferry-meta-box', MetaBox );
} )( window.wp, window.postferry, window.postferryPanel );
