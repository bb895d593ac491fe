package browser_test

import (
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

// notePasswords has a site keep each Application Password that it makes.
const notePasswords = `add_action('wp_create_application_password', fn($user, $item, $password) => update_option('made', [...get_option('made', []), $password]), 10, 3);`

func TestAWebsiteIsApprovedOnItsOwnScreen(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{}), harness.NewSite(t, "city", harness.Options{Title: "City Desk"})
	hub.Apply(`[]`, news)
	city.MUPlugin("passwords", notePasswords)
	var requested sync.Map
	news.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		requested.Store(r.URL.String()+" "+r.Referer(), true)
		next.ServeHTTP(w, r)
	})
	page := asAdmin(t, chromium.Shared(t), city, "admin-ajax.php?action=rest-nonce")
	page.LogIn(news.URL, news.Username, news.Password, settingsPath)
	ask := func() { page.Leaving(func() { page.Click("button", "Approve on that site") }) }

	city.PHP(`update_option('active_plugins', []);`, nil, nil)
	page.Click("button", "Add a website")
	page.Fill("#postferry-url", city.URL)
	page.Fill("#postferry-name", "city")
	page.Click("button", "Approve on that site")
	page.WaitText(formMessage, "plugin is not active on “City Desk”")
	inspect(t, page, "plugin-missing", formMessage)
	chromium.Eval[bool](page, `() => { HTMLAnchorElement.prototype.click = function () { window.downloaded = this.href; }; }`)
	page.Click("button", "Download the plugin")
	page.Wait(`async () => (await (await fetch(window.downloaded)).text()).includes('postferry/postferry.php')`)
	city.PHP(`require_once ABSPATH . 'wp-admin/includes/plugin.php'; activate_plugin('postferry/postferry.php');`, nil, nil)

	ask()
	// An address that someone else made is ignored, although its password is good and an approval is awaited.
	screen := chromium.Eval[string](page, `() => location.href`)
	visit(page, news, settingsPath+"#postferry-approval=1-2-3-4&"+url.Values{"user_login": {city.Username}, "password": {city.AppPassword}}.Encode())
	page.WaitText("#postferry-websites", "was not asked for")
	page.Visit(screen)
	page.Leaving(func() { page.Click("#reject", "") })
	page.WaitText("#postferry-websites", "was not approved")
	var status hubapi.Status
	hub.JSON(&status, "status")
	harness.Expect(t, "the hub's sites before an approval", len(status.Sites), 1)

	ask()
	page.Leaving(func() { page.Click("#approve", "") })
	page.WaitText("#postferry-websites .postferry-message", "city is saved")
	harness.Expect(t, "what the address bar and the tab keep", chromium.Eval[string](page, `() => location.hash + (sessionStorage['postferry-approval'] ?? '')`), "")
	news.CreatePost(harness.Fields{"post_title": "Approved"})
	hub.Wait()
	city.PostBySlug("approved")

	made := harness.Eval[[]string](city, `return get_option('made');`, nil)
	harness.Expect(t, "the passwords that were made", len(made), 2)
	if err := city.As(city.Username, made[0]).REST(t.Context(), http.MethodGet, "/wp/v2/users/me", nil, nil); err == nil {
		t.Error("the password in the browser's history still works")
	}
	seen := hub.Log()
	requested.Range(func(address, _ any) bool { seen += address.(string); return true })
	if !strings.Contains(seen, "page=postferry") || strings.Contains(seen, made[0]) || strings.Contains(seen, made[1]) {
		t.Error("a password reached a server's log, or no address was seen")
	}
}
