package lifecycle_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

const canonicalOneWay = `[{from: a, to: [b], post_types: [post, page], canonical: true}]`

func linkTo(site *harness.Site, path string) string {
	return fmt.Sprintf(`<a href="%s%s">Link</a>`, site.URL, path)
}

func createPage(site *harness.Site, slug string, parent int) int {
	return site.CreatePost(harness.Fields{"post_type": "page", "post_title": slug, "post_parent": parent})
}

func canonicalOf(t *testing.T, url string) string {
	t.Helper()
	_, page := harness.Get(t, url)
	match := regexp.MustCompile(`<link rel="canonical" href="([^"]*)"`).FindSubmatch(page)
	if match == nil {
		t.Fatalf("%s has no canonical URL", url)
	}
	return string(match[1])
}

// landing returns the address at which a visitor ends up.
func landing(t *testing.T, url string) string {
	t.Helper()
	response, err := http.Get(url)
	harness.Check(t, err)
	defer response.Body.Close()
	harness.Expect(t, "the status of "+url, response.StatusCode, http.StatusOK)
	return response.Request.URL.String()
}

func setPermalinks(site *harness.Site, structure string) {
	site.PHP(`global $wp_rewrite; $wp_rewrite->set_permalink_structure( $args ); create_initial_taxonomies(); flush_rewrite_rules( false );`, structure, nil)
}

func TestPeersLinkToThemselvesAfterARename(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, harness.TwoWay, harness.Options{}, harness.Options{})
	for _, postType := range []string{"post", "page"} {
		bench.Run(t, postType, func(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
			before, after := "/tides-"+postType+"/", "/tables-"+postType+"/"
			tides := a.CreatePost(harness.Fields{"post_type": postType, "post_title": strings.Trim(before, "/")})
			guide := a.CreatePost(harness.Fields{"post_title": "guide-" + postType, "post_content": linkTo(a, before)})
			hub.Wait()
			copied := b.PostBySlug("guide-" + postType).ID
			a.UpdatePost(tides, harness.Fields{"post_name": strings.Trim(after, "/")})
			hub.Wait()
			harness.Expect(t, "the author's own text", a.Post(guide).Content, linkTo(a, before))
			harness.Expect(t, "the copy", b.Post(copied).Content, linkTo(b, after))
			for _, site := range []*harness.Site{a, b} {
				harness.Expect(t, "the old link on "+site.Name, landing(t, site.URL+before), site.URL+after)
			}

			// As from an editor that was opened before the rename.
			b.UpdatePost(copied, harness.Fields{"post_content": linkTo(b, before) + " Updated"})
			hub.Wait()
			harness.Expect(t, "the original", a.Post(guide).Content, linkTo(a, after)+" Updated")
		})
	}
}

func TestAddressesFollow(t *testing.T) {
	t.Parallel()
	bench := harness.NewBench(t, canonicalOneWay, harness.Options{}, harness.Options{})
	bench.Run(t, "a rename and its link in one batch", renamedWithLink)
	bench.Run(t, "an ancestor's slug", ancestorRenamed)
	bench.Run(t, "a term's slug", termRenamed)
	bench.Run(t, "a slug that is handed on", slugHandedOn)
	bench.Run(t, "a slug that the target's editor changes", copyRenamed)
	bench.Run(t, "an ancestor that was never sent", unsentAncestorMoves)
	bench.Run(t, "an ancestor that only the target has", localAncestorRenamed)
	bench.Run(t, "the permalink structure", structureChanged)
	bench.Run(t, "a category in the address is deleted or replaced", categoryInAddress)
}

func renamedWithLink(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	prices, rates := createPage(a, "prices", 0), createPage(a, "rates", 0)
	a.UpdatePost(prices, harness.Fields{"post_content": linkTo(a, "/rates/")})
	hub.Wait()
	hub.Run("site", "pause", "b")
	a.UpdatePost(rates, harness.Fields{"post_name": "tariffs"})
	a.UpdatePost(prices, harness.Fields{"post_content": linkTo(a, "/tariffs/") + " New"})
	harness.Eventually(t, "both wait", func() bool { return hub.StatusOf(b).Pending >= 2 })
	hub.Run("site", "resume", "b")
	hub.Wait()
	harness.Expect(t, "the link", b.PostBySlug("prices").Content, linkTo(b, "/tariffs/")+" New")
}

