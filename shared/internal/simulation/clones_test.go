package simulation

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

func (s *site) twinOf(w protocol.Write) *item {
	for _, it := range s.present("post") {
		sameDate := it.fields.First(protocol.FieldDate) == w.Fields.First(protocol.FieldDate)
		if it.name == w.Fields.First(protocol.FieldSlug) && (sameDate || w.MatchSlug) && !slices.Contains(w.Distinct, it.gid) {
			return it
		}
	}
	return nil
}

func (c connection) Relink(ctx context.Context, relinks []protocol.Relink) error {
	return c.call(ctx, func() {
		for _, relink := range relinks {
			it := c.s.byID(relink.ID)
			if holder := c.s.byGID(relink.GID); it.gid != relink.From || holder != nil && holder != it {
				continue
			}
			it.gid, it.rev, it.memo, it.seq = relink.GID, 0, "", max(it.seq+1, c.s.now().UnixMicro())
			for field := range it.fields {
				it.edits[field] = protocol.Edit{Seq: it.seq, At: 1}
			}
			it.token = fmt.Sprint(it.seq)
		}
	})
}

// runClones gives two or three sites the same chain of pages under identities of their own, and has them all send at once.
func runClones(seed uint64) *world {
	w := newWorld(seed)
	defer w.crash()
	routes := pick(w, []string{"ab ba", "ab bc", "ab ba bc cb", "ab ac ba bc ca cb"})
	if len(w.sites) == 2 {
		routes = "ab ba"
	}
	w.reroute(routes)
	w.tell("clones with routes %s", routes)
	w.faultRate = pick(w, []float64{0, 0.01})
	clones := w.sites[:min(len(w.sites), 3)]
	if routes == "ab ba" {
		clones = clones[:2]
	}
	const pages = 3
	for n, s := range clones {
		for page := range pages {
			name, parent := fmt.Sprint("post-", page), "0"
			it := s.add(fmt.Sprintf("00000000-0000-7000-8000-%06d%06d", n, pages-page), "post", name)
			if page > 0 {
				parent = strconv.FormatInt(it.ID-1, 10)
			}
			s.edit(it, protocol.Fields{protocol.FieldType: rows("post"), protocol.FieldLife: rows(protocol.Live), protocol.FieldSlug: rows(name), protocol.FieldParent: rows(parent)})
		}
	}
	if !w.settle() {
		w.violate("the network never came to rest")
	}
	for _, s := range clones {
		if len(s.items) != pages {
			w.violate("%s has %d pages", s.name, len(s.items))
			continue
		}
		for page, it := range s.items {
			if it.gid != clones[0].items[page].gid {
				w.violate("%s is %s on %s and %s on a", it.name, it.gid, s.name, clones[0].items[page].gid)
			}
			if got := s.value(it, protocol.FieldParent); page > 0 && got != s.items[page-1].name {
				w.violate("the parent of %s is %q on %s", it.name, got, s.name)
			}
		}
	}
	return w
}

func TestClonesEndWithOneIdentityAndTheirParents(t *testing.T) {
	for seed := *firstSeed; seed < *firstSeed+min(*schedules, 300); seed++ {
		if w := runClones(seed); len(w.violations) > 0 {
			t.Fatalf("repeat with -seed %d -schedules 1\n%s\n\n%s", seed, strings.Join(w.violations, "\n"), strings.Join(w.story, "\n"))
		}
	}
}

// b's post looks like a's, but the route from a to b leaves that one out, so b could never be read under its identity.
func TestATwinThatTheOlderIdentityWouldNotAdmitKeepsItsOwn(t *testing.T) {
	w := scripted("ab ac bc")
	must(w.engine.Sites.Ledger.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network.Routes[0].Statuses = []string{"private"}
		return nil
	}))
	a, b, c := w.sites[0], w.sites[1], w.sites[2]
	older := w.create(a, "post")
	w.settle()
	const ownGID = "00000000-0000-7000-8000-999999999999"
	younger := b.add(ownGID, "post", older.name)
	w.set(b, younger, older.fields)
	if !w.settle() {
		t.Fatal("the network never came to rest")
	}
	if younger.gid != ownGID || c.byGID(ownGID) == nil || c.byGID(ownGID) == c.byGID(older.gid) {
		t.Errorf("b's post is now %s, and c has %d posts", younger.gid, len(c.items))
	}
}
