package everyday_test

import (
	"encoding/json"
	"html"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/postferry/postferry/e2e/internal/harness"
)

var (
	href = regexp.MustCompile(`href="[^"]*"`)
	link = regexp.MustCompile(`<a href="([^"]*)">(\w+ to (\w+))</a>`)
)

// visit is where a URL takes a visitor. It is empty for a dead end.
type visit struct{ label, site, canonical string }

func (c *comparison) visit(url string) visit {
	if known, ok := c.visits[url]; ok {
		return known
	}
	siteOf := func(url string) string {
		for name, site := range c.sites {
			if strings.HasPrefix(url, site.URL+"/") {
				return name
			}
		}
		return ""
	}
	if siteOf(url) == "" {
		c.fault("%q is on neither site", url)
		return visit{}
	}
	client := http.Client{CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		if siteOf(next.URL.String()) == "" || len(earlier) > 5 {
			c.fault("%s redirects in a circle, or away, to %s", url, next.URL)
			return http.ErrUseLastResponse
		}
		return nil
	}}
	request, err := http.NewRequestWithContext(c.t.Context(), http.MethodGet, url, nil)
	harness.Check(c.t, err)
	request.Header.Set("X-Everyday", "1")
	response, err := client.Do(request)
	harness.Check(c.t, err)
	defer response.Body.Close()
	var shown [2]string
	if response.StatusCode == http.StatusOK && json.NewDecoder(response.Body).Decode(&shown) == nil && shown[0] != "" {
		c.visits[url] = visit{label: shown[0], site: siteOf(response.Request.URL.String()), canonical: shown[1]}
	} else {
		c.visits[url] = visit{}
	}
	return c.visits[url]
}

// checkPage fetches a public post's own address.
func (c *comparison) checkPage(s *snapshot, p *post) {
	page := c.visit(p.URL)
	if original := c.a.post(p.Label); !c.twoWay && page.label == p.Label && original.isPublic() && page.canonical != original.URL {
		c.fault("the canonical URL of %s on %s is %s, and the original is at %s", p.Label, s.site.Name, page.canonical, original.URL)
	}
}

// compareLinks follows each link of a post on both sites.
func (c *comparison) compareLinks(onA, onB *post) {
	linksA, linksB := link.FindAllStringSubmatch(onA.Content, -1), link.FindAllStringSubmatch(onB.Content, -1)
	for i := range min(len(linksA), len(linksB)) {
		text, meant := linksA[i][2], linksA[i][3]
		if c.merged[meant] || text != linksB[i][2] {
			continue
		}
		urlA, urlB := html.UnescapeString(linksA[i][1]), html.UnescapeString(linksB[i][1])
		fromA, fromB := c.visit(urlA), c.visit(urlB)
		// A link whose address was handed on leads to the new holder, which is right if both sites agree.
		switch {
		case c.hasParted(meant) && (fromA.label == "" || fromB.label == ""):
		case c.isOffBothRoutes(meant) && map[string]visit{"a": fromA, "b": fromB}[c.writerOf(text)].label == "":
			// The link stays as it was written, and its own site hides the post.
		case fromB.label == "" && c.a.post(meant).isHiddenAt(urlA), fromA.label == "" && c.b.post(meant).isHiddenAt(urlB):
			// The link is exact. WordPress sends visitors, who may not see its post, on to one that had the slug before.
		case fromB.label == "" && c.b.post(meant).isHiddenAt(urlB) && c.a.post(meant).isHidden() && c.a.guesses(fromA, urlA):
			// The same, where WordPress guesses at a post that has the slug now.
		case fromA.label == "" && c.isUnreachable(c.a, meant), fromB.label == "" && c.isUnreachable(c.b, meant):
		case fromA.label != fromB.label:
			c.fault("the link %q in %s leads to %q on a (%s) and to %q on b (%s)", text, onA.Label, fromA.label, urlA, fromB.label, urlB)
		case c.unwatched[text]:
			// Its item may have moved before the plugin saw the link, and then nobody knows what it meant.
		case fromA.label == "" && c.isShownOnBoth(meant) && !c.handedOn(meant):
			c.fault("the link %q in %s is dead on a (%s) and on b (%s)", text, onA.Label, urlA, urlB)
		case c.isShownOnBoth(fromA.label) && (fromA.site != "a" || fromB.site != "b"):
			c.fault("the link %q in %s leaves its site: a has %s, and b has %s", text, onA.Label, urlA, urlB)
		}
	}
}

// guesses reports whether an address led to a post that is not at that address.
func (s *snapshot) guesses(reached visit, url string) bool {
	return s.post(reached.label) != nil && s.post(reached.label).URL != url
}

// hasParted reports whether one of two peers has taken a post off the routes, and one no longer shows it. Each
// decides that alone, and a link that was written on a site is never changed there, so it may be dead on one only.
func (c *comparison) hasParted(label string) bool {
	return c.twoWay && !c.isShownOnBoth(label) && c.a.post(label).isOffRoutes() != c.b.post(label).isOffRoutes()
}

func (c *comparison) isOffBothRoutes(label string) bool {
	return c.twoWay && !c.isShownOnBoth(label) && c.a.post(label).isOffRoutes() && c.b.post(label).isOffRoutes()
}

func (p *post) isOffRoutes() bool { return p != nil && !p.isRouted() }

// writerOf returns the site on which a link was written.
func (c *comparison) writerOf(text string) string {
	at := slices.IndexFunc(c.done, func(s step) bool { return s.verb == "link" && s.value+" to "+s.other == text })
	return c.done[at].site
}

// isUnreachable reports whether WordPress cannot find a page at its own address. It builds
// the path from ancestors of any type, even deleted ones, and looks it up among pages alone.
func (c *comparison) isUnreachable(s *snapshot, label string) bool {
	page := s.post(label)
	if page == nil || page.Type != "page" || c.visit(page.URL).label != "" {
		return false
	}
	for ; page.Parent != ""; page = s.post(page.Parent) {
		if parent := s.post(page.Parent); parent == nil || parent.Type != "page" {
			return true
		}
	}
	return false
}

func (c *comparison) isShownOnBoth(label string) bool {
	return c.a.post(label).isPublic() && c.b.post(label).isPublic() || c.a.term(label) != nil && c.b.term(label) != nil
}

// handedOn reports whether some address of an item may have gone to another, which need not be public.
func (c *comparison) handedOn(label string) bool {
	for _, s := range c.done {
		if strings.Contains(s.verb, "slug") && (s.label == label || s.other == label) {
			return true
		}
	}
	return false
}
