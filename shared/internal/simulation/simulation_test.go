package simulation

import (
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

var (
	schedules = flag.Uint64("schedules", 10_000, "how many schedules to run")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first schedule")
)

func run(seed uint64) (w *world) {
	w = newWorld(seed)
	defer func() {
		if r := recover(); r != nil {
			w.violate("panic: %v\n%s", r, debug.Stack())
		}
		w.crash()
	}()
	deleting := w.chance(0.2)
	// Most schedules start from a post that is everywhere, so that edits meet.
	if w.create(w.sites[0], "post"); w.chance(0.7) {
		w.work(1000)
	}
	w.faultRate = pick(w, []float64{0, 0.003, 0.01, 0.03})
	for range 2 + w.random.IntN(8) {
		w.act(deleting)
		w.work(pick(w, []int{0, 0, 1, 3, 8, 40}))
		if w.faultRate > 0 && w.chance(0.4) {
			w.mishap()
		}
	}
	if !w.settle() {
		w.violate("the network never came to rest")
		return w
	}
	// After a deletion, reading a post again rightly drops its references to what is gone.
	if w.check(); !deleting && w.chance(0.25) {
		w.checkTrafficStops()
	}
	return w
}

func TestSchedulesKeepThePromises(t *testing.T) {
	count := *schedules
	if testing.Short() {
		count = min(count, 500)
	}
	defer debug.SetGCPercent(debug.SetGCPercent(800))
	var next, faults, writes atomic.Uint64
	t.Run("workers", func(t *testing.T) {
		for worker := range runtime.GOMAXPROCS(0) {
			t.Run(fmt.Sprint(worker), func(t *testing.T) {
				t.Parallel()
				for n := next.Add(1) - 1; n < count; n = next.Add(1) - 1 {
					seed := *firstSeed + n
					w := run(seed)
					faults.Add(uint64(w.faults))
					writes.Add(uint64(w.written))
					if len(w.violations) > 0 {
						next.Store(count)
						t.Fatalf("repeat with -seed %d -schedules 1\n%s\n\n%s", seed, strings.Join(w.violations, "\n"), strings.Join(w.story, "\n"))
					}
				}
			})
		}
	})
	t.Logf("%d schedules, %d injected failures, %d writes", count, faults.Load(), writes.Load())
}

func TestASeedRepeatsItsSchedule(t *testing.T) {
	for seed := range uint64(30) {
		if first, second := run(seed), run(seed); !slices.Equal(first.story, second.story) || !first.clock.Equal(second.clock) {
			t.Errorf("seed %d ran two ways", seed)
		}
	}
}
