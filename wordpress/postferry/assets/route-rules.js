/** The rows of the website form that edit a route. Rules that have no row here are kept as they are. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el, useState } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { ChecksRow, FormTable, PickManyRow, PickPairsRow, PickRow, SelectRow, TextRow, sources } = postferry;

	/**
	 * @template Value
	 * @typedef {Omit<RowProps<Value>, 'label'>} Binding
	 */
	/** @typedef {'require_terms' | 'exclude_terms' | 'term_map' | 'type_map' | 'leave'} MapRule */

	const fates = {
		keep: __( 'Leave the copy as it is', 'postferry' ),
		draft: __( 'Make the copy a draft', 'postferry' ),
		trash: __( 'Move the copy to the trash', 'postferry' ),
		delete: __( 'Delete the copy permanently', 'postferry' ),
	};

	const localEdits = {
		keep: __( 'Keep them, and update the rest of the copy', 'postferry' ),
		overwrite: __( 'Overwrite them when the original changes', 'postferry' ),
		lock: __( 'Allow none: copies are read-only', 'postferry' ),
	};
	const arrivals = { send: __( 'Send them at once', 'postferry' ), offer: __( 'Offer them in its inbox', 'postferry' ) };
	const updates = { apply: __( 'Apply them at once', 'postferry' ), review: __( 'Hold them for review in its inbox', 'postferry' ) };
	const leavableFields = {
		title: __( 'Title', 'postferry' ),
		content: __( 'Content', 'postferry' ),
		excerpt: __( 'Excerpt', 'postferry' ),
		slug: __( 'Slug', 'postferry' ),
		status: __( 'Status', 'postferry' ),
		date: __( 'Publish date', 'postferry' ),
		author: __( 'Author', 'postferry' ),
		parent: __( 'Parent', 'postferry' ),
		order: __( 'Order', 'postferry' ),
		sticky: __( 'Sticky', 'postferry' ),
		comment_status: __( 'Comment setting', 'postferry' ),
		ping_status: __( 'Pingback setting', 'postferry' ),
	};

	/**
	 * Returns a copy of an object with one member set, or removed if the value is empty.
	 *
	 * @template {object} Whole
	 * @param {Whole} object
	 * @param {keyof Whole} key
	 * @param {unknown} value
	 * @return {Whole}
	 */
	function withMember( object, key, value ) {
		const changed = { ...object, [ key ]: value };
		if ( ! value || ( typeof value === 'object' && ! Object.keys( value ).length ) ) {
			delete changed[ key ];
		}
		return changed;
	}

	/**
	 * Returns functions that make the props of a row for a rule, or for a member of a rule.
	 *
	 * @param {Route} route
	 * @param {RulesProps['onChange']} onChange
	 */
	function binders( route, onChange ) {
		/** @type {( key: keyof Route, value: unknown ) => void} */
		const set = ( key, value ) => onChange( withMember( route, key, value ) );
		return {
			/** @type {<Key extends keyof Route>( key: Key, fallback?: Route[Key] ) => Binding<Route[Key]>} */
			rule: ( key, fallback ) => ( { name: key, value: route[ key ] || fallback, onChange: ( value ) => set( key, value ) } ),
			/** @type {<Key extends MapRule>( key: Key, member: string ) => Binding<NonNullable<Route[Key]>[string]> & React.Attributes} */
			member: ( key, member ) => ( {
				key: key + '-' + member,
				name: key + '-' + member,
				value: /** @type {NonNullable<Route[typeof key]>[string] | undefined} */ ( route[ key ]?.[ member ] ),
				onChange: ( value ) => set( key, withMember( /** @type {Record<string, unknown>} */ ( route[ key ] || {} ), member, value ) ),
			} ),
		};
	}

	/**
	 * The hub refuses a type_map for a type that is not on the route, and the form has no row to clear it in.
	 *
	 * @param {Route} route
	 * @param {string[]} types
	 */
	function withPostTypes( route, types ) {
		const mapped = Object.entries( route.type_map || {} ).filter( ( [ type ] ) => types.includes( type ) );
		return withMember( withMember( route, 'post_types', types ), 'type_map', Object.fromEntries( mapped ) );
	}

	/** @type {Postferry['MainRules']} */
	function MainRules( { route, onChange, choices } ) {
		const { rule } = binders( route, onChange );
		return el(
			FormTable,
			null,
			el( ChecksRow, {
				...rule( 'post_types' ),
				label: __( 'Post types', 'postferry' ),
				options: choices.postTypes,
				onChange: ( types ) => onChange( withPostTypes( route, types ) ),
			} ),
			el( ChecksRow, {
				...rule( 'statuses' ),
				label: __( 'Statuses', 'postferry' ),
				options: choices.statuses,
				help: __( 'Tick none to send posts in any status.', 'postferry' ),
			} ),
			el( ChecksRow, {
				...rule( 'roles' ),
				label: __( 'Roles', 'postferry' ),
				options: choices.roles,
				help: __( 'Only changes made by these roles are sent. Tick none to allow everyone.', 'postferry' ),
			} ),
			el( SelectRow, { ...rule( 'arrival', 'send' ), label: __( 'New posts', 'postferry' ), options: arrivals } ),
			el( SelectRow, { ...rule( 'updates', 'apply' ), label: __( 'Updates', 'postferry' ), options: updates } ),
			el( SelectRow, { ...rule( 'local_edits', 'overwrite' ), label: __( 'Edits made on the other site', 'postferry' ), options: localEdits } )
		);
	}

	/**
	 * Returns the labels of the taxonomies that the route's types have, or that its rules name.
	 *
	 * @param {RulesProps} props
	 * @return {[ string, string ][]}
	 */
	function taxonomiesOf( { route, choices: { taxonomies } } ) {
		const used = Object.keys( taxonomies ).filter( ( name ) => taxonomies[ name ].types.some( ( type ) => route.post_types?.includes( type ) ) );
		const named = Object.keys( { ...route.require_terms, ...route.exclude_terms, ...route.term_map } );
		return [ ...new Set( [ ...used, ...named ] ) ].map( ( name ) => [ name, taxonomies[ name ]?.label || name ] );
	}

	/** @type {Component<{ name: string, label: string, text: string, on: boolean, onChange: ( on: boolean ) => void }>} */
	function FlagRow( { name, label, text, on, onChange } ) {
		return el( ChecksRow, { name, label, options: { on: text }, value: on ? [ 'on' ] : [], onChange: ( ticked ) => onChange( ticked.length > 0 ) } );
	}

	/** @type {Component<RulesProps>} */
	function FilterRules( props ) {
		const { rule, member } = binders( props.route, props.onChange );
		return el(
			FormTable,
			null,
			taxonomiesOf( props ).flatMap( ( [ name, label ] ) => [
				/* translators: %s: a taxonomy, such as Categories. */
				el( PickManyRow, { ...member( 'require_terms', name ), source: sources.terms( name ), label: sprintf( __( '%s: only with one of', 'postferry' ), label ) } ),
				/* translators: %s: a taxonomy, such as Categories. */
				el( PickManyRow, { ...member( 'exclude_terms', name ), source: sources.terms( name ), label: sprintf( __( '%s: never with', 'postferry' ), label ) } ),
			] ),
			el( PickRow, {
				...rule( 'switch' ),
				source: sources.fields(),
				prompt: __( 'None', 'postferry' ),
				label: __( 'Switch field', 'postferry' ),
				help: __( 'A custom field that must be on for a post to be sent.', 'postferry' ),
			} )
		);
	}

	/** @type {Component<RulesProps>} */
	function ArrivalRules( props ) {
		const { route, onChange, choices, address } = props;
		const { rule, member } = binders( route, onChange );
		/** @type {( key: keyof Route, value: true | string, label: string, text: string ) => React.ReactElement} */
		const flag = ( key, value, label, text ) => el( FlagRow, { name: key, label, text, on: route[ key ] === value, onChange: ( on ) => rule( key ).onChange( on ? value : '' ) } );
		return el(
			FormTable,
			null,
			( route.post_types || [] ).map( ( type ) =>
				el( PickRow, {
					...member( 'type_map', type ),
					source: sources.typesOn( address ),
					prompt: __( 'The same as here', 'postferry' ),
					/* translators: %s: a post type, such as Pages. */
					label: sprintf( __( '%s arrive as type', 'postferry' ), choices.postTypes[ type ] || type ),
				} )
			),
			el( SelectRow, {
				...rule( 'arrival_status', '' ),
				label: __( 'Status on arrival', 'postferry' ),
				options: { '': __( 'The same as here', 'postferry' ), draft: choices.statuses.draft, pending: choices.statuses.pending, private: choices.statuses.private },
				help: __( 'With any other choice, the other site decides when to publish, and updates do not undo that.', 'postferry' ),
			} ),
			el( TextRow, {
				...rule( 'author' ),
				label: __( 'Author of the copies', 'postferry' ),
				help: __( 'A user name on the other site. Leave empty to keep each post’s author.', 'postferry' ),
			} ),
			taxonomiesOf( props ).map( ( [ name, label ] ) =>
				el( PickPairsRow, {
					...member( 'term_map', name ),
					here: sources.terms( name ),
					there: sources.termsOn( address, name ),
					/* translators: %s: a taxonomy, such as Categories. */
					label: sprintf( __( '%s that arrive as others', 'postferry' ), label ),
				} )
			),
			el( FlagRow, {
				name: 'new_terms',
				label: __( 'New terms', 'postferry' ),
				text: __( 'Create the categories, tags and other terms that it lacks', 'postferry' ),
				on: route.new_terms !== false,
				onChange: ( on ) => onChange( { ...route, new_terms: on ? undefined : false } ),
			} ),
			flag( 'credit', true, __( 'Credit', 'postferry' ), __( 'Copies show a line that names the original', 'postferry' ) ),
			flag( 'canonical', true, __( 'Search engines', 'postferry' ), __( 'Copies name the original as their canonical URL', 'postferry' ) ),
			flag( 'match', 'slug', __( 'Existing posts', 'postferry' ), __( 'Take over a post there that has the same type and slug', 'postferry' ) ),
			el( SelectRow, { ...rule( 'on_delete', 'trash' ), label: __( 'When a post is deleted', 'postferry' ), options: fates } ),
			el( SelectRow, { ...rule( 'on_unqualified', 'draft' ), label: __( 'When a post stops meeting the rules', 'postferry' ), options: fates } )
		);
	}

	/** @type {Component<RulesProps>} */
	function LeaveRules( props ) {
		const { member } = binders( props.route, props.onChange );
		return el(
			FormTable,
			null,
			el( ChecksRow, { ...member( 'leave', 'fields' ), label: __( 'Fields', 'postferry' ), options: leavableFields } ),
			el( ChecksRow, { ...member( 'leave', 'taxonomies' ), label: __( 'Taxonomies', 'postferry' ), options: Object.fromEntries( taxonomiesOf( props ) ) } ),
			el( PickManyRow, {
				...member( 'leave', 'meta' ),
				source: sources.fields(),
				label: __( 'Custom fields', 'postferry' ),
				help: __( 'In a key that you type, * stands for any characters.', 'postferry' ),
			} )
		);
	}

	/**
	 * Its pickers load their lists once it is opened.
	 *
	 * @type {Postferry['MoreRules']}
	 */
	function MoreRules( props ) {
		const [ isOpen, setOpen ] = useState( false );
		/** @type {[ string, Component<RulesProps> ][]} */
		const parts = [
			[ __( 'Which posts are sent', 'postferry' ), FilterRules ],
			[ __( 'How they arrive', 'postferry' ), ArrivalRules ],
			[ __( 'What is left to the other site', 'postferry' ), LeaveRules ],
		];
		return el(
			'details',
			{ className: 'postferry-more', onToggle: ( event ) => setOpen( /** @type {HTMLDetailsElement} */ ( event.currentTarget ).open ) },
			el( 'summary', null, __( 'More rules', 'postferry' ) ),
			isOpen && parts.map( ( [ title, Rules ] ) => el( 'div', { key: title }, el( 'h4', null, title ), el( Rules, props ) ) )
		);
	}

	Object.assign( postferry, { MainRules, MoreRules } );
} )( window.wp, window.postferry );
