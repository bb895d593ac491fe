package trends_test

import (
	"slices"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/trends"
)

type fixture struct {
	*trends.Counter
	t   *testing.T
	now time.Time
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{t: t, now: time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)}
	backend, now := memstore.New(nil).Backend(), func() time.Time { return f.now }
	f.Counter = &trends.Counter{Ledger: ledger.New(backend.Table, backend.Blobs, now), Now: now}
	return f
}

func (f *fixture) log(n int, kind string, lagMS int64) {
	batch := f.Ledger.Batch()
	batch.Log(f.now.String(), slices.Repeat([]hubapi.Event{{Kind: kind, GID: "g", LagMS: lagMS}}, n))
	if err := batch.Save(f.t.Context()); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) look(step time.Duration, steps int) *trends.Trend {
	trend, err := f.Trend(f.t.Context(), step, steps)
	if err != nil {
		f.t.Fatal(err)
	}
	return trend
}

func (f *fixture) expect(step time.Duration, want ...int) {
	f.t.Helper()
	var got []int
	for _, period := range f.look(step, len(want)).Periods {
		got = append(got, period.Delivered)
	}
	if !slices.Equal(got, want) {
		f.t.Errorf("deliveries by %s: %v, want %v", step, got, want)
	}
}

func TestEachDeliveryIsCountedOnceInItsPeriod(t *testing.T) {
	f := newFixture(t)
	f.log(3, hubapi.EventSynced, 0)
	f.log(5, hubapi.EventSkipped, 0)
	f.expect(time.Minute, 0, 0, 3)
	f.now = f.now.Add(2 * time.Minute)
	f.log(2, hubapi.EventSynced, 0)
	f.expect(time.Minute, 3, 0, 2)

	// An event that is stored after a later one was seen.
	f.now = f.now.Add(-10 * time.Second)
	f.log(1, hubapi.EventSynced, 0)
	f.now = f.now.Add(10 * time.Second)
	f.expect(time.Minute, 3, 1, 2)

	f.now = f.now.Add(3 * time.Hour)
	f.log(4, hubapi.EventSynced, 0)
	for range 2 {
		f.expect(time.Hour, 6, 0, 0, 4)
	}
	f.now = f.now.Add(trends.Life + time.Hour)
	f.expect(trends.Life, 0)
}

func TestLagLeavesOutResyncs(t *testing.T) {
	f := newFixture(t)
	f.log(1000, hubapi.EventSynced, 0)
	f.log(90, hubapi.EventSynced, 100)
	f.log(10, hubapi.EventSynced, 60_000)
	f.log(7, hubapi.EventFailed, 0)
	total := f.look(time.Minute, 1).Total
	if median := total.Lag(0.5); median < 100*time.Millisecond || median > 120*time.Millisecond || total.Lag(0.95) != time.Minute {
		t.Errorf("the median is %s, and the 95th percentile %s", median, total.Lag(0.95))
	}
	if total.Delivered != 1100 || total.Failed != 7 {
		t.Errorf("got %+v", total)
	}
}

func TestALongLogIsCountedOverSeveralLooks(t *testing.T) {
	f := newFixture(t)
	const records, each = 210, 1000
	for range records {
		f.log(each, hubapi.EventSynced, 0)
		f.now = f.now.Add(time.Second)
	}
	f.now = f.now.Add(10 * time.Minute)
	if first := f.look(time.Hour, 1); !first.Partial {
		t.Errorf("the first look counted %d and calls that all", first.Total.Delivered)
	}
	if second := f.look(time.Hour, 1); second.Partial || second.Total.Delivered != records*each {
		t.Errorf("the second look counted %d; partial: %v", second.Total.Delivered, second.Partial)
	}
}
