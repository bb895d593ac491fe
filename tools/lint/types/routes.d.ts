// What the plugin's admin routes take and give. Most of it is the hub's JSON, which docs/openapi.yaml describes.

interface AdminRoutes {
	actions: { args: ActionFilters; answer: ActionPage };
	'actions/cancel': { args: { id: string }; answer: object };
	'actions/run': { args: { id: string }; answer: object };
	'actions/wp-cron': { args: { on: boolean }; answer: { on: boolean } };
	conflicts: { args: {}; answer: { conflicts: Conflict[] } };
	'conflicts/settle': { args: { id: string; restore: boolean }; answer: object };
	events: { args: { kind: string; site: string; before: string; post: number }; answer: { events: LogEvent[]; next: string; sites: string[] } };
	post: { args: { post: number; saves: number }; answer: { saved?: true; copies: Copy[] } };
	'post/conflicts': { args: { post: number; saves: number }; answer: { conflicts: PostConflict[] } };
	'post/conflicts/settle': { args: { post: number; id: string; restore: boolean }; answer: object };
	'post/link': { args: { post: number; linked: boolean }; answer: { unlinked: boolean; behind?: boolean } };
	'post/retry': { args: { post: number }; answer: object };
	'post/send': { args: { post: number }; answer: object };
	'post/targets': { args: { post: number; sites: string[] | null }; answer: object };
	posts: { args: { posts: number[] }; answer: { posts: Record< number, PostState >; problem: Problem | null } };
	references: { args: {}; answer: { doubts: Doubt[]; more?: boolean } };
	'references/settle': { args: { id: string; confirm: boolean }; answer: object };
	resync: { args: {}; answer: { job: Job | null } };
	'resync/cancel': { args: { id: string }; answer: object };
	'resync/start': { args: { to: string[]; types: string[] }; answer: object };
	retry: { args: { site?: string; gid?: string }; answer: { retried: number } };
	status: { args: {}; answer: Status };
	'websites/remove': { args: { site: string }; answer: object };
	'websites/save': { args: WebsiteDraft; answer: SiteReport };
	'websites/test': { args: WebsiteDraft | { site: string }; answer: SiteReport };
}

type RouteArgs< Name extends keyof AdminRoutes > = AdminRoutes[ Name ][ 'args' ];
type RouteAnswer< Name extends keyof AdminRoutes > = AdminRoutes[ Name ][ 'answer' ];

interface Problem {
	code: string;
	message: string;
	remedy?: string;
}

interface Status {
	outbox: number;
	failed: number;
	conflicts: number;
	site: { state: string; problem?: Problem };
	websites: Website[];
}

interface Website extends Target {
	username?: string;
	own_credentials?: boolean;
	routes: Route[];
	state: string;
	problem?: Problem;
}

interface WebsiteDraft {
	basic_auth?: { username: string; password: string };
	headers?: Record<string, string>;
	site: string;
	url: string;
	username: string;
	password: string;
	name?: string;
	without_plugin?: boolean;
	routes: Route[];
	/** The routes as they stood when the form opened. */
	seen?: Route[];
}

/** The rules of a route that have a row in the form. */
interface Route {
	post_types?: string[];
	statuses?: string[];
	roles?: string[];
	switch?: string;
	require_terms?: Record< string, string[] >;
	exclude_terms?: Record< string, string[] >;
	type_map?: Record< string, string >;
	arrival_status?: string;
	author?: string;
	leave?: Record< string, string[] >;
	on_delete?: string;
	on_unqualified?: string;
	canonical?: boolean;
	match?: string;
	local_edits?: string;
	arrival?: string;
	updates?: string;
	/** By taxonomy, then by the source's slug: the target's slug. */
	term_map?: Record< string, Record< string, string > >;
	new_terms?: boolean;
	credit?: boolean;
}

interface SiteReport {
	site: string;
	url: string;
	problem?: Problem;
	title?: string;
	wordpress?: string;
	plugin?: string;
	warnings?: string[];
	limits?: string[];
	integrations?: Record< string, unknown >;
}

interface Job {
	id: string;
	state: string;
	problem?: Problem;
	percent: number;
	posts: number;
	read: number;
	written: number;
	unchanged: number;
	skipped: number;
	failed: number;
}

interface Copy {
	site: string;
	state: string;
	url?: string;
	reason?: string;
	remedy?: string;
	warnings?: string[];
	waiting?: string[];
	kept?: string[];
}

interface Origin {
	site: string;
	url: string;
}

interface PostState {
	origin?: Origin | null;
	unlinked?: boolean;
	/** What an edit to this copy will do. */
	edits?: string;
	sent: boolean;
	/** It is null when the hub could not be asked. */
	copies?: Copy[] | null;
}

interface LogEntry {
	id: string;
	gid?: string;
	title?: string;
	time: string;
	/** The time as the site would print it. */
	when: string;
	edit_url: string | null;
}

interface LogEvent extends LogEntry {
	kind: string;
	from?: string;
	to?: string;
	message: string;
	remedy?: string;
}

interface Conflict extends LogEntry {
	field: string;
	field_name?: string;
	lost: string;
	lost_site: string;
	won: string;
	won_site: string;
	part?: string;
	diff?: { kind: 'same' | 'won' | 'lost'; text: string }[];
}

type PostConflict = Omit< Conflict, 'when' | 'edit_url' >;

interface Doubt {
	id: string;
	place: string;
	items: number;
	more_items?: boolean;
	examples: DoubtExample[];
}

interface DoubtExample {
	kind: string;
	id: number;
	title: string;
	edit_url: string | null;
	number: number;
	named_label: string;
	named_title: string;
}

interface ActionFilters {
	status: string;
	hook: string;
	group: string;
	offset: number;
}

interface ActionPage {
	actions: TimedAction[];
	total: number;
	counts: Record< string, number >;
	partial?: boolean;
	unsent: number;
}

interface TimedAction {
	id: string;
	hook: string;
	args?: unknown;
	group?: string;
	status: string;
	past_due?: boolean;
	at: string;
	when: string;
	every?: number;
	cron?: string;
	zone?: string;
	log: { when: string; message: string }[];
}
