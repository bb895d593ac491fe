package browser_test

import (
	"fmt"
	"testing"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

// pick chooses an option of a picker by what it shows.
func pick(page *chromium.Page, name, label string) {
	const find = `(id, label) => [...document.getElementById(id).options].find(option => option.text === label)?.value`
	page.Wait(`(...given) => !!(`+find+`)(...given)`, "postferry-"+name, label)
	chromium.Eval[bool](page, `(id, label) => {
		const select = document.getElementById(id);
		select.value = (`+find+`)(id, label);
		select.dispatchEvent(new Event('change', {bubbles: true}));
	}`, "postferry-"+name, label)
}

func TestTwoWebsites(t *testing.T) {
	hub := harness.StartHub(t)
	news, city := harness.NewSite(t, "news", harness.Options{Title: "Harbour News"}), harness.NewSite(t, "city", harness.Options{Title: "City Desk"})
	sport := harness.NewSite(t, "sport", harness.Options{})
	browser := chromium.Shared(t)

	t.Run("an unconnected site says what to do next", func(t *testing.T) {
		page := asAdmin(t, browser, news, "plugins.php")
		inspect(t, page, "next-step", "#postferry-next-step")
		page.Leaving(func() { page.Click("#postferry-next-step a", "") })
		inspect(t, page, "unpaired", ".postferry-page")
	})

	file := harness.Config(`[{from: news, to: sport, post_types: post}]`, news, sport) + "brake: {posts: 1, within: 10m}\n"
	hub.Run("apply", "-f", hub.WriteFile("two.yaml", file))

	t.Run("rules are picked, and start safe", func(t *testing.T) {
		hub, news, city := hub.With(t), news.With(t), city.With(t)
		news.CreateTerm("category", "World & Europe", harness.Fields{"slug": "world"})
		news.PHP(`for ($i = 0; $i < 101; $i++) wp_insert_term("A tag $i", 'post_tag'); wp_insert_term('Under embargo', 'post_tag');`, nil, nil)
		city.CreateTerm("category", "From abroad", harness.Fields{"slug": "abroad"})
		page := asAdmin(t, browser, news, settingsPath)
		page.Click("button", "Add a website")
		fillCredentials(page, city.URL, city.Username, city.AppPassword)
		page.Fill("#postferry-name", "city desk")
		page.Choose("#postferry-arrival", "offer")
		page.Choose("#postferry-updates", "review")
		page.Click("summary", "More rules")
		page.Fill(`[aria-label="Search: Tags: never with"]`, "embargo")
		pick(page, "exclude_terms-post_tag", "Under embargo")
		pick(page, "term_map-category-here", "World & Europe")
		pick(page, "term_map-category-there", "From abroad")
		page.WaitText(".postferry-chip", "World & Europe → From abroad")
		for _, box := range []string{"[name=new_terms]", "[name=credit]", "[name=leave-fields][value=excerpt]"} {
			page.Click(box, "")
		}
		inspect(t, page, "website-form", ".postferry-page")
		page.Click("button", "Add website")
		page.WaitText("[data-site=city-desk]", "Working")

		var config hubapi.Config
		hub.JSON(&config, "export")
		harness.Expect(t, "the route", config.Routes[1], route.Route{
			From: "news", To: "city-desk", PostTypes: []string{"post"},
			Statuses: []string{"publish", "future"}, Canonical: true, LocalEdits: route.KeepEdits,
			Arrival: route.Offer, Updates: route.Review, NewTerms: new(false), Credit: true, Leave: route.Leave{Fields: []string{"excerpt"}},
			ExcludeTerms: map[string][]string{"post_tag": {"under-embargo"}}, TermMap: map[string]map[string]string{"category": {"world": "abroad"}},
		})
	})

	var posts []int
	for _, title := range []string{"New ferry timetable from Monday", "Storm closes the North Quay", "Harbour festival", "Lighthouse reopens"} {
		posts = append(posts, news.CreatePost(harness.Fields{"post_title": title, "post_content": story}))
	}
	hub.Wait()

	t.Run("a list marks copies, and filters by them", func(t *testing.T) {
		sport := sport.With(t)
		own := sport.CreatePost(harness.Fields{"post_title": "Regatta results"})
		linked, unlinked := sport.PostBySlug("harbour-festival").ID, sport.PostBySlug("lighthouse-reopens").ID
		sport.PHP(`postferry_unlink($args);`, unlinked, nil)
		page := asAdmin(t, browser, sport, "edit.php")
		page.WaitText(statusCell(linked), "Copied from news")
		page.WaitText(statusCell(linked), "Edits here get overwritten")
		page.WaitText(statusCell(own), "—")
		inspect(t, page, "list-copies", ".column-postferry")
		visit(page, sport, "edit.php?postferry_state=copy")
		harness.Expect(t, "the linked copies", len(listedPosts(page)), 3)
		visit(page, sport, "edit.php?postferry_state=unlinked")
		harness.Expect(t, "the unlinked copies", listedPosts(page), []string{row(unlinked)})
	})

	t.Run("a list finds what waits in an inbox", func(t *testing.T) {
		page := asAdmin(t, browser, news, "edit.php?postferry_state=inbox")
		harness.Expect(t, "the offered posts", len(listedPosts(page)), len(posts))
		page.WaitText(statusCell(posts[0]), "1\u00a0in sync, 1\u00a0offered")
	})

	t.Run("every screen is accessible and fits a phone", func(t *testing.T) {
		hub, news := hub.With(t), news.With(t)
		useClassicEditor(news)
		page := asAdmin(t, browser, news, editPath(posts[0]))
		page.WaitText(target("sport"), "In sync")
		inspect(t, page, "panel-2", ".postferry-panel")
		for tab, loaded := range map[string]string{"settings": ".postferry-websites", "activity": ".postferry-events", "references": ".postferry-doubts", "actions": ".postferry-actions"} {
			visit(page, news, settingsPath+"&tab="+tab)
			page.WaitText(loaded, "")
			inspect(t, page, tab+"-2", ".postferry-page")
		}

		news.PHP(`array_map('wp_trash_post', $args);`, posts[:3], nil)
		harness.Eventually(t, "the brake", func() bool { return harness.Eval[bool](news, `return Postferry\Pairing\Brake::is_on();`, nil) })
		visit(page, news, "index.php")
		inspect(t, page, "brake", ".postferry-brake")
		page.Leaving(func() { page.Click(".postferry-brake button", "Put these posts back") })
		hub.Wait()
		harness.Expect(t, fmt.Sprint("the status of post ", posts[2]), news.Post(posts[2]).Status, "publish")
	})
}
