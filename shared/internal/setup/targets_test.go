package setup_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func TestAnOwnerAddsChangesAndRemovesATarget(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	if report := must(w.TestTarget(t.Context(), "a", newTarget("c", "wrong"))); report.OK || report.Problem.Code != "credentials" {
		t.Errorf("got %+v", report)
	}
	if report := must(w.TestTarget(t.Context(), "a", newTarget("c", "good"))); !report.OK || len(w.network().Sites) != 1 || w.sites["c"].pairing.Site != "" {
		t.Errorf("a test failed or changed something: %+v", report)
	}
	w.save("a", newTarget("c", "g o o d"))
	want := []setup.Target{{Site: "c", URL: address("c"), Username: "owner", OwnCredentials: true, Routes: []route.Route{posts("a", "c")}}}
	if diff := cmp.Diff(want, must(w.Targets(t.Context(), "a"))); diff != "" || len(w.sites["a"].pairing.Targets) != 1 || !w.accepts("c", w.sites["c"].pairing.Secret) {
		t.Errorf("%s a: %+v", diff, w.sites["a"].pairing)
	}
	w.save("a", setup.TargetRequest{Site: "c", Routes: []route.Route{{PostTypes: []string{"post", "page"}}}})
	w.save("a", newTarget("c", "also-good"))
	if got := w.secret(store.PasswordSecrets + "c"); got != "also-good" {
		t.Errorf("the password is %q", got)
	}
	if err := w.RemoveTarget(t.Context(), "a", "c"); err != nil || len(w.network().Sites) != 1 || w.sites["c"].pairing.Site != "" {
		t.Errorf("after removal: %v, %+v", err, w.network())
	}
}

func TestAnOpenFormDoesNotUndoAChangeMadeSince(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	w.save("a", newTarget("c", "good"))
	opened := must(w.Targets(t.Context(), "a"))[0].Routes
	narrowed := []route.Route{{PostTypes: []string{"post"}, Statuses: []string{"publish"}}}
	w.save("a", setup.TargetRequest{Site: "c", Routes: narrowed, Seen: opened})

	_, err := w.SaveTarget(t.Context(), "a", setup.TargetRequest{Site: "c", Routes: opened, Seen: opened})
	if err == nil || !strings.Contains(err.Error(), "since you opened") || len(w.network().Routes[0].Statuses) != 1 {
		t.Errorf("got %v and %+v", err, w.network().Routes)
	}
}

func TestAnOwnerNeverReplacesOthersCredentials(t *testing.T) {
	w := newWorld(t)
	w.apply(file("ab"))
	w.save("a", newTarget("b", "also-good"))
	target := must(w.Targets(t.Context(), "a"))[0]
	if w.secret(store.PasswordSecrets+"b") != "good" || w.network().Sites["b"].Username != "sync" || target.Username != "" || target.OwnCredentials {
		t.Errorf("got %+v and %+v", w.network(), target)
	}
	if err := w.RemoveTarget(t.Context(), "a", "b"); err != nil || len(w.network().Sites) != 2 {
		t.Errorf("after removal: %v, %+v", err, w.network())
	}
}

func TestTheOperatorTakesOverASiteByGivingItsPassword(t *testing.T) {
	w := newWorld(t)
	w.apply(file("a"))
	w.save("a", newTarget("c", "good"))
	request := file("ac")
	request.Config.Sites["c"] = w.network().Sites["c"]
	w.apply(request)
	if w.save("a", newTarget("c", "also-good")); w.secret(store.PasswordSecrets+"c") != "good" {
		t.Error("the owner replaced the operator's password")
	}
}

func TestAnOwnerIsRefusedWhatItWasNotGiven(t *testing.T) {
	widened := func(change func(*route.Route)) setup.TargetRequest {
		r := posts("a", "b")
		change(&r)
		return setup.TargetRequest{Site: "b", Routes: []route.Route{r}}
	}
	private, noRoutes := newTarget("d", "good"), newTarget("c", "good")
	private.URL, noRoutes.Routes = "http://127.0.0.1:81", nil
	borrowing := newTarget("c", "also-good")
	borrowing.Routes[0].AllowAdministrators = true
	for name, test := range map[string]struct {
		request setup.TargetRequest
		code    string
	}{
		"no password":       {newTarget("c", ""), "invalid"},
		"wrong password":    {newTarget("c", "wrong"), "credentials"},
		"a lesser user":     {newTarget("c", "weak"), "forbidden"},
		"borrowed rights":   {borrowing, "forbidden"},
		"no routes":         {noRoutes, "invalid"},
		"itself":            {newTarget("a", "good"), "invalid"},
		"private address":   {private, "address_denied"},
		"another hub's":     {newTarget("taken", "good"), "clash"},
		"second address":    {newTarget("alias", "good"), "invalid"},
		"by name alone":     {setup.TargetRequest{Site: "c", Routes: []route.Route{posts("a", "c")}}, "not_found"},
		"a changed address": {setup.TargetRequest{Site: "b", URL: address("d"), Username: "u", Password: "good"}, "invalid"},
		"another type":      {widened(func(r *route.Route) { r.PostTypes = []string{"post", "page"} }), "forbidden"},
		"a mapped type":     {widened(func(r *route.Route) { r.TypeMap = map[string]string{"post": "page"} }), "forbidden"},
		"administrators":    {widened(func(r *route.Route) { r.AllowAdministrators = true }), "forbidden"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.sites["alias"], w.sites["taken"] = w.sites["c"], &fakeSite{}
			w.sites["taken"].pairing.Site = "elsewhere"
			w.apply(file("abc", posts("a", "b")))
			before := w.network()
			_, err := w.SaveTarget(t.Context(), "a", test.request)
			wantRefusal(t, err, test.code, "")
			if diff := cmp.Diff(before, w.network()); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestAnOwnerTouchesOnlyRoutesFromItself(t *testing.T) {
	w := newWorld(t)
	w.apply(file("abc", posts("a", "b"), posts("c", "b")))
	w.save("a", setup.TargetRequest{Site: "b", Routes: []route.Route{posts("b", "c")}})
	if diff := cmp.Diff([]route.Route{posts("c", "b"), posts("a", "b")}, w.network().Routes); diff != "" {
		t.Error(diff)
	}
	wantRefusal(t, w.RemoveTarget(t.Context(), "b", "a"), "not_found", "")
	if targets := must(w.Targets(t.Context(), "b")); len(targets) > 0 {
		t.Errorf("b sees %+v", targets)
	}
}
