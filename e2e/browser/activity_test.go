package browser_test

import (
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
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
	browser := startBrowser(t)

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
	})

	copyID := city.PostBySlug("agreed").ID
	hub.Stop()
	news.UpdatePost(id, harness.Fields{"post_title": "Earlier edit"})
	city.UpdatePost(copyID, harness.Fields{"post_title": "Later edit"})
	hub.Start()
	hub.Wait()

	t.Run("conflict restore", func(t *testing.T) {
		news, city := news.With(t), city.With(t)
		page := asAdmin(t, browser, news, activityPath)
		wantText(t, page.Text(".postferry-conflicts"), "title", "Earlier edit", "Later edit")
		page.Screenshot("conflict")
		page.Click(".postferry-conflicts button", "Restore")
		harness.Eventually(t, "the earlier edit on both sites", func() bool {
			return news.Post(id).Title == "Earlier edit" && city.Post(copyID).Title == "Earlier edit"
		})
		page.Wait(`() => !document.querySelector('.postferry-conflicts')`)
	})
}
