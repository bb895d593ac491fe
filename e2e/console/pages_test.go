package console_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/chromium"
	"github.com/postferry/postferry/e2e/internal/harness"
)

const (
	routes = `[{from: news, to: [city], post_types: [post, page]}, {from: city, to: [news], post_types: [post, page]}]`
	// A page that ran this would fail the test by its alert.
	markup = `<img src=x onerror=alert(1)><script>alert(2)</script>`
)

// network has two peers from a file, and gets a third site in the console.
type network struct {
	tab
	news, city, sport *harness.Site
}

func TestRunningANetwork(t *testing.T) {
	t.Parallel()
	hub := harness.StartHub(t)
	news, city, sport := harness.NewSite(t, "news", harness.Options{}), harness.NewSite(t, "city", harness.Options{}), harness.NewSite(t, "sport", harness.Options{})
	hub.Run("apply", "-f", hub.WriteFile("postferry.yaml", harness.Config(routes, news, city)+"\nbrake: {posts: 2, within: 10m}\n"))
	for _, step := range []struct {
		name string
		run  func(*testing.T, network)
	}{
		{"a site by a pasted password, and a route to it", addByPasting},
		{"activity, and a post's copies and history", followAPost},
		{"a conflict", restoreAConflict},
		{"a doubted reference", confirmAReference},
		{"undo", undoAnEdit},
		{"the brake", discardABurst},
		{"a site in trouble", mendASite},
	} {
		passed := t.Run(step.name, func(t *testing.T) {
			step.run(t, network{logIn(t, hub.With(t)), news.With(t), city.With(t), sport.With(t)})
		})
		if !passed {
			return // Each step builds on those before it.
		}
	}
}

func addByPasting(t *testing.T, n network) {
	n.press("Add a site")
	n.Fill("[name=url]", n.sport.URL)
	n.Fill("[name=site]", "sport")
	n.press("Paste a password")
	n.Fill("[name=username]", n.sport.Username)
	n.Fill("[name=password]", "not the password")
	n.press("Add the site")
	n.WaitText(".notice.bad", "Application Password")
	n.inspect("paste")
	n.Fill("[name=password]", n.sport.AppPassword)
	n.press("Add the site")
	n.WaitText(".notice", "sport is connected.")

	n.open("route?from=news&to=sport")
	n.press("Add the route")
	n.news.CreatePost(harness.Fields{"post_title": "Ferry timetable for the winter"})
	n.hub.Wait()
	harness.Expect(t, "the copy on the new site", n.sport.PostBySlug("ferry-timetable-for-the-winter").Status, "publish")
	n.open("routes")
	n.inspect("routes")
}

func followAPost(t *testing.T, n network) {
	id := n.news.CreatePost(harness.Fields{"post_title": "Tides " + markup, "post_name": "tides", "post_content": "High water at noon."})
	n.hub.Wait()
	n.news.UpdatePost(id, harness.Fields{"post_content": "High water at one." + markup})
	n.hub.Wait()
	n.open("activity")
	n.inspect("activity")
	n.Fill("[name=q]", "TIDES sport")
	n.press("Search")
	harness.Expect(t, "events found", n.Count(".events tbody tr"), 2)
	n.press("Tides " + markup)
	n.WaitText("tr", fmt.Sprint("View post ", n.sport.PostBySlug("tides").ID))
	n.WaitText("del", "noon")
	n.WaitText(".versions", "Edited on news")
	harness.Expect(t, "elements made of a site's text", n.Count("main img, main script"), 0)
	n.inspect("post")
}

func restoreAConflict(t *testing.T, n network) {
	id := n.news.CreatePost(harness.Fields{"post_title": "Harbour opens", "post_name": "harbour"})
	n.hub.Wait()
	n.open("site?name=city")
	n.press("Pause")
	n.city.UpdatePost(n.city.PostBySlug("harbour").ID, harness.Fields{"post_title": "Harbour closes"})
	n.news.UpdatePost(id, harness.Fields{"post_title": "Harbour floods"})
	n.press("Resume")
	n.hub.Wait()
	n.open("")
	n.press("1 edit")
	n.WaitText(".diff del", "closes")
	n.inspect("conflicts")
	n.press("Put back the edit from city")
	n.WaitText(".empty", "no conflicts")
	n.hub.Wait()
	harness.Expect(t, "the title", n.news.PostBySlug("harbour").Title, "Harbour closes")
}

