package route_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/shared/route"
)

func TestTidyURL(t *testing.T) {
	for given, want := range map[string]string{
		"https://news.example.org/":                             "https://news.example.org",
		"\u200b HTTPS://News.Example.org:443// \u00a0\u200b":    "https://news.example.org",
		"news.example.org/wp-admin":                             "https://news.example.org",
		"https://example.org/Blog/wp-admin/edit.php?paged=2#go": "https://example.org/Blog",
		"https://example.org/wp-login.php?redirect_to=x":        "https://example.org",
		"https://example.org/wp-json/wp/v2":                     "https://example.org",
		"https://example.org/wp-administration":                 "https://example.org/wp-administration",
		"http://127.0.0.1:8080/":                                "http://127.0.0.1:8080",
		"http://[::1]:80":                                       "http://[::1]",
		"http://example.org:443":                                "http://example.org:443",
	} {
		if got, err := route.TidyURL(given); got != want || err != nil {
			t.Errorf("TidyURL(%q) = %q, %v; want %q", given, got, err, want)
		}
	}
	for _, given := range []string{"", "https://", "ftp://example.org", "https://me:hunter2@example.org", "https//example.org", "https:/example.org", "a b", "example.org:99999"} {
		if got, err := route.TidyURL(given); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("TidyURL(%q) = %q, %v; want an error without the password", given, got, err)
		}
	}
}

func TestTidyRespellsAndLeavesTheOriginal(t *testing.T) {
	given := route.Network{Routes: []route.Route{{
		PostTypes: []string{"post", "post"}, Statuses: []string{"published", "publish", "scheduled"}, OnDelete: "Keep",
		Leave: route.Leave{Fields: []string{"post_title", "featured_image"}, Meta: []string{"views"}},
	}}}
	want := route.Route{
		PostTypes: []string{"post"}, Statuses: []string{"publish", "future"}, OnDelete: route.Keep,
		Leave: route.Leave{Fields: []string{"title"}, Meta: []string{"views", "_thumbnail_id"}},
	}
	if diff := cmp.Diff(want, given.Tidy().Tidy().Routes[0]); diff != "" {
		t.Error(diff)
	}
	if given.Routes[0].Statuses[0] != "published" {
		t.Error("the original was changed")
	}
}

func TestMistakes(t *testing.T) {
	for name, test := range map[string]struct {
		spoil      func(n *route.Network, r *route.Route)
		path, text string
	}{
		"name": {func(n *route.Network, _ *route.Route) { n.Sites["x/y"] = route.Site{URL: "x.test", Username: "u"} }, "sites/x/y", "cannot be the name"},
		"case": {func(n *route.Network, _ *route.Route) { n.Sites["News"] = route.Site{URL: "x.test", Username: "u"} }, "sites/news", "only in case"},
		"twin": {func(n *route.Network, _ *route.Route) {
			n.Sites["x"] = route.Site{URL: "http://NEWS.test/", Username: "u"}
		}, "sites/x/url", "same address"},
		"user":     {func(n *route.Network, _ *route.Route) { n.Sites["x"] = route.Site{URL: "x.test"} }, "sites/x/username", "no username"},
		"overlap":  {func(n *route.Network, r *route.Route) { n.Routes = append(n.Routes, *r) }, "routes/1/post_types", "already takes"},
		"target":   {func(_ *route.Network, r *route.Route) { r.To = "ctiy" }, "routes/0/to", `Did you mean "city"?`},
		"loop":     {func(_ *route.Network, r *route.Route) { r.To = "news" }, "routes/0/to", "to itself"},
		"no types": {func(_ *route.Network, r *route.Route) { r.PostTypes = nil }, "routes/0/post_types", "no post types"},
		"commas":   {func(_ *route.Network, r *route.Route) { r.PostTypes = []string{"post, page"} }, "routes/0/post_types", "[post, page]"},
		"type map": {func(_ *route.Network, r *route.Route) { r.TypeMap = map[string]string{"pots": "x"} }, "routes/0/type_map/pots", `"post"`},
		"fate":     {func(_ *route.Network, r *route.Route) { r.OnDelete = "thrash" }, "routes/0/on_delete", `"trash"`},
		"arrival":  {func(_ *route.Network, r *route.Route) { r.ArrivalStatus = "trash" }, "routes/0/arrival_status", "cannot arrive"},
		"field":    {func(_ *route.Network, r *route.Route) { r.Leave.Fields = []string{"life"} }, "routes/0/leave/fields", "not a choice"},
		"terms":    {func(_ *route.Network, r *route.Route) { r.RequireTerms = map[string][]string{"category": nil} }, "routes/0/require_terms/category", "No terms"},
		"edits":    {func(_ *route.Network, r *route.Route) { r.LocalEdits = "Kept" }, "routes/0/local_edits", `"keep"`},
		"offer":    {func(_ *route.Network, r *route.Route) { r.Arrival = "offers" }, "routes/0/arrival", `"offer"`},
		"updates":  {func(_ *route.Network, r *route.Route) { r.Updates = "reviews" }, "routes/0/updates", `"review"`},
		"term map": {func(_ *route.Network, r *route.Route) {
			r.TermMap = map[string]map[string]string{"category": {"world": "Far Away"}}
		}, "routes/0/term_map/category/world", "cannot be the slug"},
		"reference": {func(_ *route.Network, r *route.Route) { r.References = []route.Reference{{To: "post"}} }, "routes/0/references/0", "either"},
	} {
		t.Run(name, func(t *testing.T) {
			network := route.Network{
				Sites:  map[string]route.Site{"news": {URL: "https://news.test", Username: "u"}, "city": {URL: "https://city.test", Username: "u"}},
				Routes: []route.Route{{From: "news", To: "city", PostTypes: []string{"post"}}},
			}
			if found := network.Mistakes(); found != nil {
				t.Fatalf("a sound network has mistakes: %v", found)
			}
			test.spoil(&network, &network.Routes[0])
			found := network.Tidy().Mistakes()
			if len(found) != 1 || found[0].Path != test.path || !strings.Contains(found[0].Message+found[0].Remedy, test.text) {
				t.Errorf("got %v, want %q at %s", found, test.text, test.path)
			}
		})
	}
}
