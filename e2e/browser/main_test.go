// Package browser_test uses wp-admin on real sites, in Chromium. $SCREENSHOTS names a folder for pictures.
package browser_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	settingsPath = "options-general.php?page=postferry"
	activityPath = settingsPath + "&tab=activity"
	userPassword = "correct horse battery"
)

func TestMain(m *testing.M) {
	harness.Main(m)
	chromium.CloseShared()
}

func asAdmin(t *testing.T, browser *chromium.Browser, site *harness.Site, path string) *chromium.Page {
	t.Helper()
	page := browser.NewPage(t)
	page.LogIn(site.URL, site.Username, site.Password, path)
	return page
}

func visit(page *chromium.Page, site *harness.Site, path string) {
	page.Visit(site.URL + "/wp-admin/" + path)
}

func editPath(id int) string { return fmt.Sprintf("post.php?post=%d&action=edit", id) }

func useClassicEditor(site *harness.Site) {
	site.MUPlugin("classic-editor", `add_filter('use_block_editor_for_post', '__return_false');`)
}

// addUser makes an account whose login is its role.
func addUser(site *harness.Site, role string) int {
	return harness.Eval[int](site, `return wp_insert_user($args);`, harness.Fields{"user_login": role, "user_pass": userPassword, "role": role})
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from:\n%s", part, got)
		}
	}
}

// holdWrites lets a number of the hub's writes reach a site, and the rest once release is called.
func holdWrites(t *testing.T, site *harness.Site, pass int32) (release func()) {
	t.Helper()
	released := make(chan struct{})
	var writes atomic.Int32
	site.Intercept(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if strings.HasSuffix(r.URL.Query().Get("rest_route"), "/write") && writes.Add(1) > pass {
				<-released
			}
			next.ServeHTTP(w, r)
		})
	})
	release = sync.OnceFunc(func() { close(released) })
	t.Cleanup(release)
	return release
}