func confirmAReference(t *testing.T, n network) {
	block := func(site *harness.Site) string {
		return fmt.Sprintf(`<!-- wp:acme/teaser {"sourceId":%d} /-->`, site.PostBySlug("harbour").ID)
	}
	n.news.CreatePost(harness.Fields{"post_title": "Harbour guide", "post_content": block(n.news)})
	n.hub.Wait()
	n.open("references")
	n.WaitText("h2", "sourceId")
	n.inspect("references")
	n.press("They are IDs")
	n.hub.Wait()
	harness.Expect(t, "the block on sport", n.sport.PostBySlug("harbour-guide").Content, block(n.sport))
}

func undoAnEdit(t *testing.T, n network) {
	// The field takes whole seconds.
	since := time.Now().Truncate(time.Second).Add(time.Second)
	harness.Eventually(t, "the next second", func() bool { return time.Now().After(since) })
	n.news.UpdatePost(n.news.PostBySlug("harbour-guide").ID, harness.Fields{"post_title": "A slip"})
	n.hub.Wait()
	n.open("undo")
	n.Choose("[name=from]", "news")
	chromium.Eval[bool](n.Page, `ms => {
		const local = new Date(ms - new Date(ms).getTimezoneOffset() * 60000);
		document.querySelector('[name=since]').value = local.toISOString().slice(0, 19);
	}`, since.UnixMilli())
	n.inspect("undo")
	n.press("Preview")
	n.WaitText("td", "Harbour guide")
	harness.Expect(t, "the title after a preview", n.sport.PostBySlug("harbour-guide").Title, "A slip")
	n.press("Undo these changes")
	n.WaitText("h1", "Done")
	n.hub.Wait()
	for _, site := range []*harness.Site{n.news, n.sport} {
		harness.Expect(t, "the title on "+site.Name, site.PostBySlug("harbour-guide").Title, "Harbour guide")
	}
	n.press("Preview taking this back")
	n.WaitText("td", "A slip")
}

func discardABurst(t *testing.T, n network) {
	var ids []int
	for _, slug := range []string{"tides", "harbour", "harbour-guide"} {
		ids = append(ids, n.news.PostBySlug(slug).ID)
	}
	// However the hub batches them, the third is one too many.
	n.news.PHP(`array_map( 'wp_trash_post', $args );`, ids, nil)
	n.hub.Wait()
	n.open("")
	n.WaitText(".node", "Brake on")
	n.open("brake")
	n.WaitText("td", "Harbour guide")
	n.inspect("brake")
	n.press("Put the posts back on news")
	n.WaitText(".empty", "Nothing is held")
	n.hub.Wait()
	harness.Expect(t, "the post on news", n.news.PostBySlug("harbour-guide").Status, "publish")
}

func mendASite(t *testing.T, n network) {
	n.sport.ReplaceAppPassword()
	for _, title := range []string{"New pier opens in May", "Storm warning for the weekend"} {
		n.news.CreatePost(harness.Fields{"post_title": title})
	}
	harness.Eventually(t, "sport to be stopped, and city to have the posts", func() bool {
		return n.hub.StatusOf(n.sport).State == "stopped" && len(n.city.Query("SELECT ID FROM {prefix}posts WHERE post_title LIKE 'Storm%'")) > 0
	})
	n.open("")
	n.WaitText(".node.bad", "Stopped")
	n.Wait(`() => document.querySelectorAll('.lines .good polygon').length === 2 && document.querySelectorAll('.lines .bad').length === 1`)
	n.WaitText("figcaption", "95% within")
	n.inspect("overview")
	n.press("sport")
	n.inspect("site")
	n.press("Approve a new password")
	n.Click("button", "Continue to WordPress")
	approve(n.tab, n.sport)
	n.WaitText(".notice", "sport is connected.")
	n.hub.Wait()
	harness.Expect(t, "the post that waited", n.sport.PostBySlug("storm-warning-for-the-weekend").Status, "publish")

	n.press("Remove the site")
	n.WaitText(".notice", "were removed")
	harness.Expect(t, "sites left", n.Count("tbody tr"), 2)
	n.Leaving(func() { n.Click("button", "Log out") })
	n.inspect("login")
}
