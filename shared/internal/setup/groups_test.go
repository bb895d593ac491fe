package setup_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/route"
)

// grouped is a file of the sites a, b and c, with those named by the letters of members in the group "g".
func grouped(members string, routes ...route.Route) hubapi.ApplyRequest {
	request := file("abc", routes...)
	for name := range strings.SplitSeq(members, "") {
		site := request.Config.Sites[name]
		site.Groups = []string{"g"}
		request.Config.Sites[name] = site
	}
	return request
}

func ends(routes []route.Route) string {
	var texts []string
	for _, r := range routes {
		texts = append(texts, r.From+">"+r.To+":"+strings.Join(r.PostTypes, "+")+r.Switch)
	}
	return strings.Join(texts, " ")
}

func (w *world) storedRoutes() string {
	return ends(must(w.config.Ledger.Settings(w.t.Context())).Network.Routes)
}

func TestGroupsStandForTheirSites(t *testing.T) {
	both := route.Route{From: "a", To: "@g", PostTypes: []string{"post", "page"}, TypeMap: map[string]string{"post": "story"}}
	own := route.Route{From: "a", To: "c", PostTypes: []string{"post"}, Switch: "!"}
	for name, test := range map[string]struct {
		file hubapi.ApplyRequest
		want string
	}{
		"as targets":               {grouped("bc", posts("a", "@g")), "a>b:post a>c:post"},
		"as sources":               {grouped("bc", posts("@g", "a")), "b>a:post c>a:post"},
		"with the source in it":    {grouped("ab", posts("a", "@g")), "a>b:post"},
		"as peers":                 {grouped("ab", posts("@g", "@g")), "a>b:post b>a:post"},
		"twice with the same rule": {grouped("b", posts("a", "@g"), posts("a", "@g")), "a>b:post"},
		"under a site's own route": {grouped("bc", both, own), "a>b:post+page a>c:page a>c:post!"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.apply(test.file)
			if got := w.storedRoutes(); got != test.want {
				t.Errorf("the routes are %s, want %s", got, test.want)
			}
			if diff := cmp.Diff(test.file.Config.Network, w.network()); diff != "" {
				t.Errorf("the export differs from the file:\n%s", diff)
			}
		})
	}
}

func TestASiteJoinsAndLeavesAGroup(t *testing.T) {
	w := newWorld(t)
	w.apply(grouped("b", posts("a", "@g")))
	if got := summary(w.apply(grouped("c", posts("a", "@g"))).Changes); got != "changed site b; changed site c; added route a -> c; removed route a -> b" {
		t.Errorf("the changes are: %s", got)
	}
	if targets := w.sites["a"].pairing.Targets; len(targets) != 1 || targets[0].Site != "c" || !slices.Equal(targets[0].Groups, []string{"g"}) {
		t.Errorf("a was told of %+v", targets)
	}
}

func TestExportTellsWhatChangedInAGroupSinceTheFile(t *testing.T) {
	for name, test := range map[string]struct {
		change func(w *world) error
		want   string
	}{
		"a member's rules": {func(w *world) error {
			_, err := w.SaveTarget(t.Context(), "a", setup.TargetRequest{Site: "b", Routes: []route.Route{{PostTypes: []string{"post"}, Switch: "!"}}})
			return err
		}, "a>@g:post a>b:post!"},
		"a member's route is removed": {func(w *world) error { return w.RemoveTarget(t.Context(), "a", "b") }, "a>c:post"},
		"a member is removed":         {func(w *world) error { _, err := w.Remove(t.Context(), "b"); return err }, "a>@g:post"},
		"the source is removed":       {func(w *world) error { _, err := w.Remove(t.Context(), "a"); return err }, ""},
		"a reference is confirmed": {func(w *world) error {
			return w.AddReferenceRule(t.Context(), "a", route.Reference{Meta: "hero", To: route.ToPost})
		}, "a>@g:post"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.apply(grouped("bc", posts("a", "@g")))
			if err := test.change(w); err != nil {
				t.Fatal(err)
			}
			exported := w.network()
			if got := ends(exported.Routes); got != test.want {
				t.Errorf("exported %s, want %s", got, test.want)
			}
			if reply := w.apply(hubapi.ApplyRequest{Config: hubapi.Config{Network: exported}, Prune: true}); len(reply.Changes) > 0 {
				t.Errorf("applying the export changed: %s", summary(reply.Changes))
			}
		})
	}
}

func TestMistakesInGroupsAreNamed(t *testing.T) {
	other := route.Route{From: "a", To: "@g", PostTypes: []string{"post"}, Switch: "!"}
	for want, request := range map[string]hubapi.ApplyRequest{
		`No site is in the group "@north". Add groups: [north]`: grouped("b", posts("a", "@north")),
		`Write a group as "@g"`:                                 grouped("b", posts("a", "g")),
		`already takes "post" from a to b`:                      grouped("b", posts("a", "@g"), other),
	} {
		_, err := newWorld(t).Apply(t.Context(), request)
		wantRefusal(t, err, hubapi.CodeInvalid, want)
	}
}

func TestAnOwnerNamesANewTarget(t *testing.T) {
	w := newWorld(t)
	w.apply(file("ab"))
	request := newTarget("c", "good")
	for name, refusal := range map[string][2]string{"B": {hubapi.CodeClash, "already has a site"}, "City Desk": {hubapi.CodeInvalid, "cannot be the name"}} {
		request.Name = name
		_, err := w.SaveTarget(t.Context(), "a", request)
		wantRefusal(t, err, refusal[0], refusal[1])
	}
	request.Name = " City-Desk "
	if w.save("a", request); w.sites["c"].pairing.Site != "City-Desk" {
		t.Errorf("it was paired as %q", w.sites["c"].pairing.Site)
	}
	known := newTarget("b", "good")
	known.Name = "other"
	if report := must(w.SaveTarget(t.Context(), "a", known)); report.Site != "b" || !strings.Contains(strings.Join(report.Warnings, " "), `keeps the name "b"`) {
		t.Errorf("a site that the hub has: %+v", report)
	}
}
