package merge_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// scene is one post in a network whose deliveries all land at once, unless a reading says otherwise.
type scene struct {
	head  *merge.Head
	graph *merge.Graph
	now   time.Time
}

// newScene takes routes as "ab bc", and creates the post on a.
func newScene(routes string, adjust ...func(*route.Route)) *scene {
	var network route.Network
	for _, ends := range strings.Fields(routes) {
		network.Routes = append(network.Routes, route.Route{From: ends[:1], To: ends[1:], PostTypes: []string{"post"}})
		for _, change := range adjust {
			change(&network.Routes[len(network.Routes)-1])
		}
	}
	s := &scene{graph: merge.NewGraph(network), now: time.Unix(1, 0)}
	s.head = merge.NewHead("gid", "a", s.now)
	s.take(s.edit("a", "type", "post", "life", "live", "title", "T", "excerpt", "E"))
	return s
}

// edit makes a reading of a site on which a user has just set fields, given as names and values in turn.
func (s *scene) edit(site string, pairs ...string) merge.Reading {
	s.now = s.now.Add(time.Second)
	stamp := s.now.UnixMicro()
	item := &protocol.Item{Local: protocol.Local{ID: 1}, Seq: stamp, Edits: map[string]protocol.Edit{}, Fields: protocol.Fields{"life": {"live"}}}
	if member := s.head.Members[site]; member != nil {
		item.Rev = member.Want
	}
	reading := merge.Reading{Site: site, Item: item, Values: map[string]references.Value{}}
	for i := 0; i < len(pairs); i += 2 {
		reading.Values[pairs[i]], item.Edits[pairs[i]] = references.Literal(pairs[i+1]), protocol.Edit{Seq: stamp, At: stamp}
	}
	return reading
}

func (s *scene) take(readings ...merge.Reading) {
	for _, reading := range readings {
		s.now = s.now.Add(time.Hour)
		revision := s.head.Revise(s.graph, s.now)
		change, _ := revision.Absorb(reading)
		revision.Spread(reading.Site, change)
	}
}

func (s *scene) shows(site string) string {
	view := s.head.Members[site].View
	return view.Text("title") + " " + view.Text("excerpt")
}

func TestTheOrderOfReadingsDoesNotMatter(t *testing.T) {
	for _, c := range []struct{ routes, first, second, site, want string }{
		{"ab ba", "a", "b", "a", "first second"},
		{"ab ac bd cd", "b", "c", "d", "first second"},
		{"ab bc", "a", "b", "c", "first E"},
	} {
		for _, swapped := range []bool{false, true} {
			s := newScene(c.routes)
			first, second := s.edit(c.first, "title", "first"), s.edit(c.second, "excerpt", "second")
			if swapped {
				first, second = second, first
			}
			if s.take(first, second); s.shows(c.site) != c.want {
				t.Errorf("%s, swapped %v: %s shows %q, want %q", c.routes, swapped, c.site, s.shows(c.site), c.want)
			}
		}
	}
}

func TestAFastClockDoesNotWinAConflict(t *testing.T) {
	s := newScene("ab ba")
	earlier, later := s.edit("a", "title", "earlier"), s.edit("b", "title", "later")
	const ahead = 240_000_000
	stamp := earlier.Item.Edits["title"]
	stamp.At += ahead
	earlier.Item.Edits["title"], earlier.Skew = stamp, -ahead
	if s.take(later, earlier); s.shows("a") != "later E" {
		t.Errorf("a shows %q", s.shows("a"))
	}
}

func TestOnlyAPersonsEditBeatsATrashing(t *testing.T) {
	for isEdit, want := range map[bool]string{true: "live", false: "trashed"} {
		for _, swapped := range []bool{false, true} {
			s := newScene("ab ba")
			first, second := s.edit("a", "title", "changed"), s.edit("b", "life", "trashed")
			second.Item.Fields["life"] = []protocol.Text{"trashed"}
			if !isEdit {
				// The hub has seen this stamp, so the same bytes have come to mean something else.
				first.Item.Seq = s.head.Members["a"].Seen
				first.Item.Edits["title"] = protocol.Edit{Seq: first.Item.Seq}
			}
			if swapped {
				first, second = second, first
			}
			s.take(first, second)
			for site, member := range s.head.Members {
				if got := member.View.Text("life"); got != want {
					t.Errorf("edit %v, swapped %v: the post is %s on %s", isEdit, swapped, got, site)
				}
			}
		}
	}
}

func TestADraftIsWithdrawnSinceTheTargetMayHavePublishedIt(t *testing.T) {
	s := newScene("ab", func(r *route.Route) { r.Switch = "share" })
	s.take(s.edit("a", "status", "draft", "meta:share", "1"))
	sent := s.head.Members["b"].Want
	if s.take(s.edit("a", "meta:share", "0")); s.head.Members["b"].Want == sent {
		t.Error("nothing is written to b")
	}
}

func TestKnowingAnIdentityDoesNotAdmitASite(t *testing.T) {
	for routes, want := range map[string]bool{"ab mb": false, "ab bc mc": false, "ab ma": true} {
		s := newScene(routes)
		if got := s.head.Revise(s.graph, s.now).Admit("m", "post"); got != want {
			t.Errorf("%s: admitted %v", routes, got)
		}
	}
}

func TestManyTargetsShareOneView(t *testing.T) {
	var routes []string
	for i := range 1000 {
		routes = append(routes, fmt.Sprint("at", i))
	}
	s := newScene(strings.Join(routes, " "))
	s.take(s.edit("a", "content", "the body"))
	stored, err := json.Marshal(s.head)
	if n := strings.Count(string(stored), "the body"); err != nil || n != 1 || len(s.head.Members) != 1001 || len(stored) > 100_000 {
		t.Errorf("%d members in %d bytes hold the body %d times: %v", len(s.head.Members), len(stored), n, err)
	}
}

// Stored heads must open in every later release.
func TestTheStoredFormIsStable(t *testing.T) {
	const stored = `{"gid":"g","born":10,"rev":30,"home":"a","not_sent":{"c":"Why."},` +
		`"edits":[{"value":["draft"],"site":"a","at":9,"by_rule":true,"once":true},{"value":["T"],"site":"a","at":20,"seq":21,"warnings":["W."]}],` +
		`"fields":["status","title"],"views":[[[0,0,0],[1,20,2]]],` +
		`"members":{"b":{"want":30,"revive_at":30,"via":"a","origin":"a","fed_by":["a"],"id":7,"url":"u","seen":5,"roles":["editor"],"targets":["c"],"view":0}}}`
	var head merge.Head
	if err := json.Unmarshal([]byte(stored), &head); err != nil {
		t.Fatal(err)
	}
	if slot := head.Members["b"].View["title"]; slot.Value.Text() != "T" || slot.Rev != 30 || !slot.Imposed || slot.Own {
		t.Errorf("the title's slot is %+v", slot)
	}
	if again, err := json.Marshal(&head); err != nil || string(again) != stored {
		t.Errorf("stored again as %s, %v", again, err)
	}
}
