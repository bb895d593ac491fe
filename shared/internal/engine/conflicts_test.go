package engine

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
)

func numberedConflict(n int, at time.Time) *ledger.Conflict {
	return &ledger.Conflict{Conflict: hubapi.Conflict{ID: fmt.Sprintf("%012x", n), Time: at, LostSite: "source", WonSite: "target0000"}}
}

func TestTheNewestConflictsTakeOneQuery(t *testing.T) {
	n, now := newLargeNetwork(t, 1), time.Now()
	var all []*ledger.Conflict
	for i := range 2 * conflicts.MaxListed {
		all = append(all, numberedConflict(i, now.Add(-time.Duration(i)*time.Second)))
	}
	n.check(n.Conflicts.Keep(t.Context(), all))
	n.expect("the cost", n.cost(func() {
		listed, err := n.Conflicts.Conflicts(t.Context(), "source")
		n.check(err)
		n.expect("the list", []any{len(listed), listed[0].ID}, []any{conflicts.MaxListed, all[0].ID})
	}), usage{Reads: 1})
}

func TestAConflictThatIsFoundAgainIsListedOnce(t *testing.T) {
	n, now := newLargeNetwork(t, 1), time.Now()
	listed := func(site string) int {
		found, err := n.Conflicts.Conflicts(t.Context(), site)
		n.check(err)
		return len(found)
	}
	for _, at := range []time.Time{now, now.Add(time.Minute)} {
		n.check(n.Conflicts.Keep(t.Context(), []*ledger.Conflict{numberedConflict(1, at)}))
	}
	overtaken := numberedConflict(1, now.Add(time.Hour))
	overtaken.WonSite = "third"
	n.check(n.Conflicts.Keep(t.Context(), []*ledger.Conflict{overtaken}))
	n.expect("the conflicts of all, and of each winner", []int{listed(""), listed("target0000"), listed("third")}, []int{1, 0, 1})
	n.check(n.Conflicts.SettleConflict(t.Context(), "", numberedConflict(1, now).ID, false))
	n.expect("the conflicts once it is settled", listed(""), 0)
}

func TestAPostsConflictsAreFoundHoweverOld(t *testing.T) {
	const gid = "01890000-0000-7000-8000-000000000001"
	n, now := newLargeNetwork(t, 1), time.Now()
	var all []*ledger.Conflict
	for i := range conflicts.MaxListed + 2 {
		all = append(all, numberedConflict(i, now.Add(-time.Duration(i)*time.Second)))
	}
	kept, released := all[len(all)-2], all[len(all)-1]
	kept.GID, released.GID = gid, gid
	n.check(n.Conflicts.Keep(t.Context(), all[:len(all)-1]))
	// The first release listed a conflict only by site.
	batch := n.Conflicts.Ledger.Batch()
	ledger.ConflictAt(released.ID).Put(batch, released, ledger.Always)
	ledger.Conflicts("source").At(ledger.TimeKey(released.Time)+"#"+released.ID).Put(batch, &released.Conflict, ledger.Always)
	n.check(batch.Save(t.Context()))

	idsOn := func(site string) (ids []string) {
		found, err := n.Conflicts.ConflictsOn(t.Context(), site, gid)
		n.check(err)
		for _, conflict := range found {
			ids = append(ids, conflict.ID)
		}
		return ids
	}
	n.expect("the post's conflicts", idsOn("source"), []string{kept.ID, released.ID})
	n.expect("those of a site that had no part", idsOn("third"), []string(nil))
	n.check(n.Conflicts.SettleConflict(t.Context(), "", released.ID, false))
	n.expect("the cost of a later look", n.cost(func() { n.expect("what is left", idsOn("source"), []string{kept.ID}) }), usage{Reads: 3})
}

func TestEqualPartsThatLoseInTwoMergesAreTwoConflicts(t *testing.T) {
	lost, part := &merge.Edit{Site: "a", Seq: 1}, &merge.Part{Name: "paragraph", Won: "Closed", Lost: "Open"}
	first := merge.Conflict{Field: "content", Lost: lost, Won: &merge.Edit{Site: "b", Seq: 2}, Part: part}
	second := merge.Conflict{Field: "content", Lost: lost, Won: &merge.Edit{Site: "b", Seq: 3}, Part: part}
	if conflicts.ID("gid", first) == conflicts.ID("gid", second) {
		t.Error("the second would replace the first")
	}
}
