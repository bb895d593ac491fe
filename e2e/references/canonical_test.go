package references_test

import (
	"regexp"
	"testing"

	"github.com/postferry/postferry/e2e/internal/harness"
)

func canonicalsOf(t *testing.T, url string) (urls []string) {
	t.Helper()
	_, page := harness.Get(t, url)
	for _, match := range regexp.MustCompile(`<link rel="canonical" href="([^"]*)"`).FindAllSubmatch(page, -1) {
		urls = append(urls, string(match[1]))
	}
	return urls
}

func TestCanonicalURLIsTheOriginalsByARoutesChoice(t *testing.T) {
	t.Parallel()
	hub := harness.StartHub(t)
	a, b, c := harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{}), harness.NewSite(t, "c", harness.Options{})
	hub.Apply(`[{from: a, to: [b], post_types: [post]}, {from: b, to: [c], post_types: [post], canonical: true}]`, a, b, c)
	id := a.CreatePost(harness.Fields{"post_title": "Scoop"})
	c.CreatePost(harness.Fields{"post_title": "Own"})
	hub.Wait()
	harness.Expect(t, "without the choice", canonicalsOf(t, b.URL+"/scoop/"), []string{b.URL + "/scoop/"})
	harness.Expect(t, "two routes away", canonicalsOf(t, c.URL+"/scoop/"), []string{a.URL + "/scoop/"})
	harness.Expect(t, "the target's own post", canonicalsOf(t, c.URL+"/own/"), []string{c.URL + "/own/"})

	a.UpdatePost(id, harness.Fields{"post_name": "renamed"})
	hub.Wait()
	harness.Expect(t, "after a rename", canonicalsOf(t, c.URL+"/renamed/"), []string{a.URL + "/renamed/"})

	hub.Apply(`[{from: a, to: [b], post_types: [post], canonical: true}, {from: b, to: [c], post_types: [post]}]`, a, b, c)
	hub.Resync(a)
	harness.Expect(t, "once chosen", canonicalsOf(t, b.URL+"/renamed/"), []string{a.URL + "/renamed/"})
	harness.Expect(t, "once dropped", canonicalsOf(t, c.URL+"/renamed/"), []string{c.URL + "/renamed/"})
}
