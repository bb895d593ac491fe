// The parts of WordPress's script packages that the plugin uses, as WordPress 6.1 has them.

/** A component. It may return text or false, which React's own types do not allow. */
type Component< Props = {} > = ( props: Props & { children?: React.ReactNode } ) => React.ReactNode;

type DataAttributes = { [ name: `data-${ string }` ]: string };

interface CreateElement {
	< Tag extends keyof JSX.IntrinsicElements >(
		tag: Tag,
		attributes?: ( JSX.IntrinsicElements[ Tag ] & DataAttributes ) | null,
		...children: React.ReactNode[]
	): React.ReactElement;
	< Props >( component: ( props: Props ) => React.ReactNode, props: NoInfer< Props > & React.Attributes, ...children: React.ReactNode[] ): React.ReactElement;
	( component: Component, props?: null, ...children: React.ReactNode[] ): React.ReactElement;
}

interface ControlProps< Value > {
	id?: string;
	label: React.ReactNode;
	help?: string;
	value: Value;
	onChange: ( value: Value ) => void;
}

interface EditorSlots {
	PluginDocumentSettingPanel: Component< { name: string; title: string } >;
	PluginPrePublishPanel: Component< { title: string; initialOpen: boolean } >;
}

type PostRecord = { id?: number; meta?: Record< string, unknown >; [ field: string ]: unknown };
type FetchOptions = { path?: string; method?: string; data?: PostRecord };
type Fetch = ( options: FetchOptions ) => Promise< { postferry_rev?: number } | null >;

interface Selectors {
	'core/editor': {
		getCurrentPost(): PostRecord;
		getCurrentPostId(): number;
		getEditedPostAttribute( name: string ): unknown;
		isEditedPostDirty(): boolean;
		isEditedPostNew(): boolean;
		isSavingPost(): boolean;
	};
	'core/edit-post': { isSavingMetaBoxes(): boolean };
}

interface Dispatchers {
	'core/notices': {
		createNotice( status: MessageKind, text: string, options: { id: string; actions: NoticeAction[] } ): void;
		createWarningNotice( text: string, options: { id: string } ): void;
	};
	'core/editor': { editPost( edits: Record< string, unknown > ): void };
}

interface WordPress {
	a11y: { speak( message: string ): void };
	apiFetch: {
		< Answer >( options: { path: string; method: string; data: object } ): Promise< Answer >;
		use( middleware: ( options: FetchOptions, next: Fetch ) => ReturnType< Fetch > ): void;
	};
	components: {
		Button: Component< { variant: 'primary' | 'secondary' | 'link'; isBusy?: boolean; onClick: () => void } >;
		FormTokenField: Component< ControlProps< string[] > & { suggestions: string[] } >;
		SelectControl: Component< ControlProps< string > & { options: { value: string; label: string }[] } >;
		TextControl: Component< ControlProps< string > & { type?: string; list?: string } >;
	};
	data: {
		dispatch< Store extends keyof Dispatchers >( store: Store ): Dispatchers[ Store ];
		select< Store extends keyof Selectors >( store: Store ): Selectors[ Store ];
		useDispatch< Store extends keyof Dispatchers >( store: Store ): Dispatchers[ Store ];
		useSelect< Result >( pick: ( select: < Store extends keyof Selectors >( store: Store ) => Selectors[ Store ] ) => Result, dependencies: unknown[] ): Result;
	};
	domReady( callback: () => void ): void;
	/** It has the slots since WordPress 6.6. */
	editor: EditorSlots | { PluginDocumentSettingPanel?: undefined };
	editPost: EditorSlots;
	element: Pick< typeof React, 'useCallback' | 'useEffect' | 'useMemo' | 'useRef' | 'useState' > & {
		createElement: CreateElement;
		/** Since WordPress 6.2. */
		createRoot?: ( node: Element ) => { render( app: React.ReactElement ): void; unmount(): void };
		Fragment: Component;
		render( app: React.ReactElement, node: Element ): void;
		unmountComponentAtNode( node: Element ): void;
	};
	htmlEntities: { decodeEntities( text: string ): string };
	i18n: {
		__( text: string, domain: 'postferry' ): string;
		_n( single: string, plural: string, count: number, domain: 'postferry' ): string;
		_x( text: string, context: string, domain: 'postferry' ): string;
		sprintf( format: string, ...values: ( string | number )[] ): string;
	};
	plugins: { registerPlugin( name: string, settings: { render: Component; icon: null } ): void };
}

interface Window {
	wp: WordPress;
	inlineEditPost?: { edit( row: Element | string ): unknown; getId( row: Element ): string };
	jQuery( target: Document ): { on( event: 'heartbeat-send' | 'heartbeat-tick', handler: ( event: unknown, data: Record< string, string > ) => void ): void };
}
