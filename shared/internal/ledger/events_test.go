package ledger_test

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

type listedRows struct {
	store.Table
	count atomic.Int64
}

func (l *listedRows) Query(ctx context.Context, query store.Query) ([]store.Item, error) {
	items, err := l.Table.Query(ctx, query)
	l.count.Add(int64(len(items)))
	return items, err
}

func TestTheLogOfALargeResyncIsReadInSmallParts(t *testing.T) {
	_, memory, clock := newLedger()
	rows := &listedRows{Table: memory.Table}
	l := ledger.New(rows, memory.Blobs, func() time.Time { return *clock })
	batch := l.Batch()
	for i := range 1000 {
		*clock = clock.Add(time.Millisecond)
		batch.Log(fmt.Sprint("site", i), make([]hubapi.Event, 250))
	}
	check(t, batch.Save(t.Context()))

	page, err := l.Events(t.Context(), hubapi.EventQuery{Limit: 50})
	check(t, err)
	if len(page.Events) != 50 || rows.count.Load() > 64 {
		t.Errorf("the latest %d events took %d records", len(page.Events), rows.count.Load())
	}
	rows.count.Store(0)
	page, err = l.Events(t.Context(), hubapi.EventQuery{Site: "quiet", Limit: 50})
	check(t, err)
	if page.Next == "" || rows.count.Load() > 256 {
		t.Errorf("a search that finds nothing took %d records, and goes on at %q", rows.count.Load(), page.Next)
	}
}

func TestFollowingTheLogPassesRecordsOfOneMoment(t *testing.T) {
	l, _, clock := newLedger()
	for range 20 {
		// Sixteen microseconds share the bound that a search starts from.
		*clock = clock.Add(time.Microsecond)
		batch := l.Batch()
		batch.Log("site", make([]hubapi.Event, 1))
		check(t, batch.Save(t.Context()))
	}
	seen := 0
	for after := "0"; after != "" && seen <= 20; {
		page, err := l.Events(t.Context(), hubapi.EventQuery{After: after, Limit: 3})
		check(t, err)
		seen, after = seen+len(page.Events), page.Next
	}
	if seen != 20 {
		t.Errorf("it saw %d of 20 events", seen)
	}
}
