package merge_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

func keepingOnB(r *route.Route) {
	if r.From == "a" && r.To == "b" {
		r.LocalEdits = route.KeepEdits
	}
}

// A site that only receives is often read after the source's change, although it edited first.
func TestWhatIsKeptDoesNotDependOnWhoIsReadFirst(t *testing.T) {
	for name, c := range map[string]struct{ start, local, source, want string }{
		"a headline":                           {"status publish", "title Ours", "title Theirs", "title Ours"},
		"a draft stays one":                    {"status future", "status draft", "status publish", "status draft"},
		"a draft is not published for good":    {"status draft", "status publish", "title Theirs", "status draft"},
		"an embargo holds":                     {"status future", "status publish", "title Theirs", "status future"},
		"a custom status yields to retraction": {"status publish", "status archive", "status draft", "status draft"},
		"the trash yields to nothing but more": {"status publish", "life trashed", "title Theirs", "life trashed"},
		"an edit does not undo a trashing":     {"status publish", "title Ours", "life trashed", "life trashed"},
		"a password of its own":                {"password x", "password ours", "password y", "password ours"},
		"no password is not kept":              {"password x", "password ", "title Theirs", "password x"},
		"a date":                               {"status publish date 2020", "date 2019", "date 2021", "date 2019"},
		"a date that would break an embargo":   {"status publish date 2020", "date 2019", "status future date 2090", "date 2090"},
	} {
		for _, localFirst := range []bool{true, false} {
			s := newScene("ab bc", keepingOnB)
			s.take(s.edit("a", strings.Split(c.start, " ")...))
			local, source := s.edit("b", strings.Split(c.local, " ")...), s.edit("a", strings.Split(c.source, " ")...)
			if localFirst {
				s.take(local, source)
			} else {
				s.take(source, local)
			}
			field, want, _ := strings.Cut(c.want, " ")
			for _, site := range []string{"b", "c"} {
				if got := s.head.Members[site].View.Text(field); got != want {
					t.Errorf("%s, local first %v: the %s on %s is %q, want %q", name, localFirst, field, site, got, want)
				}
			}
		}
	}
}

// The hub may hear of an edition's publishing only when it writes the retraction.
func TestARetractionWinsOverPublishingThatIsReadLate(t *testing.T) {
	for name, rule := range map[string]func(*route.Route){
		"no other rule":  func(*route.Route) {},
		"statuses":       func(r *route.Route) { r.Statuses = []string{"publish"} },
		"arrival_status": func(r *route.Route) { r.ArrivalStatus = "pending" },
		"both":           func(r *route.Route) { r.Statuses, r.ArrivalStatus = []string{"publish"}, "pending" },
	} {
		for change, staysPublic := range map[string]bool{"status draft": false, "title Mended": true} {
			s := newScene("ab", keepingOnB, rule)
			s.take(s.edit("a", "status", "publish"))
			s.take(s.edit("b", "status", "draft"))
			unread := s.edit("b", "status", "publish")
			s.take(s.edit("a", strings.Split(change, " ")...))
			b := s.head.Members["b"]
			if b.Want <= unread.Item.Rev {
				t.Errorf("%s, %s: nothing is written, so the edit is never read", name, change)
			}
			if s.take(unread); (b.View.Text("status") == "publish") != staysPublic {
				t.Errorf("%s, %s: the copy is %q", name, change, b.View.Text("status"))
			}
		}
	}
}

func TestAnEditByAPeerOfTheEditionIsKept(t *testing.T) {
	s := newScene("ab bc cb", keepingOnB)
	s.take(s.edit("c", "title", "Ours"))
	s.take(s.edit("a", "title", "Theirs", "excerpt", "Mended"))
	if s.shows("b") != "Ours Mended" || s.shows("c") != "Ours Mended" {
		t.Errorf("b shows %q, and c %q", s.shows("b"), s.shows("c"))
	}
}

func TestTypingTheSourcesValueFollowsItAgain(t *testing.T) {
	s := newScene("ab", keepingOnB)
	s.take(s.edit("b", "title", "Ours", "excerpt", "Ours"))
	s.take(s.edit("a", "title", "Theirs"))
	s.take(s.edit("b", "title", "Theirs"))
	s.take(s.edit("a", "title", "Later"))
	if kept := s.graph.Overridden(s.head, "b"); s.shows("b") != "Later Ours" || !slices.Equal(kept, []string{"excerpt"}) {
		t.Errorf("b shows %q, and keeps %v", s.shows("b"), kept)
	}
}

func TestACopyThatWasPutOffStaysSoDownTheChain(t *testing.T) {
	s := newScene("ab bc")
	s.take(s.edit("a", "status", "publish", "date", "2020"))
	s.take(s.edit("b", "status", "future", "date", "2090"))
	s.take(s.edit("a", "title", "Mended"))
	if view := s.head.Members["c"].View; view.Text("status")+view.Text("date")+view.Text("title") != "future2090Mended" {
		t.Errorf("c is %s for %s, as %q", view.Text("status"), view.Text("date"), view.Text("title"))
	}
}

// The hub writes a draft where the target cannot restrict the post, and that is no choice of its editors.
func TestTheStatusIsDueAgainWhenARestrictionEnds(t *testing.T) {
	s := newScene("ab")
	for _, verdict := range []protocol.AccessVerdict{protocol.AccessPortable, protocol.AccessPublic} {
		reading := s.edit("a", "status", "publish")
		reading.Item.Access.Verdict = verdict
		s.take(reading)
	}
	if b := s.head.Members["b"]; b.View["status"].Rev != b.Want {
		t.Errorf("the status was set at %d, and revision %d would leave it out", b.View["status"].Rev, b.Want)
	}
}
