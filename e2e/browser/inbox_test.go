package browser_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	inboxPath = "admin.php?page=postferry-inbox"
	entries   = ".postferry-entry"
)

func labelled(label string) string { return fmt.Sprintf("[aria-label=%q]", label) }

func TestTheInbox(t *testing.T) {
	hub, a, b := harness.Pair(t)
	browser := chromium.Shared(t)
	addUser(b, "editor")
	admin := asAdmin(t, browser, b, settingsPath+"&tab=senders")
	admin.Click(labelled("Change: a"), "")
	admin.Click("input[name=offer]", "")
	admin.Click("input[name=review]", "")
	inspect(t, admin, "senders", ".postferry-page")
	admin.Click("button", "Save")
	admin.WaitText(".postferry-sender", "New posts are offered · Updates need approval")

	const script = `<script>top.document.title = 'ran'; alert(1)</script><img src="x" onerror="alert(2)">`
	harbour := a.CreatePost(harness.Fields{
		"post_title": "Harbour bridge reopens <img src=x onerror=alert(3)>", "tags_input": "transport",
		"post_content": "<p>The bridge opens on Monday, after two years of repairs.</p>" + script,
	})
	a.PHP(`for ( $i = 1; $i <= 21; $i++ ) {
		wp_insert_post( array( 'post_title' => "Council report $i", 'post_status' => 'publish', 'post_date' => "2020-01-$i 10:00:00", 'post_content' => 'The council met to discuss the budget.' ) );
	}`, nil, nil)
	a.CreatePost(harness.Fields{"post_title": "About us", "post_type": "page", "post_date": "2019-01-01 10:00:00"})
	hub.Wait()

	page := browser.NewPage(t)
	page.LogIn(b.URL, "editor", userPassword, "index.php")
	page.Leaving(func() { page.Click("#adminmenu a", "Inbox") })
	count := func(want int) {
		t.Helper()
		page.Wait(`(selector, want) => document.querySelectorAll(selector).length === want`, entries, want)
	}

	t.Log("An Editor browses, filters and searches.")
	count(20)
	page.Click("button", "Next page")
	count(3)
	page.Choose(labelled("Filter by post type"), "page")
	count(1)
	page.Choose(labelled("Filter by post type"), "")
	count(20)
	page.Click(entries+" button", "Preview")
	page.Wait(`() => document.querySelector('.postferry-entry iframe').srcdoc.includes('two years of repairs')`)
	frame := chromium.Eval[[]string](page, `() => { const frame = document.querySelector('.postferry-entry iframe'); return [frame.getAttribute('sandbox'), ...frame.srcdoc.match(/alert|<script/g) ?? []]; }`)
	harness.Expect(t, "what the preview may do, and the scripts in it", frame, []string{""})
	inspect(t, page, "inbox", ".postferry-page")
	page.Fill("input[type=search]", "transp")
	page.Click("button", "Search")
	count(1)

	t.Log("They take one, and two more as drafts, and decline the rest of a page.")
	page.Click(labelled("Publish: Harbour bridge reopens"), "")
	page.WaitText(".postferry-outcome", "1 post was taken")
	page.Fill("input[type=search]", "council 2")
	page.Click("button", "Search")
	count(3)
	page.Click(labelled("Select Council report 20"), "")
	page.Click(labelled("Select Council report 21"), "")
	page.Click(labelled("Take as draft: 2 selected"), "")
	count(1)
	page.Click(".postferry-selection input", "")
	page.Click(labelled("Decline: 1 selected"), "")
	page.WaitText(".nav-tab", "Declined (1)")
	hub.Wait()
	copied := b.FindPost("post_title LIKE 'Harbour%'")
	harness.Expect(t, "what arrived", []any{copied.Status, len(b.Posts("post_title LIKE 'Council%' AND post_status = 'draft'"))}, []any{"publish", 2})

	t.Log("They approve an update, but not one that they have not seen.")
	a.UpdatePost(harbour, harness.Fields{"post_title": "Harbour bridge reopens", "tags_input": "bridges", "post_content": "<p>The bridge opens on Tuesday, after two years of repairs.</p>" + script})
	hub.Wait()
	visit(page, b, inboxPath)
	page.Click(".nav-tab", "Updates (1)")
	page.Click("button", "Show changes")
	page.WaitText(".postferry-changes del", "Monday")
	page.WaitText(".postferry-changes ins", "Tuesday")
	inspect(t, page, "inbox-update", ".postferry-page")
	a.UpdatePost(harbour, harness.Fields{"post_excerpt": "A late addition."})
	hub.Wait()
	page.Click("button", "Approve")
	page.WaitText(".postferry-outcome", "has just changed")
	page.WaitText(entries, "Excerpt")
	page.Click("button", "Approve")
	page.WaitText(".postferry-outcome", "1 update was approved")
	hub.Wait()
	wantText(t, b.Post(copied.ID).Content, "Tuesday")

	t.Log("An Editor who may not publish can only take drafts, and nobody else gets in.")
	b.PHP(`get_user_by( 'login', 'editor' )->add_cap( 'publish_posts', false );`, nil, nil)
	visit(page, b, inboxPath)
	page.WaitText(entries+" button", "Take as draft")
	harness.Expect(t, "buttons to publish a post", page.Count(`[aria-label^="Publish: Council"]`), 0)
	outcome := chromium.Eval[string](page, `async () => {
		const { entries: [ { gid } ] } = await postferry.request('inbox', {});
		return (await postferry.request('inbox/decide', {take: true, as: 'publish', posts: [{gid}]})).results[0].outcome;
	}`)
	harness.Expect(t, "asking to publish all the same", outcome, "forbidden")
	harness.Expect(t, "an Editor's call of the owner's route", callRoute(page, b, "/postferry-admin/v1/senders", restNonce(page), 0), http.StatusForbidden)
	b.PHP(`get_user_by( 'login', 'editor' )->set_role( 'author' );`, nil, nil)
	harness.Expect(t, "an Author's call", callRoute(page, b, "/postferry-admin/v1/inbox", restNonce(page), 0), http.StatusForbidden)

	admin.Click(labelled("Pause: a"), "")
	admin.WaitText(".postferry-badge", "Paused")
	harness.Expect(t, "paused senders", hub.StatusOf(b).PausedSenders, []string{"a"})
}
