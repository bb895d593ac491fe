package merge_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/route"
)

func TestAnotherTypeOpensNoPostOutsideTheRoute(t *testing.T) {
	// B gets posts, and may send only events.
	onlyEvents := func(r *route.Route) {
		if r.To == "a" {
			r.PostTypes = []string{"event"}
		}
	}
	for _, claimed := range []string{"event", "attachment"} {
		s := newScene("ab ba ma", onlyEvents)
		if s.head.Revise(s.graph, s.now).Admit("m", claimed) {
			t.Errorf("m was admitted to a post as an %s", claimed)
		}
		s.take(s.edit("b", "type", claimed, "title", "Taken"))
		if a := s.head.Members["a"]; a.Type() != "post" || a.Title() != "T" {
			t.Errorf("the original became the %s %q", a.Type(), a.Title())
		}
	}

	s := newScene("ab ba", func(r *route.Route) { r.PostTypes = []string{"post", "event"} })
	if s.take(s.edit("b", "type", "event")); s.head.Members["a"].Type() != "event" {
		t.Error("the original did not follow to a type that the route sends")
	}
}

func TestAdministratorsNeedEveryRouteOnTheWay(t *testing.T) {
	s := newScene("ab bc cd", func(r *route.Route) { r.AllowAdministrators = r.From != "a" })
	for ends, want := range map[string]bool{"ab": false, "ac": false, "bc": true, "bd": true} {
		if got := s.graph.AllowsAdministrators(ends[:1], ends[1:]); got != want {
			t.Errorf("%s: allowed %v", ends, got)
		}
	}
}

func TestASkippedUnpublishingStillSendsCopiesBackToReview(t *testing.T) {
	s := newScene("ab bc", func(r *route.Route) {
		if r.From == "a" {
			r.ArrivalStatus = "pending"
		}
	})
	s.take(s.edit("a", "status", "publish"))
	s.take(s.edit("b", "status", "publish"))
	skipped := s.edit("a", "status", "draft", "excerpt", "Secret")
	skipped.Item.Skip = true
	s.take(skipped)
	s.take(s.edit("a", "title", "Later"))
	for _, site := range []string{"b", "c"} {
		if status := s.head.Members[site].View.Text("status"); status != "pending" || s.shows(site) != "Later Secret" {
			t.Errorf("%s shows %q as %q", site, s.shows(site), status)
		}
	}
}

func TestOnlyEchoesAreHeldBack(t *testing.T) {
	for _, c := range []struct {
		name, turns, field string
		cron               bool
		pause              time.Duration
		arrive             int
	}{
		{"tasks that answer each other", "ab", "meta:count", true, 0, 6},
		{"people", "ab", "meta:count", false, 0, 10},
		{"tasks on their own schedules", "ab", "meta:count", true, time.Hour, 10},
		{"one site's task", "b", "meta:count", true, 0, 10},
		{"changes of status", "ab", "status", true, 0, 10},
	} {
		s := newScene("ab ba")
		s.take(s.edit("b", "title", "From B"))
		arrived := 0
		for turn, site := range strings.Repeat(c.turns, 10)[:10] {
			reading := s.edit(string(site), c.field, strconv.Itoa(turn))
			stamp := reading.Item.Edits[c.field]
			stamp.Cron, stamp.At = c.cron, reading.Item.Rev+1+c.pause.Microseconds()
			reading.Item.Edits[c.field] = stamp
			if s.take(reading); s.head.Members["a"].View.Text(c.field) == s.head.Members["b"].View.Text(c.field) {
				arrived++
			}
		}
		if arrived != c.arrive {
			t.Errorf("%s: %d of 10 changes arrived, want %d", c.name, arrived, c.arrive)
		}
	}
}
