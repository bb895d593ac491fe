// What the scripts offer each other on window.postferry, and what PHP hands them.
// A script takes the type of what it offers from here, with @type {Postferry['name']}.

type Tone = 'good' | 'busy' | 'warn' | 'bad' | 'idle';
type MessageKind = 'success' | 'info' | 'warning' | 'error';
type Labels = Record< string, string >;
/** The tone and label of each state. */
type States = Record< string, [ Tone, string ] >;
/** A value and the function that replaces it, as useState gives them. */
type State< Value > = [ Value, React.Dispatch< React.SetStateAction< Value > > ];

/** remote.js */
interface Postferry {
	request< Name extends keyof AdminRoutes >( route: Name, data: RouteArgs< Name > & { insist?: boolean } ): Promise< RouteAnswer< Name > >;
	useAction(): {
		busy: string;
		problem: Problem | null;
		run< Name extends keyof AdminRoutes >( route: Name, data: RouteArgs< Name > ): Promise< RouteAnswer< Name > | undefined >;
	};
	useRemote< Name extends keyof AdminRoutes >(
		route: Name,
		args: RouteArgs< Name >,
		nextDelay?: ( ( data: RouteAnswer< Name >, round: number ) => number ) | null
	): { data: RouteAnswer< Name > | null; problem: Problem | null; reload: () => void };
}

/** components.js */
interface Postferry {
	ActionCell: Component;
	Badge: Component< { tone: Tone } >;
	Button: Component< { variant?: 'primary' | 'link' | 'destructive'; busy?: boolean | string; onClick?: () => void; label?: string; type?: 'button' | 'submit' } >;
	Buttons: Component< { tag?: 'p' | 'div' } >;
	Link: Component< { href?: string; label?: string } >;
	Loading: Component;
	Message: Component< { kind: MessageKind } >;
	Notes: Component< { notes: string[] } >;
	Problem: Component< { problem?: Problem | null; title?: string; kind?: MessageKind; onRetry?: ( () => void ) | false } >;
	Select: Component<
		Omit< JSX.IntrinsicElements[ 'select' ], 'onChange' > & { all?: string; options: ( string | number )[][]; onChange: ( value: string ) => void }
	>;
	StateBadge: Component< { states: States; state: string } >;
	Table: Component< { className: string; columns: string[]; rows: React.ReactElement[]; empty?: string } >;
	Search: Component< { label?: string; placeholder?: string; value: string; onChange: ( value: string ) => void } >;
	calmness( tone: Tone ): number;
	matching< Site extends Target >( websites: Site[], search: string ): Site[];
	/** It returns the function that removes the app again. */
	render( node: Element, app: React.ReactElement ): () => void;
	mount< Props >( id: string, Component: ( props: Props ) => React.ReactNode ): void;
	webUrl( address?: string | null ): string | null;
}

interface RowProps< Value > {
	name: string;
	label: string;
	help?: string;
	value?: Value;
	onChange: ( value: Value ) => void;
}

type InputAttributes = Omit< JSX.IntrinsicElements[ 'input' ], 'value' | 'onChange' >;

/** form-rows.js */
interface Postferry {
	ChecksRow: Component< RowProps< string[] > & { options: Labels } >;
	FormTable: Component;
	LinesRow: Component< RowProps< string > >;
	Row: Component< { id?: string; label: string; help?: string } >;
	SelectRow: Component< RowProps< string > & { options: Labels } >;
	TextRow: Component< RowProps< string > & InputAttributes >;
}

/** What Route_Choices lists. */
interface RouteChoices {
	postTypes: Labels;
	statuses: Labels;
	roles: Labels;
	taxonomies: Record< string, { label: string; types: string[] } >;
}

interface RulesProps {
	route: Route;
	choices: RouteChoices;
	/** The other website's. */
	address: string;
	onChange: ( route: Route ) => void;
}

/** What the last command on a website came to. */
interface Outcome {
	report?: Partial< SiteReport > | null;
	success?: string;
	/** Why an approval came to nothing. */
	refusal?: string;
}

/** The parts of the Settings tab. */
interface Postferry {
	Connection: Component< Outcome & { problem: Problem | null } >;
	causeOf( problem: Problem ): string | undefined;
	MainRules: Component< RulesProps >;
	MoreRules: Component< RulesProps >;
	Resync: Component< { websites: Website[]; postTypes: Labels } >;
	WebsiteForm: Component< { website: Website | null; approval?: Postferry[ 'approval' ]; choices: RouteChoices; onSaved: ( report: SiteReport ) => void; onCancel: () => void } >;
	Websites: Component< { websites: Website[]; choices: RouteChoices; reload: () => void } >;
}

/** The value of each Panel_Field, by its name. A post has only those that apply to it. */
interface PanelValues {
	targets: { sites: string[] | null };
	expiry: Expiry;
}

interface TermEnd {
	taxonomy: string;
	term: string;
	at: string;
}

interface Expiry {
	at: string;
	action: string;
	taxonomy: string;
	terms: string[];
	done: boolean;
	ends: TermEnd[];
}

interface PanelSettings {
	post: number;
	isNew: boolean;
	values: PanelValues;
	targets: Target[];
	origin: Origin | null;
	unlinked: boolean;
	/** Why nothing is sent now, or "". */
	idle: string;
	activityUrl: string;
	/** What the last write to this copy changed or left out. */
	warnings: string[];
}

interface PanelPost {
	id: number;
	isNew: boolean;
}

interface PanelProps {
	post: PanelPost;
	saves: number;
	settings: PanelSettings;
	values: PanelValues;
	onChange: < Name extends keyof PanelValues >( name: Name, value: PanelValues[ Name ] ) => void;
}

type PanelSection< Value > = Component< { post: PanelPost; value: Value; onChange: ( value: Value ) => void } >;

/** conflicts.js */
interface Postferry {
	ConflictText: Component< { conflict: PostConflict; side: 'won' | 'lost' } >;
	PostConflicts: Component< { post: PanelPost; saves: number } >;
}

/** panel.js */
interface Postferry {
	Panel: Component< PanelProps >;
	addCopySection( Component: Component< PanelProps > ): void;
	addPanelSection< Name extends keyof PanelValues >( name: Name, Component: PanelSection< PanelValues[ Name ] > ): void;
}

interface Window {
	postferry: Postferry;
	postferryPanel: PanelSettings;
	postferryExpiry: { actions: Labels; taxonomies: { name: string; label: string; slugs: string[] }[]; zone: string };
}
