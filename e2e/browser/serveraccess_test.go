package browser_test

import (
	"net/http"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

func TestAWebsiteBehindItsServersLoginIsAdded(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{}), harness.NewSite(t, "city", harness.Options{Title: "City Desk"})
	city.Interpose(func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		user, password, _ := r.BasicAuth()
		if user != "gate" || password != "open <sesame>" || r.Header.Get("X-Client-Id") != "a:1" || r.Header.Get("X-Client-Secret") != "b" {
			w.Header().Set("WWW-Authenticate", `Basic realm="Staging"`)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
	hub.Apply(`[]`, news)
	page := asAdmin(t, chromium.Shared(t), news, settingsPath)
	page.Click("button", "Add a website")
	fillCredentials(page, city.URL, city.Username, city.AppPassword)
	page.Click(".postferry-form button", "Test connection")
	page.WaitText(formMessage, "under Server access")

	page.Click("summary", "Server access")
	page.Fill("#postferry-server_username", "gate")
	page.Fill("#postferry-server_password", "open <sesame>")
	page.Fill("#postferry-headers", "X-Client-Id: a:1\n\n x-client-secret : b")
	page.Click(".postferry-form button", "Test connection")
	page.WaitText(formMessage, "City Desk")
	page.Screenshot("server-access")
	page.Click(".postferry-form button", "Add website")
	page.Wait(`() => ! document.querySelector( '.postferry-form' )`)

	news.CreatePost(harness.Fields{"post_title": "Let in"})
	hub.Wait()
	city.PostBySlug("let-in")
	harness.Expect(t, "secrets kept by the sending site", news.Query("SELECT option_name FROM wp_options WHERE option_value LIKE '%sesame%'"), nil)
}