func ancestorRenamed(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	top := createPage(a, "coast", 0)
	createPage(a, "pier", createPage(a, "harbour", top))
	a.CreatePost(harness.Fields{"post_title": "walk", "post_content": linkTo(a, "/coast/harbour/pier/")})
	hub.Wait()
	a.UpdatePost(top, harness.Fields{"post_name": "shore"})
	hub.Wait()
	harness.Expect(t, "the link", b.PostBySlug("walk").Content, linkTo(b, "/shore/harbour/pier/"))
	harness.Expect(t, "the canonical URL", canonicalOf(t, b.URL+"/shore/harbour/pier/"), a.URL+"/shore/harbour/pier/")
}

func termRenamed(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	top := a.CreateTerm("category", "birds", nil)
	a.CreateTerm("category", "gulls", harness.Fields{"parent": top})
	a.CreatePost(harness.Fields{"post_title": "index", "post_content": linkTo(a, "/category/birds/gulls/")})
	hub.Wait()
	a.PHP(`wp_update_term( $args, 'category', array( 'slug' => 'fowl' ) );`, top, nil)
	hub.Wait()
	harness.Expect(t, "the link", b.PostBySlug("index").Content, linkTo(b, "/category/fowl/gulls/"))
}

func slugHandedOn(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	former := createPage(a, "timetable", 0)
	a.CreatePost(harness.Fields{"post_title": "travel", "post_content": linkTo(a, "/timetable/")})
	hub.Wait()
	a.UpdatePost(former, harness.Fields{"post_name": "old-timetable"})
	hub.Wait()
	harness.Expect(t, "while the address leads to the former page", b.PostBySlug("travel").Content, linkTo(b, "/old-timetable/"))
	createPage(a, "timetable", 0)
	hub.Wait()
	harness.Expect(t, "once it is another page's", b.PostBySlug("travel").Content, linkTo(b, "/timetable/"))
}

func copyRenamed(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	createPage(a, "moorings", 0)
	a.CreatePost(harness.Fields{"post_title": "boats", "post_content": linkTo(a, "/moorings/")})
	hub.Wait()
	b.UpdatePost(b.PostBySlug("moorings").ID, harness.Fields{"post_name": "berths"})
	hub.Wait()
	harness.Expect(t, "the link", b.PostBySlug("boats").Content, linkTo(b, "/berths/"))
}

// oldPage makes a page that the plugin has not seen, as from before it was installed.
func oldPage(site *harness.Site, slug string, parent int) int {
	site.Query(`INSERT INTO {prefix}posts (post_title, post_name, post_parent, post_type, post_content, post_excerpt, to_ping, pinged, post_content_filtered, post_date, post_modified)
		VALUES (?, ?, ?, 'page', '', '', '', '', '', '2015-01-01', '2015-01-01')`, slug, slug, parent)
	return site.PostBySlug(slug).ID
}

func unsentAncestorMoves(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	top := oldPage(a, "isles", 0)
	createPage(a, "cove", oldPage(a, "skerry", top))
	hub.Wait()
	copied := fmt.Sprint(b.URL, "/?page_id=", b.PostBySlug("cove").ID)
	a.UpdatePost(top, harness.Fields{"post_name": "islands"})
	hub.Wait()
	harness.Expect(t, "the canonical URL after a rename", canonicalOf(t, landing(t, copied)), a.URL+"/islands/skerry/cove/")
	a.PHP(`wp_delete_post( $args, true );`, top, nil)
	hub.Wait()
	harness.Expect(t, "the canonical URL after a deletion", canonicalOf(t, landing(t, copied)), a.URL+"/skerry/cove/")
}

