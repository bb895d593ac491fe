/** Shows the panel in the block editor, where its fields are REST fields of the post. */
( function ( wp, postferry, settings ) {
	'use strict';

	const { createElement: el, Fragment, useEffect, useRef, useState } = wp.element;
	const { __ } = wp.i18n;
	const { useDispatch, useSelect } = wp.data;
	// WordPress 6.6 moved the slots from one package to the other.
	const { PluginDocumentSettingPanel, PluginPrePublishPanel } = wp.editor.PluginDocumentSettingPanel ? wp.editor : wp.editPost;

	const names = /** @type {( keyof PanelValues )[]} */ ( Object.keys( settings.values ) );

	function useSaves() {
		const saving = useSelect( ( select ) => select( 'core/editor' ).isSavingPost() || select( 'core/edit-post' ).isSavingMetaBoxes(), [] );
		const [ saves, setSaves ] = useState( 0 );
		const wasSaving = useRef( false );
		useEffect( () => {
			if ( wasSaving.current && ! saving ) {
				setSaves( ( count ) => count + 1 );
			}
			wasSaving.current = saving;
		}, [ saving ] );
		return saves;
	}

	function Slots() {
		const { editPost } = useDispatch( 'core/editor' );
		const saves = useSaves();
		const { id, isNew, ...edited } = useSelect( ( select ) => {
			const editor = select( 'core/editor' );
			const fields = names.map( ( name ) => [ name, editor.getEditedPostAttribute( 'postferry_' + name ) ] );
			return {
				.../** @type {Partial<PanelValues>} */ ( Object.fromEntries( fields.filter( ( [ , value ] ) => value !== undefined ) ) ),
				id: editor.getCurrentPostId(),
				isNew: editor.isEditedPostNew(),
			};
		}, [] );

		// The editor can move on to a template or a pattern without loading a page.
		if ( id !== settings.post ) {
			return null;
		}
		const panel = el( postferry.Panel, {
			post: { id, isNew },
			saves,
			settings,
			values: { ...settings.values, ...edited },
			onChange: ( name, value ) => editPost( { [ 'postferry_' + name ]: value } ),
		} );
		const title = __( 'Postferry', 'postferry' );
		return el(
			Fragment,
			null,
			el( PluginDocumentSettingPanel, { name: 'panel', title }, panel ),
			settings.targets.length > 0 && el( PluginPrePublishPanel, { title, initialOpen: true }, panel )
		);
	}

	wp.domReady( () => wp.plugins.registerPlugin( 'postferry', { render: Slots, icon: null } ) );
} )( window.wp, window.postferry, window.postferryPanel );
