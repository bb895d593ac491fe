package browser_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// adminRoutes lists the registered routes, so that a new one is refused or has to be named here.
func adminRoutes(site *harness.Site) []string {
	return harness.Eval[[]string](site, `return array_values(preg_grep('#^/postferry-admin/v1/#', array_keys(rest_get_server()->get_routes())));`, nil)
}

// callRoute returns the status of a request that carries the page's cookies and a nonce.
func callRoute(page *chromium.Page, site *harness.Site, route, nonce string, post int) int {
	return chromium.Eval[int](page, `async (url, nonce, post) => {
		const headers = {'Content-Type': 'application/json', ...(nonce && {'X-WP-Nonce': nonce})};
		// WordPress checks the arguments before the permission, so they have to suit every route.
		const posts = url.includes('inbox') ? [{gid: '1'}] : [post];
		const body = JSON.stringify({post, posts, site: 'b', id: '1', gid: '1', field: 'title', on: true, sites: [], choices: {paused: true}});
		const response = await fetch(url, {method: 'POST', headers, body});
		return response.status === 404 ? (await fetch(url, {headers})).status : response.status;
	}`, site.RESTURL(route), nonce, post)
}

func restNonce(page *chromium.Page) string {
	return chromium.Eval[string](page, `async () => (await fetch('admin-ajax.php?action=rest-nonce')).text()`)
}

func submit(page *chromium.Page, path string, form map[string]string) int {
	return chromium.Eval[int](page, `async (path, form) => (await fetch(path, {method: 'POST', body: new URLSearchParams(form)})).status`, path, form)
}

func TestNoncesAndCapabilities(t *testing.T) {
	hub, a, _ := harness.Pair(t)
	theirs := a.CreatePost(harness.Fields{"post_title": "The administrator's"})
	own := a.CreatePost(harness.Fields{"post_title": "The author's", "post_author": addUser(a, "author")})
	hub.Wait()
	useClassicEditor(a)
	routes := adminRoutes(a)
	if len(routes) < 10 {
		t.Fatalf("found only the routes %v", routes)
	}
	browser := chromium.Shared(t)
	switchOff := map[string]string{"action": "postferry_settings"}

	t.Run("an administrator without the nonce", func(t *testing.T) {
		page := asAdmin(t, browser, a, editPath(theirs))
		for _, route := range routes {
			if none, wrong := callRoute(page, a, route, "", theirs), callRoute(page, a, route, "0123456789", theirs); none != http.StatusUnauthorized || wrong != http.StatusForbidden {
				t.Errorf("%s answers %d with no nonce and %d with a wrong one", route, none, wrong)
			}
		}
		if status := submit(page, "admin-post.php", switchOff); status != http.StatusForbidden {
			t.Errorf("the switch answers %d", status)
		}
		page.Click(target("b")+" input", "")
		chromium.Eval[string](page, `() => document.querySelector('#postferry_panel_nonce').value = '0123456789'`)
		page.Leaving(func() { page.Click("#publish:not(.disabled)", "") })
	})

	t.Run("an author", func(t *testing.T) {
		page := browser.NewPage(t)
		page.LogIn(a.URL, "author", userPassword, "edit.php?all_posts=1")
		page.WaitText(statusCell(own), "b: In sync")
		page.WaitText(statusCell(theirs), "—")

		nonce := restNonce(page)
		for _, route := range slices.DeleteFunc(slices.Clone(routes), func(route string) bool { return route == "/postferry-admin/v1/posts" }) {
			if status := callRoute(page, a, route, nonce, theirs); status != http.StatusForbidden {
				t.Errorf("%s answers %d", route, status)
			}
		}
		if status := callRoute(page, a, "/postferry-admin/v1/post", nonce, own); status != http.StatusOK {
			t.Errorf("the state of the author's own post answers %d", status)
		}
		if settings, save := submit(page, settingsPath, nil), submit(page, "admin-post.php", switchOff); settings != http.StatusForbidden || save != http.StatusForbidden {
			t.Errorf("the settings answer %d, and the switch %d", settings, save)
		}

		bulkNonce := chromium.Eval[string](page, `() => document.querySelector('#posts-filter [name=_wpnonce]').value`)
		visit(page, a, fmt.Sprintf("edit.php?action=postferry_send&post[]=%d&post[]=%d&_wpnonce=%s", theirs, own, bulkNonce))
		page.WaitText(".notice", "1 post is queued")
		page.WaitText(".notice", "1 post was left out")
	})

	if !harness.Eval[bool](a, `return Postferry\Pairing\Settings::is_enabled() && null === postferry_get_targets($args);`, theirs) {
		t.Error("a refused request changed the switch or the post's websites")
	}
}
