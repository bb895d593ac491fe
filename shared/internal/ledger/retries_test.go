package ledger_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

var noon = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)

// setAside stores retries that are due a second apart. The later one is due, the older it is.
func setAside(t *testing.T, l *ledger.Ledger, count int) (marks *ledger.Batch) {
	records, marks := l.Batch(), l.Batch()
	for i := range count {
		gap := time.Duration(i) * time.Second
		retry := ledger.Retry{Work: ledger.Work{Since: noon.Add(-gap)}, Lane: ledger.Bulk, Due: noon.Add(gap)}
		retry.Put(records, marks, "site", fmt.Sprintf("item%04d", i))
	}
	check(t, records.Save(t.Context()))
	return marks
}

func queued(t *testing.T, l *ledger.Ledger) (gids []string) {
	rows, err := ledger.Lane("site", ledger.Bulk).List(t.Context(), l, store.Query{Limit: 10_000})
	check(t, err)
	for _, row := range rows {
		gids = append(gids, row.Key.Sort)
	}
	return gids
}

type rowCounter struct {
	store.Table
	rows int
}

func (c *rowCounter) Get(ctx context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	c.rows += len(keys)
	return c.Table.Get(ctx, keys...)
}

func (c *rowCounter) Query(ctx context.Context, query store.Query) ([]store.Item, error) {
	items, err := c.Table.Query(ctx, query)
	c.rows += len(items)
	return items, err
}

func TestOnlyTheRetriesThatAreWantedAreRead(t *testing.T) {
	cost := func(count int) int {
		memory := memstore.New(time.Now)
		table := &rowCounter{Table: memory.Table}
		l := ledger.New(table, memory.Blobs, time.Now)
		check(t, setAside(t, l, count).Save(t.Context()))
		check(t, l.RequeueDue(t.Context(), "site", noon.Add(time.Second)))
		oldest, err := l.OldestRetry(t.Context(), "site", ledger.Bulk)
		check(t, err)
		if age := noon.Sub(oldest.Since); age != time.Duration(count-1)*time.Second {
			t.Errorf("the oldest of %d has waited for %v", count, age)
		}
		if live, err := l.OldestRetry(t.Context(), "site", ledger.Live); live != nil || err != nil {
			t.Errorf("the other lane has %+v, %v", live, err)
		}
		if got := queued(t, l); !slices.Equal(got, []string{"item0000", "item0001"}) {
			t.Errorf("it queued %v", got)
		}
		return table.rows
	}
	if few, many := cost(5), cost(3000); few != many {
		t.Errorf("it reads %d rows of 5 retries, and %d of 3,000", few, many)
	}
}

func TestEveryDueRetryIsQueuedAndLeavesNoMark(t *testing.T) {
	l, memory, _ := newLedger()
	// The second round replaces the retries, so the marks of the first name none.
	for range 2 {
		check(t, setAside(t, l, 1200).Save(t.Context()))
	}
	check(t, l.RequeueDue(t.Context(), "site", noon.Add(time.Hour)))
	if oldest, err := l.OldestRetry(t.Context(), "site", ledger.Bulk); oldest != nil || err != nil {
		t.Errorf("there is still %+v, %v", oldest, err)
	}
	if n := len(queued(t, l)); n != 1200 {
		t.Errorf("it queued %d", n)
	}
	for _, partition := range []string{"retry#site", "retry-due#site", "retry-age#site#bulk"} {
		if left, err := memory.Table.Query(t.Context(), store.Query{Partition: partition, Limit: 1}); len(left) > 0 || err != nil {
			t.Errorf("%s holds %v, %v", partition, left, err)
		}
	}
}

func TestARetryWhoseMarksWereLostIsQueued(t *testing.T) {
	l, _, _ := newLedger()
	setAside(t, l, 3)
	check(t, l.RequeueDue(t.Context(), "site", noon))
	if got := queued(t, l); len(got) != 3 {
		t.Errorf("it queued %v", got)
	}
}
