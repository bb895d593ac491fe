/** The form that adds a website or edits one. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, useEffect, useRef, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { ApprovalObstacle, Button, Buttons, Connection, FormTable, LinesRow, Loading, MainRules, Message, MoreRules, Select, TextRow, askApproval, useAction } = postferry;

	/** @typedef {{ draft: WebsiteDraft, change: ( members: Partial<WebsiteDraft> ) => void }} DraftProps */

	/** @type {Omit<WebsiteDraft, 'password'>} */
	const newWebsite = {
		site: '',
		url: '',
		username: '',
		routes: [ { post_types: [ 'post' ], statuses: [ 'publish', 'future' ], canonical: true, local_edits: 'keep' } ],
	};

	/** @param {Website | null} website */
	function passwordHelp( website ) {
		if ( ! website ) {
			return __( 'Leave both empty to approve the connection on that site. Or paste a password from its Users › Profile. The hub keeps it; this site does not.', 'postferry' );
		}
		return website.own_credentials
			? __( 'Leave empty to keep the present one.', 'postferry' )
			: __( 'Someone else connected this website. Its user name and password are needed only to send it more than before, or to change how posts arrive.', 'postferry' );
	}

	/** @type {Component<DraftProps & { website: Website | null }>} */
	function Credentials( { website, draft, change } ) {
		/** @type {( name: 'url' | 'username' | 'password' ) => Omit<RowProps<string>, 'label'> & InputAttributes} */
		const field = ( name ) => ( { name, value: draft[ name ], required: name === 'url', onChange: ( value ) => change( { [ name ]: value } ) } );
		return el(
			FormTable,
			null,
			el( TextRow, { ...field( 'url' ), label: __( 'Website address (URL)', 'postferry' ), inputMode: 'url', placeholder: 'https://example.org', readOnly: !! website } ),
			! website &&
				el( TextRow, {
					name: 'name',
					value: draft.name,
					// A hub that is older than the plugin refuses a name, so none is sent unless one was typed.
					onChange: ( name ) => change( { name: name.replace( /\s/g, '-' ) || undefined } ),
					label: __( 'Name', 'postferry' ),
					pattern: '[A-Za-z0-9][A-Za-z0-9_.\\-]{0,62}',
					help: __( 'What editors see, such as city-desk: letters from A to Z, digits and dashes. It cannot be changed later. Leave empty to take it from the address.', 'postferry' ),
				} ),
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

	/** @typedef {{ server_username: string, server_password: string, headers: string }} TypedAccess */

	/**
	 * What the website's web server or proxy asks for. The hub keeps it with the Application Password, so a new one replaces both.
	 *
	 * @type {Component<{ website: Website | null, access: TypedAccess, onChange: ( access: TypedAccess ) => void }>}
	 */
	function ServerAccess( { website, access, onChange } ) {
		/** @type {( name: keyof TypedAccess ) => Omit<RowProps<string>, 'label'>} */
		const field = ( name ) => ( { name, value: access[ name ], onChange: ( value ) => onChange( { ...access, [ name ]: value } ) } );
		return el(
			'details',
			{ className: 'postferry-access' },
			el( 'summary', null, __( 'Server access', 'postferry' ) ),
			el(
				'p',
				{ className: 'description' },
				__( 'Only for a website whose web server or proxy asks for a login or a header before WordPress is reached.', 'postferry' ),
				website && ' ' + __( 'Give these together with the Application Password, whenever either changes.', 'postferry' )
			),
			el(
				FormTable,
				null,
				el( TextRow, { ...field( 'server_username' ), label: __( 'Server’s user name', 'postferry' ), autoComplete: 'off' } ),
				el( TextRow, { ...field( 'server_password' ), label: __( 'Server’s password', 'postferry' ), type: 'password', autoComplete: 'new-password' } ),
				el( LinesRow, { ...field( 'headers' ), label: __( 'Headers', 'postferry' ), help: __( 'One on each line, such as X-Access-Key: 1234', 'postferry' ) } )
			)
		);
	}

	/**
	 * Turns what was typed under "Server access" into members of a request. The hub checks them.
	 *
	 * @param {TypedAccess} typed
	 */
	function accessMembers( typed ) {
		const login = { username: typed.server_username.trim(), password: typed.server_password };
		const headers = typed.headers
			.split( '\n' )
			.filter( ( line ) => line.trim() )
			.map( ( line ) => {
				const [ name, ...value ] = line.split( ':' );
				return [ name, value.join( ':' ) ];
			} );
		return {
			basic_auth: login.username || login.password ? login : undefined,
			headers: headers.length ? Object.fromEntries( headers ) : undefined,
		};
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
	 * @type {Component<{ routes: Route[], postTypes: Labels, shown: number, onChange: ( index: number ) => void }>}
	 */
	function RoutePicker( { routes, postTypes, shown, onChange } ) {
		return el(
			Buttons,
			null,
			el( 'label', { htmlFor: 'postferry-route' }, __( 'This website has several sets of rules. Show those for:', 'postferry' ) ),
			el( Select, {
				id: 'postferry-route',
				options: routes.map( ( route, index ) => [ index, ( route.post_types || [] ).map( ( type ) => postTypes[ type ] || type ).join( ', ' ) ] ),
				value: shown,
				onChange: ( index ) => onChange( Number( index ) ),
			} )
		);
	}

	/** @type {Postferry['WebsiteForm']} */
	function WebsiteForm( { website, approval, choices, onSaved, onCancel } ) {
		const { site, url, username, routes } = website || newWebsite;
		const [ draft, setDraft ] = useState( approval?.draft || { site, url, username: username || '', routes, seen: website?.routes, password: '' } );
		const [ access, setAccess ] = useState( { server_username: '', server_password: '', headers: '' } );
		const [ shown, setShown ] = useState( 0 );
		const [ report, setReport ] = useState( /** @type {SiteReport | null | undefined} */ ( null ) );
		const [ obstacle, setObstacle ] = useState( /** @type {ApprovalScreen | undefined} */ ( undefined ) );
		const action = useAction();
		const form = useRef( /** @type {HTMLFormElement | null} */ ( null ) );
		// An approved password has been in the address bar, so it is swapped for a new one before any use.
		const exposed = useRef( approval?.draft?.password );
		const cautions = useRef( /** @type {string[]} */ ( [] ) );

		/** @param {Partial<WebsiteDraft>} members */
		const change = ( members ) => setDraft( ( earlier ) => ( { ...earlier, ...members } ) );
		const clear = () => {
			setReport( null );
			setObstacle( undefined );
		};
		/** @param {'websites/test' | 'websites/save'} route */
		const send = async ( route ) => {
			clear();
			const request = { ...draft, ...accessMembers( access ) };
			if ( request.password && request.password === exposed.current ) {
				const renewal = await action.run( 'websites/renew', request );
				if ( ! renewal ) {
					return undefined;
				}
				request.password = renewal.password;
				cautions.current = renewal.warnings || [];
				change( { password: renewal.password } );
			}
			const answer = await action.run( route, request );
			return answer && { ...answer, warnings: [ ...cautions.current, ...( answer.warnings || [] ) ] };
		};
		const test = () => form.current?.reportValidity() && send( 'websites/test' ).then( setReport );
		const save = () => send( 'websites/save' ).then( ( answer ) => answer && onSaved( answer ) );
		const approve = () => {
			clear();
			askApproval( action.run, draft, accessMembers( access ) ).then( setObstacle );
		};
		const needsApproval = ! website && ! draft.password;
		/** @param {React.FormEvent} event */
		const submit = ( event ) => {
			event.preventDefault();
			( needsApproval ? approve : save )();
		};
		useEffect( () => {
			const isApproved = exposed.current && ! approval?.needsAccess;
			/** @type {HTMLElement | null | undefined} */ ( form.current?.querySelector( isApproved ? '[type=submit]' : 'h3' ) )?.focus();
			if ( isApproved ) {
				save();
			}
		}, [] );
		/** @type {RulesProps} */
		const rules = {
			route: draft.routes[ shown ],
			choices,
			address: draft.url,
			onChange: ( changed ) => change( { routes: draft.routes.map( ( route, index ) => ( index === shown ? changed : route ) ) } ),
		};
		/* translators: %s: a website's name. */
		const title = website ? sprintf( __( 'Edit %s', 'postferry' ), site ) : __( 'Add a website', 'postferry' );
		const saveLabel = website ? __( 'Save changes', 'postferry' ) : __( 'Add website', 'postferry' );

		return el(
			'form',
			{ className: 'postferry-form', ref: form, onSubmit: submit, 'aria-label': title },
			el( 'h3', { tabIndex: -1 }, title ),
			approval?.needsAccess && el( Message, { kind: 'info' }, el( 'p', null, __( 'Approved. To finish, enter what is under “Server access” again: it was not kept meanwhile.', 'postferry' ) ) ),
			el( Credentials, { website, draft, change } ),
			el( ServerAccess, { website, access, onChange: setAccess } ),
			! website && el( WithoutPlugin, { draft, change } ),
			draft.routes.length > 1 && el( RoutePicker, { routes: draft.routes, postTypes: choices.postTypes, shown, onChange: setShown } ),
			el( MainRules, { ...rules, key: 'main' + shown } ),
			el( MoreRules, { ...rules, key: 'more' + shown } ),
			el( Connection, { report, problem: action.problem } ),
			obstacle && el( ApprovalObstacle, { found: obstacle } ),
			action.busy && el( Loading, null, __( 'The hub is calling the website…', 'postferry' ) ),
			el(
				Buttons,
				null,
				el( Button, { variant: 'primary', type: 'submit', busy: action.busy }, needsApproval ? __( 'Approve on that site', 'postferry' ) : saveLabel ),
				! needsApproval && el( Button, { busy: action.busy, onClick: test }, __( 'Test connection', 'postferry' ) ),
				website && ! draft.password && el( Button, { busy: action.busy, onClick: approve }, __( 'Approve on that site, and save', 'postferry' ) ),
				el( Button, { variant: 'link', onClick: onCancel }, __( 'Cancel', 'postferry' ) )
			)
		);
	}

	Object.assign( postferry, { WebsiteForm } );
} )( window.wp, window.postferry );
