package merge_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/route"
)

const (
	stock = "optional:stock:quantity"
	mesh  = "ab ac ba bc ca cb"
)

func paragraphs(words string) string { return strings.ReplaceAll(words, " ", "\n\n") }

// newShops returns peers that all hold three paragraphs, and ten in stock.
func newShops(routes string) *scene {
	s := newScene(routes, func(r *route.Route) { r.Include = []string{"stock"} })
	s.take(s.edit("a", "content", paragraphs("x y z"), stock, "10"))
	return s
}

// merge takes readings as the hub does, through the stored form, and returns the conflicts.
// Sites confirm the revisions in held, and otherwise all that they were sent.
func (s *scene) merge(t *testing.T, held map[string]int64, readings ...merge.Reading) (conflicts []merge.Conflict) {
	t.Helper()
	for _, reading := range readings {
		confirmed := map[string]int64{}
		for site, member := range s.head.Members {
			if confirmed[site] = member.Want; held[site] != 0 {
				confirmed[site] = held[site]
			}
		}
		revision := s.head.Revise(s.graph, s.now)
		change, _ := revision.Absorb(reading)
		revision.Spread(reading.Site, change)
		for _, site := range revision.Prune() {
			revision.Confirm(site, confirmed[site])
		}
		conflicts = append(conflicts, revision.Conflicts...)
		stored, err := json.Marshal(s.head)
		if s.head = new(merge.Head); err != nil || json.Unmarshal(stored, s.head) != nil {
			t.Fatalf("%s is not stored: %v", stored, err)
		}
	}
	return conflicts
}

func (s *scene) expectEverywhere(t *testing.T, field, want string) {
	t.Helper()
	for site, member := range s.head.Members {
		if got := member.View.Text(field); got != want {
			t.Errorf("%s on %s is %q, want %q", field, site, got, want)
		}
	}
}

func TestThreePeersEndAlikeInEveryOrder(t *testing.T) {
	for _, order := range []string{"abc", "acb", "bac", "bca", "cab", "cba"} {
		t.Run(order, func(t *testing.T) {
			s := newShops(mesh)
			edits := map[rune]merge.Reading{
				'a': s.edit("a", "content", paragraphs("xa ya z"), stock, "7"),
				'b': s.edit("b", "content", paragraphs("xb y z"), stock, "7"),
				'c': s.edit("c", "content", paragraphs("x y zc"), stock, "9"),
			}
			var conflicts []merge.Conflict
			for _, site := range order {
				conflicts = append(conflicts, s.merge(t, nil, edits[site])...)
			}
			s.expectEverywhere(t, "content", paragraphs("xb ya zc"))
			s.expectEverywhere(t, stock, "3")
			if len(conflicts) != 1 || conflicts[0].Part.Lost != "xa" || conflicts[0].Lost.Site != "a" || conflicts[0].Won.Site != "b" {
				t.Fatalf("conflicts: %+v", conflicts)
			}

			s.merge(t, nil, s.edit("c", "content", paragraphs("xb ya zc later")))
			s.head.Revise(s.graph, s.now).Reapply("a", "content", conflicts[0].Won.Value, conflicts[0].Lost.Value)
			s.expectEverywhere(t, "content", paragraphs("xa ya zc later"))
		})
	}
}

func TestASiteThatIsFarBehindStillMerges(t *testing.T) {
	s := newShops("ab ba")
	behind := map[string]int64{"b": s.head.Members["b"].Want}
	for sold := 1; sold <= 250; sold++ {
		s.merge(t, behind, s.edit("a", stock, strconv.Itoa(10-sold)))
	}
	sale := s.edit("b", stock, "8")
	sale.Item.Rev = behind["b"]
	if kept := len(s.head.Members["b"].Past[stock]); kept > 200 {
		t.Errorf("the head keeps %d versions", kept)
	}
	s.merge(t, behind, sale)
	s.expectEverywhere(t, stock, "-242")
	if warnings := s.head.Members["a"].View[stock].Warnings; len(warnings) != 1 || !strings.Contains(warnings[0], "oversold by 242") {
		t.Errorf("warnings: %q", warnings)
	}
}

func TestOnlyPeersKeepFormerValuesAndOnlyAFew(t *testing.T) {
	for routes, want := range map[string]int{"ab bc": 0, "ab ba": 8} {
		s := newShops(routes)
		for n := range 30 {
			s.merge(t, nil, s.edit("a", "content", fmt.Sprint("version ", n)))
		}
		if got := len(s.head.Members["b"].Past["content"]); got != want {
			t.Errorf("%s: b has %d versions, want %d", routes, got, want)
		}
	}
}

func TestSalesWithNoKnownBaseAreAConflict(t *testing.T) {
	s := newShops("ab ba")
	first, second := s.edit("a", stock, "7"), s.edit("b", stock, "7")
	s.merge(t, nil, first)
	// This is a head as the first release stored it.
	s.head.Members["b"].Past = nil
	if conflicts := s.merge(t, nil, second); len(conflicts) != 1 || conflicts[0].Field != stock {
		t.Errorf("conflicts: %+v", conflicts)
	}
}

func TestAnEditCanNameAnOlderBase(t *testing.T) {
	s := newShops("ab ba")
	opened := merge.Base{Rev: s.head.Members["b"].Want}
	s.merge(t, nil, s.edit("a", "content", paragraphs("xa y z"), "excerpt", "Corrected"))
	s.merge(t, nil, s.edit("b", "content", paragraphs("xa yb z")))

	save := s.edit("b", "content", paragraphs("x y zb"), "excerpt", "E", "title", "New")
	save.Bases = map[string]merge.Base{"content": opened, "excerpt": opened, "title": opened}
	if conflicts := s.merge(t, nil, save); len(conflicts) > 0 {
		t.Errorf("conflicts: %+v", conflicts)
	}
	for field, want := range map[string]string{"content": paragraphs("xa yb zb"), "excerpt": "Corrected", "title": "New"} {
		s.expectEverywhere(t, field, want)
		b := s.head.Members["b"]
		if isSent := !b.View[field].Own && b.Want > save.Item.Rev; isSent != (field != "title") {
			t.Errorf("that b is sent its %s again is %v", field, isSent)
		}
	}
}

func TestARestoredHubCountsNoSaleTwice(t *testing.T) {
	for _, first := range []string{"a", "b"} {
		s := newShops("ab ba")
		backup, _ := json.Marshal(s.head)
		onA := s.edit("a", stock, "7")
		s.merge(t, nil, onA)
		onB := s.edit("b", stock, "6")
		if s.head = new(merge.Head); json.Unmarshal(backup, s.head) != nil {
			t.Fatal("the backup is damaged")
		}
		s.now = s.now.Add(time.Minute)
		readings := []merge.Reading{onA, onB}
		if first == "b" {
			slices.Reverse(readings)
		}
		if conflicts := s.merge(t, nil, readings...); len(conflicts) != 1 || conflicts[0].Field != stock {
			t.Errorf("with %s first, conflicts: %+v", first, conflicts)
		}
		s.expectEverywhere(t, stock, "6")

		// Later sales add up again.
		onA = s.edit("a", stock, "5")
		next := s.edit("b", stock, "4")
		next.Item.Rev = max(next.Item.Rev, onB.Item.Rev)
		if conflicts := s.merge(t, nil, onA, next); len(conflicts) != 0 {
			t.Errorf("with %s first, later conflicts: %+v", first, conflicts)
		}
		s.expectEverywhere(t, stock, "3")
	}
}
