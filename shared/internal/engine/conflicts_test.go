package engine

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/ledger"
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
