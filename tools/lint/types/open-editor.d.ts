// What open-editor.js needs of WordPress beyond wordpress.d.ts.

interface Selectors {
	core: { getAutosaves( type: string, id: number ): { title: { raw: string }; content: { raw: string } }[] | undefined };
	'core/notices': { getNotices(): { id: string; actions: { label: string }[] }[] };
}

interface WordPress {
	autosave?: { server: { postChanged(): boolean } };
}
