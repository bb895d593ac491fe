// The inbox's page and the Senders tab.

interface AdminRoutes {
	inbox: { args: InboxFilters & { after: string }; answer: InboxPage };
	'inbox/decide': { args: InboxChoice & { posts: { gid: string; rev: number }[] }; answer: { results: InboxResult[] } };
	'inbox/preview': { args: { gid: string }; answer: InboxPreview };
	senders: { args: {}; answer: SenderList };
	'senders/save': { args: { site: string; choices: SenderChoices }; answer: SenderList };
}

interface InboxFilters {
	state: string;
	from: string;
	type: string;
	search: string;
}

interface InboxPage {
	entries: InboxEntry[];
	next?: string;
	counts: Record< string, number >;
	count_limit: number;
	senders: string[];
}

interface InboxEntry {
	gid: string;
	state: string;
	rev: number;
	from: string;
	url?: string;
	title: string;
	excerpt?: string;
	terms?: string[];
	time: string;
	/** Only an update has any. */
	fields?: string[];
	when: string;
	type_label: string;
	status_label: string;
	field_names: string;
	edit_url: string | null;
	may_publish: boolean;
}

interface InboxChange {
	field: string;
	name: string;
	diff: { kind: string; text: string }[];
}

interface InboxPreview {
	entry: Pick< InboxEntry, 'rev' | 'fields' >;
	content: string;
	changes: InboxChange[];
	shortened?: boolean;
}

interface InboxChoice {
	take: boolean;
	as: string;
}

interface InboxResult {
	gid: string;
	outcome: string;
}

type InboxDecide = ( entries: InboxEntry[], choice: InboxChoice ) => Promise< void >;

interface SenderChoices {
	paused?: boolean;
	offer?: boolean;
	review?: boolean;
	local_edits?: string;
	no_new_terms?: boolean;
	credit?: boolean;
}

interface Sender {
	site: string;
	url: string;
	post_types: string[];
	two_way?: boolean;
	fixed: SenderChoices;
	choices: SenderChoices;
}

interface SenderList {
	senders: Sender[];
	warnings?: string[];
}

/** inbox-entry.js */
interface Postferry {
	InboxButtons: Component< { entries: InboxEntry[]; subject: string; busy: string; onDecide: InboxDecide } >;
	InboxItem: Component< { entry: InboxEntry; checked: boolean; busy: string; onCheck: ( checked: boolean ) => void; onDecide: InboxDecide } >;
}
