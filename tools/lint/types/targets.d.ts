// The scripts that list and choose websites, and the pickers of their rules.

/** A website that posts are sent to. */
interface Target {
	site: string;
	url: string;
	groups?: string[];
}

/** copies.js, target-picker.js, dialog.js and post-list.js */
interface Postferry {
	CopyState: Component< { copy: Copy } >;
	TargetPicker: Component< { legend?: string; targets: Target[]; copies?: Copy[]; chosen: string[] | null; onChange: ( sites: string[] | null ) => void } >;
	WebsiteList: Component< {
		websites: Target[];
		copies: Copy[];
		/** What stands between the search field and the rows. */
		tools?: ( found: Target[], isSearch: boolean ) => React.ReactNode;
		row: ( website: Target, copy?: Copy ) => React.ReactNode;
	} >;
	isStuck( copy: Copy ): boolean;
	openDialog( title: string, content: ( close: () => void ) => React.ReactNode ): void;
	refreshRows( posts: number[] ): Promise< void >;
	summarize( copies: Copy[] ): [ Tone, string ];
}

type WebsiteCommands = Record< 'edit' | 'test' | 'retry' | 'remove', ( website: Website ) => void >;

interface TestResult {
	busy?: boolean;
	/** It was one of many. */
	brief?: boolean;
	report?: SiteReport;
	problem?: Problem;
}

/** The result of each website's test, and how the last test of many went. */
interface Tests {
	results: Record< string, TestResult | undefined >;
	total: number;
	passed: number;
	failed: string[];
	running: boolean;
	testOne( site: string ): void;
	testAll( sites: string[] ): void;
	stop(): void;
}

/** website-row.js and website-tests.js */
interface Postferry {
	TestAll: Component< { tests: Tests; sites: string[]; isSearch: boolean; onStart: () => void } >;
	WebsiteRow: Component< { website: Website; choices: RouteChoices; busy: string; test?: TestResult; on: WebsiteCommands } >;
	siteTone( state: string ): Tone;
	useTests(): Tests;
}

/** Pairs of value and label. With "more", a search may find others. */
interface Options {
	options: [ string, string ][];
	more?: boolean;
}

interface OptionSource {
	/** Sources of one name offer the same. */
	name: string;
	load( search: string ): Promise< Options >;
}

/** pickers.js and option-sources.js */
interface Postferry {
	PickManyRow: Component< RowProps< string[] > & { source: OptionSource } >;
	PickPairsRow: Component< RowProps< Labels > & { here: OptionSource; there: OptionSource } >;
	PickRow: Component< RowProps< string > & { source: OptionSource; prompt: string } >;
	sources: {
		fields(): OptionSource;
		terms( taxonomy: string ): OptionSource;
		termsOn( address: string, taxonomy: string ): OptionSource;
		typesOn( address: string ): OptionSource;
	};
}

interface AdminRoutes {
	'choices/fields': { args: {}; answer: Options };
	'choices/terms': { args: { taxonomy: string; search: string }; answer: Options };
	dashboard: { args: {}; answer: { title: string; notes: string[]; links: { url: string; text: string }[] } };
	'post/choice': { args: { post: number }; answer: { sites: string[] | null; nonce: string } };
	'posts/targets': { args: { posts: number[]; sites: string[] | null; mode: string }; answer: { changed: number } };
}

interface Window {
	/** "batch" is how many posts one request asks about. */
	postferryList: { targets: Target[]; batch: number };
}
