/** The form that adds a website or edits one. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, useEffect, useRef, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { Button, Buttons, Connection, FormTable, Loading, MainRules, MoreRules, Select, TextRow, useAction } = postferry;

	/** @typedef {{ draft: WebsiteDraft, change: ( members: Partial<WebsiteDraft> ) => void }} DraftProps */

	/** @type {Omit<WebsiteDraft, 'password'>} */
	const newWebsite = {
		site: '',
		url: '',
		username: '',
		routes: [ { post_types: [ 'post' ], statuses: [ 'publish', 'future' ] } ],
	};

	/** @param {Website | null} website */
	function passwordHelp( website ) {
		if ( ! website ) {
			return __( 'Create one on that site, under Users › Profile › Application Passwords. The hub keeps it; this site does not.', 'postferry' );
		}
		return website.own_credentials
			? __( 'Leave empty to keep the present one.', 'postferry' )
			: __( 'Someone else connected this website. Its user name and password are needed only to send it more than before, or to change how posts arrive.', 'postferry' );
	}

	/** @type {Component<DraftProps & { website: Website | null }>} */
	function Credentials( { website, draft, change } ) {
		/** @type {( name: 'url' | 'username' | 'password' ) => Omit<RowProps<string>, 'label'> & InputAttributes} */
		const field = ( name ) => ( { name, value: draft[ name ], required: ! website, onChange: ( value ) => change( { [ name ]: value } ) } );
		return el(
			FormTable,
			null,
			el( TextRow, { ...field( 'url' ), label: __( 'Website address (URL)', 'postferry' ), inputMode: 'url', placeholder: 'https://example.org', readOnly: !! website } ),
			el( TextRow, { ...field( 'username' ), label: __( 'User name', 'postferry' ), autoComplete: 'off' } ),
			el( TextRow, {
				...field( 'password' ),
				label: __( 'Application Password', 'postferry' ),
				type: 'password',
				autoComplete: 'new-password',
				help: passwordHelp( website ),
			} )
		);
	}

	/** @type {Component<DraftProps>} */
	function WithoutPlugin( { draft, change } ) {
		/** @param {React.ChangeEvent<HTMLInputElement>} event */
		const onChange = ( event ) => change( { without_plugin: event.target.checked } );
		return el(
			'p',
			null,
			el(
				'label',
				null,
				el( 'input', { type: 'checkbox', name: 'without_plugin', checked: !! draft.without_plugin, onChange } ),
				__( 'That website cannot install Postferry. Less will arrive there; “Test connection” lists what.', 'postferry' )
			)
		);
	}

	/**
	 * A configuration file can give one website several routes, for different post types.
	 *
	 * @type {Component<{ routes: Route[], shown: number, onChange: ( index: number ) => void }>}
	 */
	function RoutePicker( { routes, shown, onChange } ) {
		return el(
			Buttons,
			null,
			el( 'label', { htmlFor: 'postferry-route' }, __( 'This website has several sets of rules. Show those for:', 'postferry' ) ),
			el( Select, {
				id: 'postferry-route',
				options: routes.map( ( route, index ) => [ index, ( route.post_types || [] ).join( ', ' ) ] ),
				value: shown,
				onChange: ( index ) => onChange( Number( index ) ),
			} )
		);
	}

	/** @type {Postferry['WebsiteForm']} */
	function WebsiteForm( { website, choices, onSaved, onCancel } ) {
		const { site, url, username, routes } = website || newWebsite;
		const [ draft, setDraft ] = useState( { site, url, username: username || '', routes, password: '' } );
		const [ shown, setShown ] = useState( 0 );
		const [ report, setReport ] = useState( /** @type {SiteReport | null | undefined} */ ( null ) );
		const action = useAction();
		const form = useRef( /** @type {HTMLFormElement | null} */ ( null ) );
		useEffect( () => form.current?.querySelector( 'h3' )?.focus(), [] );

		/** @param {Partial<WebsiteDraft>} members */
		const change = ( members ) => setDraft( ( earlier ) => ( { ...earlier, ...members } ) );
		/** @param {'websites/test' | 'websites/save'} route */
		const send = ( route ) => {
			setReport( null );
			return action.run( route, draft );
		};
		const test = () => form.current?.reportValidity() && send( 'websites/test' ).then( setReport );
		/** @param {React.FormEvent} event */
		const save = ( event ) => {
			event.preventDefault();
			send( 'websites/save' ).then( ( answer ) => answer && onSaved( answer ) );
		};
		/** @type {RulesProps} */
		const rules = {
			route: draft.routes[ shown ],
			choices,
			onChange: ( changed ) => change( { routes: draft.routes.map( ( route, index ) => ( index === shown ? changed : route ) ) } ),
		};
		/* translators: %s: a website's name. */
		const title = website ? sprintf( __( 'Edit %s', 'postferry' ), site ) : __( 'Add a website', 'postferry' );

		return el(
			'form',
			{ className: 'postferry-form', ref: form, onSubmit: save, 'aria-label': title },
			el( 'h3', { tabIndex: -1 }, title ),
			el( Credentials, { website, draft, change } ),
			! website && el( WithoutPlugin, { draft, change } ),
			draft.routes.length > 1 && el( RoutePicker, { routes: draft.routes, shown, onChange: setShown } ),
			el( MainRules, { ...rules, key: 'main' + shown } ),
			el( MoreRules, { ...rules, key: 'more' + shown } ),
			el( Connection, { report, problem: action.problem } ),
			action.busy && el( Loading, null, __( 'The hub is calling the website…', 'postferry' ) ),
			el(
				Buttons,
				null,
				el( Button, { variant: 'primary', type: 'submit', busy: action.busy }, website ? __( 'Save changes', 'postferry' ) : __( 'Add website', 'postferry' ) ),
				el( Button, { busy: action.busy, onClick: test }, __( 'Test connection', 'postferry' ) ),
				el( Button, { variant: 'link', onClick: onCancel }, __( 'Cancel', 'postferry' ) )
			)
		);
	}

	Object.assign( postferry, { WebsiteForm } );
} )( window.wp, window.postferry );
