package actions_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/wpsite"
)

func TestScreens(t *testing.T) {
	bench := harness.NewBench(t, `[{from: a, to: [b], post_types: [post]}]`, harness.Options{TimeZone: "Asia/Tokyo"}, harness.Options{})
	browser, err := chromium.Start(context.WithoutCancel(t.Context()))
	harness.Check(t, err)
	t.Cleanup(browser.Close)
	open := func(t *testing.T, site *harness.Site, path string) *chromium.Page {
		page := browser.NewPage(t)
		page.LogIn(site.URL, site.Username, site.Password, path)
		return page
	}
	// A browser types a time in its own format, so the value is set as React would see it typed.
	setTime := func(page *chromium.Page, selector, value string) {
		page.Wait(`(selector, value) => {
			const input = document.querySelector(selector);
			if (!input) return false;
			Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(input, value);
			return input.dispatchEvent(new Event('input', {bubbles: true}));
		}`, selector, value)
	}
	expiryOn := func(hub *harness.Hub, site *harness.Site, slug string) (expiry hubapi.Expiry) {
		hub.Wait()
		hub.JSON(&expiry, "expiry", "show", site.Name, fmt.Sprint(site.PostBySlug(slug).ID))
		return expiry
	}
	noon := time.Date(2090, 5, 1, 3, 0, 0, 0, time.UTC)
	offer := bench.A.CreatePost(harness.Fields{"post_title": "Offer"})

	bench.Run(t, "the block editor sets an expiry in the site's zone", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		page := open(t, a, fmt.Sprintf("post.php?post=%d&action=edit", offer))
		page.WaitForBlockEditor()
		page.OpenEditorPanel("Postferry")
		setTime(page, "#postferry-expiry-at", "2090-05-01T12:00")
		page.Choose("#postferry-expiry-action", "private")
		page.Screenshot("expiry-block-editor")
		page.Click(".editor-post-publish-button", "")
		harness.Eventually(t, "the save", func() bool { return len(a.Post(offer).Meta["_expiry_postferry"]) > 0 })
		harness.Expect(t, "the copy's expiry", expiryOn(hub, b, "offer"), hubapi.Expiry{At: noon, Action: "private"})
	})

	bench.Run(t, "the classic editor adds a term that expires", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		a.MUPlugin("classic", `add_filter( 'use_block_editor_for_post', '__return_false' );`)
		a.PHP(`wp_insert_term( 'Breaking', 'category' );`, nil, nil)
		page := open(t, a, fmt.Sprintf("post.php?post=%d&action=edit", a.CreatePost(harness.Fields{"post_title": "Storm"})))
		page.Click(".postferry-expiry button", "Add a term that expires")
		page.Fill(".postferry-term-end input[list]", "Breaking")
		setTime(page, ".postferry-term-end input[type=datetime-local]", "2090-05-01T12:00")
		page.Screenshot("expiry-classic-editor")
		page.Leaving(func() { page.Click("#publish", "") })
		harness.Expect(t, "the copy's term", expiryOn(hub, b, "storm").TermEnds, []hubapi.TermEnd{{Taxonomy: "category", Term: "breaking", At: noon}})
		harness.Expect(t, "whether the copy has it", harness.Eval[bool](b, `return has_category( 'breaking', $args );`, b.PostBySlug("storm").ID), true)
	})

	bench.Run(t, "lists show the time, and the tab runs and cancels", func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
		page := open(t, a, "edit.php")
		page.WaitText(fmt.Sprintf("#post-%d .column-postferry_expiry", offer), "May 1, 2090 12:00 pm")
		page.Screenshot("expiry-list")

		a.PHP(`postferry_schedule_single_action( 4000000000, '<img src=x>' );`, nil, nil)
		hub.Wait()
		page.Visit(a.URL + "/wp-admin/options-general.php?page=postferry&tab=actions")
		page.WaitText(".postferry-actions", "<img src=x>")
		page.Screenshot("timed-actions")
		page.Click(".postferry-actions tr:first-child button", "Cancel")
		page.WaitText("tr[data-status=cancelled]", "<img src=x>")
		page.Fill("input[name=hook]", "postferry_expire_post")
		page.Click(".postferry-filters button", "Filter")
		page.Wait(`() => document.querySelectorAll('.postferry-actions tbody tr').length === 1`)
		page.Click(".postferry-actions button", "Run now")
		harness.Eventually(t, "the expiry", func() bool { return b.PostBySlug("offer").Status == "private" })
		page.Click("#postferry-wp-cron", "")
		harness.Eventually(t, "the option", func() bool { return harness.Eval[any](a, `return get_option( 'postferry_wp_cron' );`, nil) == "yes" })

		page = open(t, b, "edit.php")
		page.WaitText(".subsubsub .expired", "(1)")
		page.Leaving(func() { page.Click(".subsubsub .expired a", "Expired") })
		page.WaitText("#the-list", "Offer")
		harness.Expect(t, "the expired posts", page.Count("#the-list > tr"), 1)
	})

	bench.Run(t, "users cannot schedule what they may not do", func(t *testing.T, _ *harness.Hub, a, _ *harness.Site) {
		password := harness.Eval[string](a, `$id = wp_insert_user( array( 'user_login' => 'writer', 'user_pass' => wp_generate_password(), 'role' => 'author' ) );
			wp_insert_post( array( 'post_title' => 'Mine', 'post_status' => 'publish', 'post_author' => $id ) );
			return WP_Application_Passwords::create_new_application_password( $id, array( 'name' => 'test' ) )[0];`, nil)
		expiry := harness.Fields{"postferry_expiry": harness.Fields{"at": "2090-05-01T12:00", "action": "stick"}}
		for route, body := range map[string]harness.Fields{fmt.Sprint("/wp/v2/posts/", a.PostBySlug("mine").ID): expiry, "/postferry/v1/actions/run": {}, "/postferry-admin/v1/actions": {}} {
			err := a.As("writer", password).REST(t.Context(), "POST", route, body, nil)
			if refusal, ok := errors.AsType[*wpsite.RESTError](err); !ok || refusal.Status != http.StatusForbidden {
				t.Errorf("%s gave %v", route, err)
			}
		}
	})
}
