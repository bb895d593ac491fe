package setup_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/setup"
	"github.com/postferry/postferry/shared/route"
)

func withRoles(roles ...string) route.Route {
	r := posts("a", "b")
	r.Roles = roles
	return r
}

func editInAdmin(w *world) {
	w.save("a", setup.TargetRequest{Site: "b", Routes: []route.Route{withRoles("editor")}})
}

func addInAdmin(w *world) { w.save("b", newTarget("c", "good")) }

func removeInAdmin(w *world) {
	if err := w.RemoveTarget(w.t.Context(), "a", "b"); err != nil {
		w.t.Fatal(err)
	}
}

func TestTheFileKeepsWhatAdminChanged(t *testing.T) {
	for kept, change := range map[string]func(*world){
		"changed route a -> b": editInAdmin, "added site c; added route b -> c": addInAdmin, "removed route a -> b": removeInAdmin,
	} {
		t.Run(kept, func(t *testing.T) {
			w, request := newWorld(t), file("ab", posts("a", "b"))
			w.apply(request)
			original := w.network()
			change(w)
			changed := w.network()
			for range 2 {
				if reply := w.apply(request); len(reply.Changes) > 0 || summary(reply.Kept) != kept || !cmp.Equal(changed, w.network()) {
					t.Errorf("got %+v", reply)
				}
			}
			exported := w.apply(hubapi.ApplyRequest{Config: *must(w.Export(t.Context())), DryRun: true})
			if len(exported.Changes)+len(exported.Kept) > 0 {
				t.Errorf("the export applies to %+v", exported)
			}
			request.Prune = true
			if w.apply(request); !cmp.Equal(original, w.network()) {
				t.Errorf("after pruning: %+v", w.network())
			}
		})
	}
}

func TestDifferentKeysOfOneRouteMerge(t *testing.T) {
	w := newWorld(t)
	w.apply(file("ab", posts("a", "b")))
	editInAdmin(w)
	inFile, want := posts("a", "b"), withRoles("editor")
	inFile.Canonical, want.Canonical = true, true
	w.apply(file("ab", inFile))
	if diff := cmp.Diff([]route.Route{want}, w.network().Routes); diff != "" {
		t.Error(diff)
	}
	if reply := w.apply(file("ab", want)); len(reply.Changes)+len(reply.Kept) > 0 {
		t.Errorf("a file that has caught up gives %+v", reply)
	}
}

func TestAClashIsRefusedUntilForced(t *testing.T) {
	twin := file("abd", posts("a", "b"))
	twin.Config.Sites["d"] = route.Site{URL: address("c"), Username: "sync"}
	namesake := file("abc", posts("a", "b"))
	namesake.Config.Sites["c"] = route.Site{URL: address("d"), Username: "sync"}
	for text, test := range map[string]struct {
		change  func(*world)
		request hubapi.ApplyRequest
	}{
		`roles is ["author"] in the file and ["editor"] in wp-admin`: {editInAdmin, file("ab", withRoles("author"))},
		"the file removes it":          {editInAdmin, file("ab")},
		"it was removed in wp-admin":   {removeInAdmin, file("ab", withRoles("author"))},
		"the file removes site b":      {addInAdmin, file("ac")},
		"another site named c":         {addInAdmin, namesake},
		"under the name c":             {addInAdmin, twin},
		"the routes between these two": {editInAdmin, file("ab", posts("a", "b"), route.Route{From: "a", To: "b", PostTypes: []string{"page"}})},
	} {
		t.Run(text, func(t *testing.T) {
			w := newWorld(t)
			w.apply(file("ab", posts("a", "b")))
			test.change(w)
			before := w.network()
			_, err := w.Apply(t.Context(), test.request)
			wantRefusal(t, err, "clash", text)
			if !cmp.Equal(before, w.network()) {
				t.Error("a refused apply changed the hub")
			}
			test.request.Force = true
			w.apply(test.request)
			if diff := cmp.Diff(test.request.Config.Tidy(), w.network()); diff != "" {
				t.Error(diff)
			}
		})
	}
}
