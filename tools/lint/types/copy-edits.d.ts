// What copy-edits.js gets from Copy_Notices and Overrides.

interface KeptField {
	field: string;
	label: string;
	missed?: boolean;
	/** "won" is what only the copy has, and "lost" what only the original has. */
	diff: { kind: 'same' | 'won' | 'lost'; text: string }[];
}

interface KeptFields {
	overrides: KeptField[];
	/** It is set while a change is on its way to the copy. */
	behind: boolean;
}

interface AdminRoutes {
	'post/overrides': { args: { post: number; saves: number }; answer: KeptFields };
	'post/overrides/follow': { args: { post: number; field: string }; answer: KeptFields };
}

interface NoticeAction {
	label: string;
	url: string;
}

interface CopySettings {
	mode: 'overwrite' | 'keep' | 'shared';
	/** The classic editor has them in its page instead. */
	notices: { id: string; status: MessageKind; text: string; actions: NoticeAction[] }[];
	replaced: { label: string; text: string }[];
	actions: NoticeAction[];
}

interface Window {
	postferryCopy: CopySettings;
}
