/** The rows of the website form that edit a route. Rules that have no row here are kept as they are. */
( function ( wp, postferry ) {
	'use strict';

	const { createElement: el } = wp.element;
	const { __, sprintf } = wp.i18n;
	const { ChecksRow, FormTable, ListRow, SelectRow, TextRow } = postferry;

	/**
	 * @template Value
	 * @typedef {Omit<RowProps<Value>, 'label'>} Binding
	 */
	/** @typedef {'require_terms' | 'exclude_terms' | 'type_map' | 'leave'} MapRule */

	const fates = {
		keep: __( 'Leave the copy as it is', 'postferry' ),
		draft: __( 'Make the copy a draft', 'postferry' ),
		trash: __( 'Move the copy to the trash', 'postferry' ),
		delete: __( 'Delete the copy permanently', 'postferry' ),
	};

	/** @param {string} value */
	/* translators: %s: a value that a field can take. */
	const example = ( value ) => sprintf( __( 'For example: %s', 'postferry' ), value );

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
			el( TextRow, {
				...rule( 'switch' ),
				label: __( 'Switch field', 'postferry' ),
				help: __( 'Optional. The key of a custom field that must be on for a post to be sent.', 'postferry' ),
			} )
		);
	}

	/**
	 * @param {Route} route
	 * @param {ReturnType<typeof binders>['member']} member
	 * @param {RouteChoices['taxonomies']} taxonomies
	 */
	function termRows( route, member, taxonomies ) {
		const types = route.post_types || [];
		const named = Object.keys( { ...route.require_terms, ...route.exclude_terms } );
		const used = Object.keys( taxonomies ).filter( ( name ) => taxonomies[ name ].types.some( ( type ) => types.includes( type ) ) );
		const placeholder = __( 'Slugs, separated by commas', 'postferry' );
		return [ ...new Set( [ ...used, ...named ] ) ].flatMap( ( name ) => {
			const label = taxonomies[ name ] ? taxonomies[ name ].label : name;
			return [
				/* translators: %s: a taxonomy, such as Categories. */
				el( ListRow, { ...member( 'require_terms', name ), placeholder, label: sprintf( __( '%s: only with one of', 'postferry' ), label ) } ),
				/* translators: %s: a taxonomy, such as Categories. */
				el( ListRow, { ...member( 'exclude_terms', name ), placeholder, label: sprintf( __( '%s: never with', 'postferry' ), label ) } ),
			];
		} );
	}

	/** @type {Postferry['MoreRules']} */
	function MoreRules( { route, onChange, choices } ) {
		const { rule, member } = binders( route, onChange );
		/** @type {( key: keyof Route, on: true | string, label: string, text: string ) => React.ReactElement} */
		const flag = ( key, on, label, text ) =>
			el( ChecksRow, {
				name: key,
				label,
				options: { on: text },
				value: route[ key ] === on ? [ 'on' ] : [],
				onChange: ( ticked ) => rule( key ).onChange( ticked.length ? on : '' ),
			} );
		return el(
			'details',
			{ className: 'postferry-more' },
			el( 'summary', null, __( 'More rules', 'postferry' ) ),
			el(
				FormTable,
				null,
				termRows( route, member, choices.taxonomies ),
				( route.post_types || [] ).map( ( type ) =>
					el( TextRow, {
						...member( 'type_map', type ),
						placeholder: type,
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
				el( ListRow, { ...member( 'leave', 'fields' ), label: __( 'Fields left to the other site', 'postferry' ), placeholder: example( 'excerpt, parent' ) } ),
				el( ListRow, { ...member( 'leave', 'meta' ), label: __( 'Custom fields left to the other site', 'postferry' ), placeholder: example( 'views, _seo_*' ) } ),
				el( ListRow, { ...member( 'leave', 'taxonomies' ), label: __( 'Taxonomies left to the other site', 'postferry' ), placeholder: example( 'category' ) } ),
				el( SelectRow, { ...rule( 'on_delete', 'trash' ), label: __( 'When a post is deleted', 'postferry' ), options: fates } ),
				el( SelectRow, { ...rule( 'on_unqualified', 'draft' ), label: __( 'When a post stops meeting the rules', 'postferry' ), options: fates } ),
				flag( 'canonical', true, __( 'Search engines', 'postferry' ), __( 'Copies name the original as their canonical URL', 'postferry' ) ),
				flag( 'match', 'slug', __( 'Existing posts', 'postferry' ), __( 'Take over a post there that has the same type and slug', 'postferry' ) )
			)
		);
	}

	Object.assign( postferry, { MainRules, MoreRules } );
} )( window.wp, window.postferry );
