package browser_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/internal/hubapi"
)

// applyHundred has a site send to a hundred model sites: site-00 to site-29 in the group "north", the rest in "south".
func applyHundred(t *testing.T, hub *harness.Hub, news *harness.Site) (targets []*modelsite.Site) {
	t.Helper()
	file := harness.Config("", news)
	for i := range 100 {
		site, group := modelsite.New(t, fmt.Sprintf("site-%02d", i)), "south"
		if i < 30 {
			group = "north"
		}
		file += fmt.Sprintf("  %s: {url: %q, username: sync, application_password: x, groups: [%s]}\n", site.Name, site.URL, group)
		targets = append(targets, site)
	}
	hub.Run("apply", "-f", hub.WriteFile("hundred.yaml", file+`routes: [{from: news, to: ["@north", "@south"], post_types: [post], statuses: [publish]}]`))
	return targets
}

func refusePassword(string, http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(http.StatusUnauthorized)
		_, _ = fmt.Fprint(w, `{"code":"incorrect_password","message":"The provided password is an invalid application password.","data":{"status":401}}`)
	})
}

func chosenFor(site *harness.Site, post int) []string {
	return harness.Eval[[]string](site, `return postferry_get_targets($args);`, post)
}

func listedPosts(page *chromium.Page) []string { return attributes(page, "#the-list > tr[id]", "id") }

func row(post int) string { return fmt.Sprint("post-", post) }

