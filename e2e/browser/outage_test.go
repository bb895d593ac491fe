package browser_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

// replaceHub serves the hub's address, until the test ends, while the hub is stopped.
func replaceHub(t *testing.T, hub *harness.Hub, handler http.HandlerFunc) {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", strings.TrimPrefix(hub.URL, "http://"))
	harness.Check(t, err)
	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: handler, ReadHeaderTimeout: harness.Timeout}}
	server.Start()
	t.Cleanup(server.Close)
}

func TestAdminWorksWithoutTheHub(t *testing.T) {
	hub, a, b := harness.Pair(t)
	id := a.CreatePost(harness.Fields{"post_title": "Before", "post_content": story})
	hub.Wait()
	hub.Stop()
	browser := chromium.Shared(t)

	t.Run("hanging", func(t *testing.T) {
		var calls atomic.Int32
		replaceHub(t, hub, func(_ http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			calls.Add(1)
			<-r.Context().Done()
		})
		page := asAdmin(t, browser, a, "profile.php")
		// Fetched as text, a page runs no script, so any call would be its own.
		for _, path := range []string{"index.php", "edit.php", editPath(id), "post-new.php", settingsPath, activityPath, "site-health.php", "plugins.php"} {
			status := chromium.Eval[int](page, `async path => { const response = await fetch(path); await response.text(); return response.status; }`, path)
			if status != http.StatusOK || calls.Load() > 0 {
				t.Fatalf("%s answered %d after %d calls to the hub", path, status, calls.Load())
			}
		}

		visit(page, a, settingsPath)
		page.WaitText("#postferry-hub", "You can keep working")
		page.Screenshot("hub-down")
		a.With(t).Query("UPDATE {prefix}options SET option_value = UNIX_TIMESTAMP() + 600 WHERE option_name = '_transient_timeout_postferry_hub_unreachable'")
		before := calls.Load()
		visit(page, a, "edit.php")
		page.WaitText(statusCell(id), "Status unavailable")
		if more := calls.Load() - before; more > 0 {
			t.Errorf("the list waited for the hub %d times right after it had not answered", more)
		}
	})

	page := asAdmin(t, browser, a, "site-health.php")
	page.WaitText("#health-check-issues-critical", "Postferry cannot use its hub")
	visit(page, a, editPath(id))
	page.OpenEditorPanel("Postferry")
	page.WaitText(".postferry-panel", "The hub did not answer")
	writeInBlockEditor(page, "During the outage")
	page.Click(".editor-post-publish-button", "")
	harness.Eventually(t, "the save", func() bool { return a.Post(id).Title == "During the outage" })

	hub.Start()
	hub.Wait()
	page.Wait(`selector => {
		document.querySelector('.postferry-panel .postferry-message button')?.click();
		return document.querySelector(selector).innerText.includes('In sync');
	}`, target("b"))
	b.FindPost("post_title = 'During the outage'")
}

const hostile = `<img src=x onerror=alert(1)></script><script>alert(2)</script>"'&amp;`

// hostileAnswer fits every call, with markup in each text and a script in each address.
var hostileAnswer = strings.NewReplacer("TEXT", fmt.Sprintf("%q", hostile), "URL", `"javascript:alert(3)"`).Replace(`{
	"site": {"site": "a", "state": "failing", "problem": {"message": TEXT, "remedy": TEXT}}, "failed": 1, "conflicts": [
		{"id": "1", "time": "2026-01-02T03:04:05Z", "title": TEXT, "field": TEXT, "lost": TEXT, "won": TEXT, "lost_site": TEXT, "won_site": TEXT, "edit_url": URL}],
	"websites": [{"site": TEXT, "url": URL, "state": TEXT, "problem": {"message": TEXT}, "routes": [{"post_types": [TEXT], "switch": TEXT}]}],
	"job": {"id": "1", "state": "failed", "problem": {"message": TEXT}, "posts": 0, "read": 0, "written": 0, "unchanged": 0, "skipped": 0, "failed": 0},
	"events": [{"id": "1", "time": "2026-01-02T03:04:05Z", "kind": TEXT, "title": TEXT, "from": TEXT, "to": TEXT, "message": TEXT, "remedy": TEXT, "edit_url": URL}],
	"posts": {"GID": {"copies": [{"site": "b", "state": "failed", "url": URL, "reason": TEXT, "remedy": TEXT, "warnings": [TEXT], "waiting": [TEXT]}]}}
}`)

func wantHarmless(t *testing.T, page *chromium.Page, selector string) {
	t.Helper()
	page.Wait(`(selector, text) => [...document.querySelectorAll(selector)].some(e => e.textContent.includes(text))`, selector, hostile)
	if found := page.Count(`img[src=x], a[href*="alert(3)"]`); found > 0 {
		t.Errorf("around %s, remote text became %d elements", selector, found)
	}
}

func TestRemoteTextStaysText(t *testing.T) {
	hub, a, b := harness.Pair(t)
	id := a.CreatePost(harness.Fields{"post_title": hostile})
	hub.Wait()
	useClassicEditor(a)
	useClassicEditor(b)
	browser := chromium.Shared(t)
	page := asAdmin(t, browser, a, fmt.Sprintf("%s&post=%d", activityPath, id))
	wantHarmless(t, page, "#postferry-log > p")
	wantHarmless(t, page, ".postferry-events")

	hub.Stop()
	gid := gidOf(a, id)
	replaceHub(t, hub, func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, strings.Replace(hostileAnswer, "GID", gid, 1))
	})
	// WordPress itself prints an administrator's title unescaped.
	a.Query("UPDATE {prefix}posts SET post_title = 'Plain'")
	for path, selectors := range map[string][]string{
		settingsPath:      {"#postferry-hub", ".postferry-websites", ".postferry-job"},
		activityPath:      {".postferry-events", ".postferry-conflicts"},
		editPath(id):      {".postferry-copy"},
		"index.php":       {"#postferry-dashboard"},
		"site-health.php": {"#health-check-accordion-block-postferry"},
	} {
		visit(page, a, path)
		for _, selector := range selectors {
			wantHarmless(t, page, selector)
		}
	}

	visit(page, a, "edit.php")
	page.Click(statusCell(id)+" button", "Failed")
	wantHarmless(t, page, ".postferry-dialog")

	copyID := b.FindPost("post_type = 'post'").ID
	b.Query("UPDATE {prefix}posts SET post_title = 'Plain'")
	b.Query("UPDATE {prefix}postferry_links SET state = JSON_SET(state, '$.origin.site', ?, '$.origin.url', 'javascript:alert(3)') WHERE kind = 'post'", hostile)
	page = asAdmin(t, browser, b, editPath(copyID))
	wantHarmless(t, page, ".postferry-origin")
	visit(page, b, "edit.php")
	wantHarmless(t, page, statusCell(copyID))
}
