package console_test

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/route"
)

const routeToB = "route?from=a&to=b&type=post"

func (f *fixture) wantRoutes(want ...route.Route) {
	f.t.Helper()
	if diff := cmp.Diff(want, append([]route.Route(nil), f.routes()...)); diff != "" {
		f.t.Errorf("routes, -want +got:\n%s", diff)
	}
}

func TestANewRouteIsSafe(t *testing.T) {
	f := newFixture(t)
	f.apply()
	form := f.loggedIn().open("route")
	form.submit("route", "from=a").want(400, "at least one site")
	form.submit("route", "from=a&to=b&statuses=").want(400, "at least one status")
	form.submit("route", "from=a&to=b&post_types=Blog+Posts&author=desk").want(400, "cannot be a post type", `value="desk"`)
	f.wantRoutes()
	form.submit("route", "from=a&to=b&to=c").want(200, "The route was added", "a was not told")
	toB := route.Route{From: "a", To: "b", PostTypes: []string{"post"}, Statuses: []string{"publish", "future"}, Canonical: true, LocalEdits: route.KeepEdits}
	toC := toB
	toC.To = "c"
	f.wantRoutes(toB, toC)
	form.submit("route", "from=a&to=b").want(400, "Another route already takes")
}

func fullRoute(t *testing.T) route.Route {
	full := route.Route{
		From: "a", To: "b", PostTypes: []string{"recipe", "post"}, TypeMap: map[string]string{"recipe": "post"},
		Statuses: []string{"wc-done", "publish"}, Roles: []string{"editor", "author"}, Languages: []string{"de"}, Switch: "share, now",
		RequireTerms: map[string][]string{"category": {"local"}, "cuisine": {"thai"}}, ExcludeTerms: map[string][]string{"region": {"north"}},
		ArrivalStatus: "in-review", ArrivalLanguage: "en_US", Leave: route.Leave{Fields: []string{"slug"}, Meta: []string{"a,b", "_seo_*"}, Taxonomies: []string{"post_tag"}},
		OnDelete: route.Trash, OnUnqualified: route.Keep, Match: "slug", Author: "desk", AllowAdministrators: true, Canonical: true,
		References: []route.Reference{{Meta: "hero", To: "post"}}, InferReferences: new(false), Include: []string{"stock"}, Options: map[string]string{"woocommerce_sku": "match"},
		LocalEdits: route.Overwrite, Arrival: route.Offer, Updates: route.Review, TermMap: map[string]map[string]string{"category": {"world": "abroad"}}, NewTerms: new(false), Credit: true,
	}
	for field, value := range reflect.ValueOf(full).Fields() {
		if value.IsZero() {
			t.Fatalf("give this test's route a value for %s", field.Name)
		}
	}
	return full
}

func TestSavingChangesOnlyWhatWasChanged(t *testing.T) {
	for name, stored := range map[string]route.Route{"every key": fullRoute(t), "no optional key": posts("a", "b")} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.apply(stored)
			b := f.loggedIn()
			b.open(routeToB).submit("route", "").want(200, "was saved")
			f.wantRoutes(stored)

			b.open(routeToB).submit("route", "require_terms.category=+sport,+world,&canonical=&local_edits=lock&statuses=publish").want(200, "was saved")
			stored.Canonical, stored.LocalEdits, stored.Statuses = false, route.Lock, []string{"publish"}
			stored.RequireTerms = map[string][]string{"category": {"sport", "world"}}
			if stored.Credit {
				stored.RequireTerms["cuisine"] = []string{"thai"}
				b.open(routeToB).want(200, "require_terms: {cuisine: [thai]}", "infer_references: false")
			}
			f.wantRoutes(stored)
		})
	}
}