func TestAHundredWebsites(t *testing.T) {
	hub, news := harness.StartHub(t), harness.NewSite(t, "news", harness.Options{Title: "Harbour News"})
	targets := applyHundred(t, hub, news)
	addUser(news, "editor")
	calm := news.CreatePost(harness.Fields{"post_title": "New ferry timetable from Monday", "tags_input": "ferries, harbour"})
	draft := news.CreatePost(harness.Fields{"post_title": "Harbour festival: the programme", "post_status": "draft"})
	hub.Wait()
	harness.Expect(t, "the sites of a resync to a group", len(hub.ResyncJob(news, "--to", "@north").Request.To), 30)
	browser := chromium.Shared(t)
	page := asAdmin(t, browser, news, "index.php")
	page.Wait(`() => performance.getEntriesByType('resource').some(entry => decodeURIComponent(entry.name).includes('v1/dashboard'))`)
	harness.Expect(t, "the messages on a healthy Dashboard", page.Count("#postferry-dashboard .postferry-message"), 0)

	broken := []string{"site-57", "site-93"}
	targets[57].Intercept(refusePassword)
	targets[93].Intercept(refusePassword)
	storm := news.CreatePost(harness.Fields{"post_title": "Storm closes the North Quay", "post_content": story})
	harness.Eventually(t, "98 copies and 2 failures", func() bool {
		var report hubapi.PostReport
		hub.JSON(&report, "explain", "news", fmt.Sprint(storm))
		states := map[string]int{}
		for _, on := range report.Copies {
			states[on.State]++
		}
		return states[hubapi.CopySynced] == 98 && states[hubapi.CopyFailed] == 2
	})
	const summary = "98\u00a0in sync, 2\u00a0failed"

	t.Run("the Dashboard leads an editor to what failed", func(t *testing.T) {
		page := browser.NewPage(t)
		page.LogIn(news.URL, "editor", userPassword, "index.php")
		wantText(t, page.Text("#postferry-dashboard .postferry-message"), broken...)
		inspect(t, page, "dashboard", "#postferry-dashboard")
		page.Leaving(func() { page.Click("#postferry-dashboard a", "Posts that failed") })
		harness.Expect(t, "the failed posts", listedPosts(page), []string{row(storm)})
		for state, want := range map[string][]string{"synced": {row(calm)}, "not_sent": {row(draft)}, "sending": {}, "copy": {}} {
			page.Choose("[name=postferry_state]", state)
			page.Leaving(func() { page.Click("#post-query-submit", "") })
			harness.Expect(t, "the posts that are "+state, listedPosts(page), want)
		}
	})

	t.Run("the list sums up, and opens the details", func(t *testing.T) {
		page := asAdmin(t, browser, news, "edit.php")
		page.WaitText(statusCell(storm), summary)
		harness.Expect(t, "the Expires columns while nothing expires", page.Count("#postferry_expiry"), 0)
		news.With(t).PHP(`postferry_set_expiry($args, 4000000000, 'draft');`, draft, nil)
		visit(page, news, "edit.php")
		page.WaitText("#postferry_expiry", "Expires")
		page.WaitText(statusCell(storm), summary)
		width := boxOf(page, "th#title").Width
		if t.Logf("the Title column: %.0f px", width); width < 240 {
			t.Error("the Title column is too narrow")
		}
		wantAtMost(t, "a row's height", boxOf(page, "#"+row(storm)).Height, 100)
		inspect(t, page, "list-100", ".column-postferry, [name=postferry_state]")

		page.Click(statusCell(storm)+" button", "")
		page.WaitText(".postferry-dialog", "Application Password")
		harness.Expect(t, "the first websites", attributes(page, ".postferry-target", "data-site")[:2], broken)
		inspect(t, page, "list-details-100", ".postferry-dialog")
		page.Fill(".postferry-dialog .postferry-search", "SITE-4")
		page.Wait(`() => document.querySelectorAll('.postferry-target').length === 10`)
		page.Click(".postferry-dialog button", "Close")
		page.Wait(`cell => document.activeElement.matches(cell + ' button')`, statusCell(storm))
	})

	t.Run("Quick Edit and the bulk action choose websites", func(t *testing.T) {
		news := news.With(t)
		page := asAdmin(t, browser, news, "edit.php")
		chromium.Eval[bool](page, `id => document.querySelector('#post-' + id + ' .editinline').click()`, draft)
		page.Click("#the-list .postferry-targets button", "None")
		page.Click(target("site-02")+" input", "")
		inspect(t, page, "quick-edit-100", "#the-list .postferry-quick-edit")
		page.Choose("#the-list [name=_status]", "publish")
		page.Click("#the-list .save", "")
		page.WaitText(statusCell(draft), "1\u00a0in sync, 99\u00a0not sent")
		if _, arrived := targets[3].Posts()["Harbour festival: the programme"]; arrived {
			t.Error("a website that was unticked in the same edit received the post")
		}

		choose := func(mode, tick string) {
			page.Choose("#bulk-action-selector-top", "postferry_targets")
			page.Click("#doaction", "")
			page.Choose(".postferry-dialog select", mode)
			page.Click(".postferry-dialog label", tick)
		}
		apply := func() {
			page.Click(".postferry-dialog button", "Apply")
			page.WaitText(".postferry-dialog", "saved for 2 posts")
			page.Click(".postferry-dialog button", "Close")
		}
		page.Click(fmt.Sprint("#cb-select-", draft), "")
		page.Click(fmt.Sprint("#cb-select-", calm), "")
		choose("add", "@north")
		inspect(t, page, "bulk-100", ".postferry-dialog")
		apply()
		page.WaitText(statusCell(draft), "30\u00a0in sync")
		harness.Expect(t, "the choice of a post that went everywhere", chosenFor(news, calm), nil)
		choose("remove", "site-05")
		apply()
		if few, many := chosenFor(news, draft), chosenFor(news, calm); len(few) != 29 || len(many) != 99 || slices.Contains(many, "site-05") {
			t.Errorf("without site-05, the posts go to %v and %v", few, many)
		}
	})

	t.Run("the panel stays short", func(t *testing.T) {
		news := news.With(t)
		page := asAdmin(t, browser, news, editPath(storm))
		page.OpenEditorPanel("Postferry")
		page.WaitText(".postferry-summary", summary)
		harness.Expect(t, "the first websites", attributes(page, ".postferry-target", "data-site")[:2], broken)
		wantAtMost(t, "the height of the websites in the panel", boxOf(page, ".postferry-targets").Height, 560)
		chromium.Eval[bool](page, `() => { document.querySelector('.postferry-panel').scrollIntoView({block: 'center'}); }`)
		page.CheckAccessibility(".postferry-panel")
		page.Screenshot("panel-100")

		page.Click(".postferry-groups label", "@south")
		page.WaitText(".postferry-count", "30 of 100")
		page.Fill(".postferry-panel .postferry-search", "site-1")
		page.Click(".postferry-panel button", "None of these")
		page.WaitText(".postferry-count", "20 of 100")
		page.Click(".editor-post-publish-button", "")
		harness.Eventually(t, "the choice", func() bool { return len(chosenFor(news, storm)) == 20 })
		page.Resize(phoneWidth)
		page.Wait(`() => !document.querySelector('.postferry-panel')?.checkVisibility()`)
		page.OpenEditorPanel("Postferry")
		page.WaitText(".postferry-summary", "")
		chromium.Eval[bool](page, `() => { document.querySelector('.postferry-panel').scrollIntoView({block: 'start'}); }`)
		page.CheckAccessibility(".postferry-panel")
		page.Screenshot("panel-100-phone")
	})

	t.Run("a test answers beside its button", func(t *testing.T) {
		page := asAdmin(t, browser, news, settingsPath)
		const rows = ".postferry-websites tbody tr:not(.postferry-test)"
		page.WaitText(rows, "Stopped")
		harness.Expect(t, "the first websites", attributes(page, rows, "data-site")[:2], broken)
		page.Click("[data-site=site-03] button", "Test connection")
		page.WaitText(".postferry-test", "works")
		wantAtMost(t, "the way from the button to its answer", boxOf(page, ".postferry-test .postferry-message").Top-boxOf(page, "[data-site=site-03] button").Bottom, 80)
		inspect(t, page, "settings-100", ".postferry-page")

		targets[88].Intercept(refusePassword)
		page.Fill("#postferry-websites .postferry-search", "site-8 @south")
		page.Click("button", "Test all found")
		page.WaitText(".postferry-tested", "Tested 10 of 10. Failed: 1.")
		if first := page.Text(".postferry-websites tbody"); !strings.HasPrefix(strings.TrimSpace(first), "site-88") || page.Count(".postferry-test") != 1 {
			t.Errorf("the one failure is not first and alone:\n%s", first)
		}
	})
}
