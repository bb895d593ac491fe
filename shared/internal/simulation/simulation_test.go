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

func run(seed uint64, schedule func(*world)) (w *world) {
	w = newWorld(seed)
	defer func() {
		if r := recover(); r != nil {
			w.violate("panic: %v\n%s", r, debug.Stack())
		}
		w.crash()
	}()
	schedule(w)
	return w
}

// runWithoutRules edits posts, terms and attachments in a network whose routes send everything.
func runWithoutRules(w *world) {
	deleting := w.chance(0.2)
	// Most schedules start from a post that is everywhere, so that edits meet.
	if w.create(w.sites[0], "post"); w.chance(0.7) {
		w.work(1000)
	}
	w.disturb(func() { w.act(deleting) })
	if !w.rests() {
		return
	}
	// After a deletion, reading a post again rightly drops its references to what is gone.
	if w.check(); !deleting && w.chance(0.25) {
		w.checkTrafficStops()
	}
}

// runParts has users edit the parts of one or two fields of a post, long enough for the hub to drop former values.
func runParts(w *world) {
	w.favouriteParts = []string{pick(w, w.favouriteParts), pick(w, w.favouriteParts)}
	post := w.create(w.sites[0], "post")
	w.work(1000)
	for range 1 + w.random.IntN(4) {
		w.disturb(func() {
			s := pick(w, w.sites)
			if s.byGID(post.gid) == nil {
				s = w.sites[0]
			}
			w.editPart(s, s.byGID(post.gid))
		})
	}
	if w.rests() {
		w.check()
	}
}

// disturb has users act a few times, while the hub works and things fail.
func (w *world) disturb(act func()) {
	w.faultRate = pick(w, []float64{0, 0.003, 0.01, 0.03})
	for range 2 + w.random.IntN(8) {
		act()
		w.work(pick(w, []int{0, 0, 1, 3, 8, 40}))
		if w.faultRate > 0 && w.chance(0.4) {
			w.mishap()
		}
	}
}

func (w *world) rests() bool {
	atRest := w.settle()
	if !atRest {
		w.violate("the network never came to rest")
	}
	return atRest
}

func TestSchedulesKeepThePromises(t *testing.T) {
	runSchedules(t, *schedules, runWithoutRules)
}

func TestSchedulesKeepEveryPart(t *testing.T) {
	runSchedules(t, max(*schedules/10, 1), runParts)
}

func runSchedules(t *testing.T, count uint64, schedule func(*world)) {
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
					w := run(seed, schedule)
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
		schedule := []func(*world){runWithoutRules, runWithRules, runParts}[seed%3]
		if first, second := run(seed, schedule), run(seed, schedule); !slices.Equal(first.story, second.story) || !first.clock.Equal(second.clock) {
			t.Errorf("seed %d ran two ways", seed)
		}
	}
}
