package setup_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func TestPairReportsWhatASiteLacks(t *testing.T) {
	w := newWorld(t)
	w.sites["c"].down = true
	reply := w.apply(file("abc", route.Route{From: "a", To: "b", PostTypes: []string{"post"}, TypeMap: map[string]string{"post": "pages"}, Roles: []string{"editors"}}))
	if len(reply.Warnings) != 1 || !strings.Contains(reply.Warnings[0], `Did you mean "editor"?`) {
		t.Errorf("warnings: %v", reply.Warnings)
	}
	if b := must(w.Pair(t.Context(), "b")); !b.OK || len(b.Warnings) != 1 || !strings.Contains(b.Warnings[0], `no post type "pages"`) {
		t.Errorf("b: %+v", b)
	}
	if c := must(w.Pair(t.Context(), "c")); c.OK || c.Problem.Code != protocol.CodeUnreachable {
		t.Errorf("c: %+v", c)
	}
	w.sites["c"].down = false
	if c := must(w.Test(t.Context(), "c")); c.OK || c.Problem.Code != "not_paired" {
		t.Errorf("c: %+v", c)
	}
}

func TestASecondAddressOfASiteIsNotPaired(t *testing.T) {
	w := newWorld(t)
	w.sites["c"] = w.sites["a"]
	w.apply(file("ac"))
	if report := must(w.Pair(t.Context(), "c")); report.OK || w.sites["a"].pairing.Site != "a" {
		t.Errorf("got %+v, and the site is paired as %s", report, w.sites["a"].pairing.Site)
	}
}

func TestALatePairingLeavesTheNewestRoutes(t *testing.T) {
	w := newWorld(t)
	w.apply(file("ab"))
	site := w.sites["a"]
	site.onPair = func() error {
		late := site.pairing
		site.onPair = nil
		w.apply(file("ab", route.Route{From: "a", To: "b", PostTypes: []string{"post"}}))
		must(w.Pair(t.Context(), "a"))
		site.pairing = late
		return nil
	}
	if err := w.RetryPairing(t.Context(), "a"); err != nil || len(site.pairing.SendTypes) != 1 {
		t.Errorf("the site sends %v, after %v", site.pairing.SendTypes, err)
	}
}