func TestRoutesThatAreAlikeAreEditedTogether(t *testing.T) {
	f := newFixture(t)
	f.apply(posts("a", "b"), posts("a", "c"), posts("b", "a"))
	b := f.loggedIn()
	b.open("routes").want(200, "to=c&type=post&alike=1")
	b.open(routeToB+"&alike=1").submit("route", "author=desk").want(200)
	toB, toC := posts("a", "b"), posts("a", "c")
	toB.Author, toC.Author = "desk", "desk"
	f.wantRoutes(toB, toC, posts("b", "a"))
	b.open(routeToB+"&alike=1").submit("route", "to=c").want(200)
	f.wantRoutes(toC, posts("b", "a"))
	b.open("route?from=a&to=c&type=post").submit("route", "remove=1").want(200, "was removed")
	f.wantRoutes(posts("b", "a"))
}

func TestAnOpenFormLosesNobodysChange(t *testing.T) {
	f := newFixture(t)
	changed := posts("a", "b")
	f.apply(changed)
	form := f.loggedIn().open(routeToB)
	changed.Author = "desk"
	f.apply(changed)

	form.submit("route", "author=other").want(409, `author to "desk"`)
	form.submit("route", "remove=1").want(409, "has been changed")
	f.wantRoutes(changed)
	form.submit("route", "switch=share").want(200)
	changed.Switch = "share"
	f.wantRoutes(changed)

	gone := f.file()
	gone.Prune = true
	must(f.api.Apply(t.Context(), gone))
	form.submit("route", "switch=again").want(409, "has been removed")
	f.wantRoutes()
}

func wantClash(t *testing.T, f *fixture, file hubapi.ApplyRequest, text string) {
	t.Helper()
	_, err := f.api.Apply(t.Context(), file)
	if refusal, _ := errors.AsType[*hubapi.Error](err); refusal == nil || refusal.Code != hubapi.CodeClash || !strings.Contains(refusal.Message, text) {
		t.Errorf("got %v, want a clash with %q", err, text)
	}
}

func TestTheFileKeepsTheConsolesRoutesOrNamesTheClash(t *testing.T) {
	f := newFixture(t)
	inFile := posts("a", "b")
	f.apply(inFile)
	f.loggedIn().open(routeToB).submit("route", "author=desk").want(200)
	inFile.Switch = "share"
	f.apply(inFile)
	both := inFile
	both.Author = "desk"
	f.wantRoutes(both)
	inFile.Author = "other"
	wantClash(t, f, f.file(inFile), "console")
}

func TestTheFileKeepsTheConsolesBrakeOrNamesTheClash(t *testing.T) {
	f := newFixture(t)
	withBrake := func(posts int) hubapi.ApplyRequest {
		file := f.file()
		file.Config.Sections = map[string]json.RawMessage{"brake": must(json.Marshal(hubapi.BrakeSettings{Posts: posts, Within: "10m"}))}
		return file
	}
	wantBrake := func(want string) {
		t.Helper()
		if got := string(must(f.api.Config(t.Context())).Sections["brake"]); got != want {
			t.Errorf("the brake is %q, want %q", got, want)
		}
	}
	f.apply()
	form := f.loggedIn().open("brake").want(200, "has no brake")
	form.submit("brake", "posts=20").want(200, "is set")
	form.submit("brake", "posts=30").want(409, "somebody has changed")
	if kept := must(f.api.Apply(t.Context(), f.file())).Kept; len(kept) != 1 || kept[0].Subject != "brake" {
		t.Errorf("apply lists %+v as kept", kept)
	}
	wantBrake(`{"posts":20,"within":"10m"}`)
	wantClash(t, f, withBrake(5), "in the console")

	// Once the file agrees, it is in charge again.
	must(f.api.Apply(t.Context(), withBrake(20)))
	must(f.api.Apply(t.Context(), withBrake(5)))
	wantBrake(`{"posts":5,"within":"10m"}`)
	form.browser.open("brake").submit("brake", "off=1").want(200, "is off")
	must(f.api.Apply(t.Context(), withBrake(5)))
	wantBrake("")
	forced := withBrake(7)
	forced.Force = true
	must(f.api.Apply(t.Context(), forced))
	wantBrake(`{"posts":7,"within":"10m"}`)
}
