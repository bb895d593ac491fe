package scheduler

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

// withFutureActions spreads actions over two sites, a second apart. The first ones are near enough for a timer.
func withFutureActions(t testing.TB, count int) *world {
	w := newWorld(t)
	for _, site := range []string{"a", "b"} {
		offers := make([]state, count/2)
		for i := range offers {
			offers[i] = state{ID: fmt.Sprintf("%07d", i), Call: hubapi.Call{Hook: "h"}, At: after(60 + i).Unix(), Status: hubapi.ActionPending, Version: 1}
		}
		for some := range slices.Chunk(offers, exchangeSize) {
			_, err := (&visit{Scheduler: w.Scheduler, site: site}).absorb(t.Context(), some, nil)
			w.check(err)
		}
	}
	w.check(w.Tick(t.Context()))
	w.table.requests.Store(0)
	w.table.rows.Store(0)
	return w
}

func TestATickReadsNoMoreForMoreActions(t *testing.T) {
	cost := func(count int) []int64 {
		w := withFutureActions(t, count)
		w.check(w.Tick(t.Context()))
		return []int64{w.table.requests.Load(), w.table.rows.Load()}
	}
	newWorld(t).expect("requests and rows", cost(3000), cost(100))
}

// BenchmarkTick runs on the back end in memory. Requests and rows are the same on every back end.
func BenchmarkTick(b *testing.B) {
	for _, count := range []int{100, 100_000} {
		b.Run(fmt.Sprint(count, "_actions"), func(b *testing.B) {
			w := withFutureActions(b, count)
			var times []time.Duration
			for b.Loop() {
				start := time.Now()
				w.check(w.Tick(b.Context()))
				times = append(times, time.Since(start))
			}
			slices.Sort(times)
			b.ReportMetric(float64(times[len(times)/2].Nanoseconds())/1000, "median-µs")
			b.ReportMetric(float64(w.table.requests.Load())/float64(b.N), "requests/op")
			b.ReportMetric(float64(w.table.rows.Load())/float64(b.N), "rows/op")
		})
	}
}
