package chromium

// LogIn signs in to the site at a home address, and opens a path under wp-admin.
func (p *Page) LogIn(home, username, password, path string) {
	p.t.Helper()
	// A static file gives the tab the site's origin, for less than the login page costs.
	p.Visit(home + "/wp-includes/images/blank.gif")
	// An editor with no stored preferences fetches them late, and then shows its guide and closes its panels.
	stored := Eval[bool](p, `async (home, log, pwd) => {
		const form = new URLSearchParams({log, pwd, redirect_to: home + '/wp-admin/admin-ajax.php?action=rest-nonce'});
		const login = await fetch(home + '/wp-login.php', {method: 'POST', body: form});
		return login.redirected && (await fetch(home + '/?rest_route=/wp/v2/users/me', {
			method: 'POST',
			headers: {'Content-Type': 'application/json', 'X-WP-Nonce': (await login.text()).trim()},
			body: JSON.stringify({meta: {persisted_preferences: {'core/edit-post': {welcomeGuide: false}, _modified: new Date().toISOString()}}}),
		})).ok;
	}`, home, username, password)
	if !stored {
		p.t.Fatalf("%s could not log in to %s", username, home)
	}
	p.Visit(home + "/wp-admin/" + path)
}

// WaitForBlockEditor returns once the block editor shows its post.
func (p *Page) WaitForBlockEditor() {
	p.t.Helper()
	p.Wait(`() => !!wp.data.select('core/editor').getCurrentPostId() && !!document.querySelector('.editor-post-publish-button__button')`)
}

// OpenEditorPanel opens a panel of the block editor's document sidebar.
func (p *Page) OpenEditorPanel(title string) {
	p.t.Helper()
	p.WaitForBlockEditor()
	Eval[bool](p, `async () => { await wp.data.dispatch('core/edit-post').openGeneralSidebar('edit-post/document'); }`)
	const toggle = ".components-panel__body-toggle"
	p.WaitText(toggle, title)
	if Eval[bool](p, `(toggle, title) => [...document.querySelectorAll(toggle)].some(e => e.innerText === title && e.ariaExpanded === 'false')`, toggle, title) {
		p.Click(toggle, title)
	}
}

// Blocks counts the blocks of the post in the block editor, inner ones included.
type Blocks struct {
	All     int `json:"all"`
	Invalid int `json:"invalid"`
}

// CountBlocks waits for the block editor to load a post that has content, and counts its blocks.
func (p *Page) CountBlocks() Blocks {
	p.t.Helper()
	p.Wait(`() => wp.data.select('core/block-editor').getBlocks().length > 0`)
	return Eval[Blocks](p, `() => {
		const flatten = blocks => blocks.flatMap(block => [block, ...flatten(block.innerBlocks)]);
		const blocks = flatten(wp.data.select('core/block-editor').getBlocks());
		return {all: blocks.length, invalid: blocks.filter(block => block.isValid === false).length};
	}`)
}
