package merge_test

import (
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/route"
)

func TestACopyFollowsEveryWithdrawal(t *testing.T) {
	type edits = [][]string
	editorsOnly := route.Route{Roles: []string{"editor"}}
	for name, c := range map[string]struct {
		rules route.Route
		edits edits
		want  string
	}{
		"retyped":                    {edits: edits{{"type", "memo", "title", "Secret"}}, want: "live draft T"},
		"retyped, then deleted":      {edits: edits{{"type", "memo"}, {"life", "deleted"}}, want: "trashed draft T"},
		"retyped and back":           {edits: edits{{"type", "memo"}, {"type", "post", "title", "U"}}, want: "live publish U"},
		"kept, then trashed":         {route.Route{OnUnqualified: route.Keep}, edits{{"type", "memo"}, {"life", "trashed"}}, "trashed publish T"},
		"drafted, deletion kept":     {route.Route{OnDelete: route.Keep}, edits{{"type", "memo"}, {"life", "deleted"}}, "live draft T"},
		"unqualified, then deleted":  {route.Route{Statuses: []string{"publish"}, OnDelete: route.Delete}, edits{{"status", "private"}, {"life", "deleted"}}, "deleted draft T"},
		"unpublished by an outsider": {editorsOnly, edits{{"status", "draft", "title", "Secret"}}, "live draft T"},
		"postponed by an outsider":   {editorsOnly, edits{{"status", "future"}}, "live draft T"},
		"locked by an outsider":      {editorsOnly, edits{{"password", "key"}}, "live draft T"},
		"trashed by an outsider":     {editorsOnly, edits{{"life", "trashed"}}, "trashed publish T"},
		"edited by an outsider":      {editorsOnly, edits{{"title", "U"}}, "live publish T"},
	} {
		s := newScene("ab bc")
		s.take(s.edit("a", "status", "publish"))
		first := c.rules
		first.From, first.To, first.PostTypes = "a", "b", []string{"post"}
		s.graph = merge.NewGraph(route.Network{Routes: []route.Route{first, {From: "b", To: "c", PostTypes: []string{"post"}}}})
		for _, pairs := range c.edits {
			s.take(s.edit("a", pairs...))
		}
		for _, site := range []string{"b", "c"} {
			view := s.head.Members[site].View
			_, routed := s.graph.Inbound(s.head, site)
			if site == "c" {
				// The second route has the default on_delete.
				c.want = strings.Replace(c.want, "deleted", "trashed", 1)
			}
			if got := view.Text("life") + " " + view.Text("status") + " " + view.Text("title"); got != c.want || !routed {
				t.Errorf("%s: %s should hold %q and has a route: %v; want %q", name, site, got, routed, c.want)
			}
		}
	}
}

func TestATypeTakenOffTheRouteWithdrawsNothing(t *testing.T) {
	s := newScene("ab", func(r *route.Route) { r.TypeMap = map[string]string{"post": "page"} })
	s.take(s.edit("a", "status", "publish"))
	s.graph = merge.NewGraph(route.Network{Routes: []route.Route{{From: "a", To: "b", PostTypes: []string{"page"}}}})
	s.take(s.edit("a", "title", "U"))
	if status := s.head.Members["b"].View.Text("status"); status != "publish" {
		t.Errorf("the copy's status is %q", status)
	}
}

// The target's editors own the status, and may have published the copy between the two withdrawals.
func TestASecondWithdrawalIsSentToo(t *testing.T) {
	s := newScene("ab", func(r *route.Route) { r.Statuses, r.ArrivalStatus = []string{"publish"}, "pending" })
	for _, status := range []string{"publish", "draft", "publish"} {
		s.take(s.edit("a", "status", status))
	}
	before := s.head.Members["b"].Want
	s.take(s.edit("a", "status", "draft"))
	if b := s.head.Members["b"]; b.Want == before || b.View.Text("status") != "draft" {
		t.Errorf("b is not sent a draft: its status is %+v", b.View["status"])
	}
}