func localAncestorRenamed(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	createPage(a, "ferries", 0)
	a.CreatePost(harness.Fields{"post_title": "crossing", "post_content": linkTo(a, "/ferries/")})
	hub.Wait()
	section := createPage(b, "partners", 0)
	b.UpdatePost(b.PostBySlug("ferries").ID, harness.Fields{"post_parent": section})
	hub.Wait()
	b.UpdatePost(section, harness.Fields{"post_name": "friends"})
	hub.Wait()
	harness.Expect(t, "the link", b.PostBySlug("crossing").Content, linkTo(b, "/friends/ferries/"))
}

func categoryInAddress(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	setPermalinks(a, "/%category%/%postname%/")
	setPermalinks(b, "/%category%/%postname%/")
	sport := a.CreateTerm("category", "sport", nil)
	a.CreatePost(harness.Fields{"post_title": "regatta", "post_category": []int{a.CreateTerm("category", "rowing", harness.Fields{"parent": sport})}})
	a.CreatePost(harness.Fields{"post_title": "results", "post_content": linkTo(a, "/sport/rowing/regatta/")})
	hub.Wait()
	copied := b.PostBySlug("regatta").ID
	a.PHP(`wp_delete_term( $args, 'category' );`, sport, nil)
	hub.Wait()
	harness.Expect(t, "the canonical URL", canonicalOf(t, b.URL+"/rowing/regatta/"), a.URL+"/rowing/regatta/")
	harness.Expect(t, "the link", b.PostBySlug("results").Content, linkTo(b, "/rowing/regatta/"))

	b.PHP(`wp_set_post_categories( $args[0], array( $args[1] ) );`, []int{copied, b.CreateTerm("category", "local", nil)}, nil)
	hub.Wait()
	harness.Expect(t, "the link, once the target's editor has filed the copy elsewhere", b.PostBySlug("results").Content, linkTo(b, "/local/regatta/"))
}

func structureChanged(t *testing.T, hub *harness.Hub, a, b *harness.Site) {
	desk := a.CreateTerm("category", "desk", nil)
	a.CreatePost(harness.Fields{"post_title": "scoop", "post_category": []int{desk}})
	digest := a.CreatePost(harness.Fields{"post_title": "digest", "post_content": linkTo(a, "/scoop/")})
	hub.Wait()
	setPermalinks(b, "/%category%/%postname%/")
	setPermalinks(a, "/news/%postname%/")
	hub.Wait()
	harness.Expect(t, "the link", b.PostBySlug("digest").Content, linkTo(b, "/desk/scoop/"))
	harness.Expect(t, "the canonical URL", canonicalOf(t, b.URL+"/desk/scoop/"), a.URL+"/news/scoop/")

	a.PHP(`wp_update_term( $args, 'category', array( 'slug' => 'newsdesk' ) );`, desk, nil)
	a.UpdatePost(digest, harness.Fields{"post_content": linkTo(a, "/scoop/") + " More"})
	hub.Wait()
	harness.Expect(t, "an old link, after its category was renamed", b.PostBySlug("digest").Content, linkTo(b, "/newsdesk/scoop/")+" More")
}

func TestAddressesFollowADomain(t *testing.T) {
	t.Parallel()
	hub, a, b := harness.Pair(t)
	hub.Apply(canonicalOneWay, a, b)
	photo := a.CreateImage("quay.png", 40, 30)
	createPage(a, "about", 0)
	text := func(site *harness.Site, photo string) string {
		return linkTo(site, "/about/") + `<img src="` + photo + `">`
	}
	id := a.CreatePost(harness.Fields{"post_title": "welcome", "post_content": text(a, photo.URL)})
	hub.Wait()

	movedA, movedB := a.Staging("a"), b.Staging("b")
	// The source's text keeps its former address, as when nobody searches and replaces.
	movedA.Query("UPDATE {prefix}posts SET post_content = ? WHERE ID = ?", text(a, photo.URL), id)
	hub.Apply(canonicalOneWay, movedA, movedB)
	hub.Wait()
	want := text(movedB, movedB.Attachment(movedB.FindPost("post_type = 'attachment' AND post_name = 'quay'").ID).URL)
	harness.Expect(t, "the link and the picture", movedB.PostBySlug("welcome").Content, want)
	harness.Expect(t, "the canonical URL", canonicalOf(t, movedB.URL+"/welcome/"), movedA.URL+"/welcome/")
}
