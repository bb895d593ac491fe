package browser_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
)

const registerBooks = `add_action('init', fn() => register_post_type('book', ['public' => true, 'label' => 'Books']));`

func TestActivityPage(t *testing.T) {
	hub := harness.StartHub(t)
	news := harness.NewSite(t, "news", harness.Options{MUPlugins: map[string]string{"books": registerBooks}})
	city, sport := harness.NewSite(t, "city", harness.Options{}), harness.NewSite(t, "sport", harness.Options{})
	hub.Apply(`[
		{from: news, to: [city], post_types: [post, book]},
		{from: city, to: [news], post_types: [post]},
		{from: news, to: [sport], post_types: [page]}]`, news, city, sport)
	id := news.CreatePost(harness.Fields{"post_title": "Agreed"})
	news.CreatePost(harness.Fields{"post_title": "About us", "post_type": "page"})
	hub.Wait()
	browser := chromium.Shared(t)

	t.Run("filters, Site Health and retry", func(t *testing.T) {
		hub, news, city := hub.With(t), news.With(t), city.With(t)
		page := asAdmin(t, browser, news, "site-health.php")
		page.Wait(`() => document.querySelector('#health-check-issues-good').textContent.includes('Postferry is connected')`)

		book := news.CreatePost(harness.Fields{"post_title": "Tide tables", "post_type": "book"})
		if hub.Try("wait").ExitCode == 0 {
			t.Fatal("a post of a type that the target lacks did not fail")
		}
		visit(page, news, "site-health.php")
		page.WaitText("#health-check-issues-recommended", "Postferry cannot deliver everything")
		visit(page, news, editPath(book))
		page.WaitText(target("city"), "Failed")
		wantText(t, page.Text(".postferry-panel"), "book", "Retry")

		page.Leaving(func() { page.Click(".postferry-panel a", "Activity of this post") })
		page.WaitText(".postferry-events", "Tide tables")
		if others := page.Count(".postferry-events [data-kind=synced]"); others > 0 {
			t.Errorf("the activity of one post shows %d events of others", others)
		}

		visit(page, news, activityPath)
		page.WaitText(".postferry-events", "Agreed")
		page.Screenshot("activity")
		const shows = `(...titles) => [...new Set([...document.querySelectorAll('.postferry-events td:nth-child(3)')].map(cell => cell.innerText))].join() === titles.join()`
		page.Choose("#postferry-filter-site", "sport")
		page.Wait(shows, "About us")
		page.Choose("#postferry-filter-site", "")
		page.Choose("#postferry-filter-kind", "failed")
		page.Wait(shows, "Tide tables")

		city.MUPlugin("books", registerBooks)
		page.Click("#postferry-log button", "Retry all that failed")
		page.WaitText(".postferry-message", "1 post is being sent again.")
		hub.Wait()
		city.PostBySlug("tide-tables")

		city.MUPlugin("books", "")
		first := news.CreatePost(harness.Fields{"post_title": "Atlas", "post_type": "book"})
		second := news.CreatePost(harness.Fields{"post_title": "Logbook", "post_type": "book"})
		harness.Eventually(t, "both books to fail", func() bool {
			return len(slices.DeleteFunc(hub.Activity("--kind", "failed"), func(e hubapi.Event) bool { return e.Post != int64(first) && e.Post != int64(second) })) == 2
		})
		city.MUPlugin("books", registerBooks)
		page.Click("#postferry-log button", "Refresh")
		page.Click(fmt.Sprintf(`.postferry-events tr:has(a[href*="post=%d&"]) button`, first), "Retry")
		harness.Eventually(t, "the retried book", func() bool { return len(city.Posts("post_name = 'atlas'")) == 1 })
		if state := hub.CopyOf(news, second, city).State; state != hubapi.CopyFailed {
			t.Errorf("after the retry of another post, the second book is %s", state)
		}
		useClassicEditor(news)
		visit(page, news, editPath(second))
		page.Click(".postferry-panel button", "Retry")
		page.WaitText(target("city"), "In sync")
		city.PostBySlug("logbook")
	})

	copyID := city.PostBySlug("agreed").ID
	hub.Stop()
	news.UpdatePost(id, harness.Fields{"post_title": "Earlier edit", "post_excerpt": "Earlier excerpt"})
	city.UpdatePost(copyID, harness.Fields{"post_title": "Later edit", "post_excerpt": "Later excerpt"})
	hub.Start()
	hub.Wait()

	t.Run("conflicts and pages", func(t *testing.T) {
		hub, news, city := hub.With(t), news.With(t), city.With(t)
		page := asAdmin(t, browser, news, activityPath)
		wantText(t, page.Text(".postferry-conflicts"), "title", "Earlier edit", "Later edit")
		page.Screenshot("conflict")
		page.Wait(`() => [...document.querySelectorAll('.postferry-conflicts tr')].find(row => row.innerText.includes('Earlier excerpt')).toggleAttribute('data-chosen', true)`)
		page.Click(".postferry-conflicts [data-chosen] button", "Dismiss")
		page.Wait(`() => !document.querySelector('.postferry-conflicts').innerText.includes('Earlier excerpt')`)
		page.Click(".postferry-conflicts button", "Restore")
		harness.Eventually(t, "the earlier edit on both sites", func() bool {
			return news.Post(id).Title == "Earlier edit" && city.Post(copyID).Title == "Earlier edit"
		})
		page.Wait(`() => !document.querySelector('.postferry-conflicts')`)
		if here, there := news.Post(id).Row["post_excerpt"], city.Post(copyID).Row["post_excerpt"]; here != "Later excerpt" || there != here {
			t.Errorf("after Dismiss the excerpts are %q and %q", here, there)
		}

		const notes = 55
		news.PHP(`for ($i = 0; $i < $args; $i++) wp_insert_post(['post_title' => "Note $i", 'post_type' => 'page', 'post_status' => 'publish']);`, notes, nil)
		hub.Wait()
		page.Choose("#postferry-filter-site", "sport")
		page.Choose("#postferry-filter-kind", "synced")
		const titles = `[...document.querySelectorAll('.postferry-events td:nth-child(3)')].map(cell => cell.innerText)`
		shown := func(condition string) []string {
			page.Wait(`() => (titles => ` + condition + `)(` + titles + `)`)
			return chromium.Eval[[]string](page, `() => `+titles)
		}
		const firstPage = `titles.length === 50 && titles.every(title => title.startsWith('Note'))`
		newest := shown(firstPage)
		page.Click("#postferry-log button", "Older")
		all := slices.Concat(newest, shown(`titles.includes('About us')`))
		if distinct := slices.Compact(slices.Sorted(slices.Values(all))); len(all) != notes+1 || len(distinct) != len(all) {
			t.Errorf("the two pages show %q", all)
		}
		page.Click("#postferry-log button", "Newer")
		if again := shown(firstPage); !slices.Equal(again, newest) {
			t.Errorf("Newer shows %q, want %q", again, newest)
		}
	})
}
