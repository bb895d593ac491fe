package ledger_test

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/store"
)

func newLedger() (*ledger.Ledger, *memstore.Store, *time.Time) {
	clock := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	now := func() time.Time { return clock }
	memory := memstore.New(now)
	return ledger.New(memory.Table, memory.Blobs, now), memory, &clock
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func noise(size int) string {
	var text strings.Builder
	for text.Len() < size {
		text.WriteString(rand.Text())
	}
	return text.String()
}

func TestOldVersionsOfALargeRecordExpireAndTheCurrentOneStays(t *testing.T) {
	l, memory, clock := newLedger()
	ref := ledger.Shelf[string]{Partition: "test", TTL: 400 * 24 * time.Hour}.At("one")
	var text string
	for range 3 {
		text = noise(1 << 20)
		check(t, ref.Update(t.Context(), l, func(*string) (*string, error) { return &text, nil }))
	}
	for _, step := range []struct {
		after time.Duration
		blobs int
	}{{time.Minute, 3}, {2 * time.Hour, 1}, {300 * 24 * time.Hour, 1}} {
		*clock = clock.Add(step.after)
		check(t, l.SweepBlobs(t.Context()))
		got, err := ref.Get(t.Context(), l)
		if check(t, err); *got != text || len(memory.Blobs.Keys()) != step.blobs {
			t.Fatalf("after %v: %d blobs, want %d; whole: %v", step.after, len(memory.Blobs.Keys()), step.blobs, *got == text)
		}
	}
	*clock = clock.Add(200 * 24 * time.Hour)
	memory.Table.Sweep(*clock)
	check(t, l.SweepBlobs(t.Context()))
	if blobs, items := memory.Blobs.Keys(), memory.Table.Items(); len(blobs)+len(items) != 0 {
		t.Errorf("after the record expired, %d blobs and %d items are left", len(blobs), len(items))
	}
}

func TestARecordOfANewerFormatIsRefused(t *testing.T) {
	l, memory, _ := newLedger()
	ref := ledger.Head("x")
	_, err := memory.Table.Apply(t.Context(), store.Op{Item: store.Item{Key: ref.Key, Value: []byte("2j{}"), Version: "v"}})
	check(t, err)
	if _, err := ref.Get(t.Context(), l); err == nil || !strings.Contains(err.Error(), "upgrade this hub") {
		t.Errorf("got %v", err)
	}
}

func TestEventsPageInOrderBothWaysAndExpire(t *testing.T) {
	l, memory, clock := newLedger()
	var all, ofOne []string
	for i := range 400 {
		// One busy site among quiet ones fills its partition's pages first.
		site := fmt.Sprint("site", max(i%20-12, 0))
		events := make([]hubapi.Event, 1+i%3)
		for j := range events {
			events[j] = hubapi.Event{To: site, Message: fmt.Sprint(i, "/", j)}
			if all = append(all, events[j].Message); site == "site3" {
				ofOne = append(ofOne, events[j].Message)
			}
		}
		*clock = clock.Add(time.Millisecond)
		batch := l.Batch()
		batch.Log(site, events)
		check(t, batch.Save(t.Context()))
	}
	walk := func(query hubapi.EventQuery, bound func(*hubapi.EventQuery) *string) (messages []string) {
		for {
			page, err := l.Events(t.Context(), query)
			check(t, err)
			for _, event := range page.Events {
				messages = append(messages, event.Message)
			}
			if *bound(&query) = page.Next; page.Next == "" {
				return messages
			}
		}
	}
	for site, want := range map[string][]string{"": all, "site3": ofOne} {
		for _, limit := range []int{7, 500} {
			forward := walk(hubapi.EventQuery{Site: site, After: "0", Limit: limit}, func(q *hubapi.EventQuery) *string { return &q.After })
			backward := walk(hubapi.EventQuery{Site: site, Limit: limit}, func(q *hubapi.EventQuery) *string { return &q.Before })
			if slices.Reverse(backward); !slices.Equal(forward, want) || !slices.Equal(backward, want) {
				t.Errorf("site %q by %d: %d forward and %d backward, want the same %d", site, limit, len(forward), len(backward), len(want))
			}
		}
	}
	if memory.Table.Sweep(clock.Add(ledger.EventLife + time.Minute)); len(memory.Table.Items()) != 0 {
		t.Error("events outlive their time")
	}
}

func TestBulkWorkKeepsEarlierRequests(t *testing.T) {
	l, _, clock := newLedger()
	for _, work := range []ledger.Work{{Since: *clock, Repair: true}, {Since: clock.Add(time.Hour), Job: "j", Optional: true, Revive: true}} {
		check(t, l.Assign(t.Context(), l.Batch(), []ledger.Assignment{{Site: "b", Lane: ledger.Bulk, GID: "x", Work: work}}))
	}
	got, err := ledger.Lane("b", ledger.Bulk).At("x").Get(t.Context(), l)
	if check(t, err); *got != (ledger.Work{Since: *clock, Job: "j", Revive: true, Repair: true}) {
		t.Errorf("got %+v", got)
	}
}
