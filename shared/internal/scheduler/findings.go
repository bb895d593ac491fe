package scheduler

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

// lateAfter is when a pending action counts as past due.
const lateAfter = 5 * time.Second

func isPastDue(a *hubapi.Action, now time.Time) bool {
	return a.Status == hubapi.ActionPending && now.Sub(a.At) > lateAfter
}

var orders = map[string]func(a, b *hubapi.Action) int{
	"date":     func(_, _ *hubapi.Action) int { return 0 },
	"modified": func(a, b *hubapi.Action) int { return a.Modified.Compare(b.Modified) },
	"hook":     func(a, b *hubapi.Action) int { return strings.Compare(a.Hook, b.Hook) },
	"group":    func(a, b *hubapi.Action) int { return strings.Compare(a.Group, b.Group) },
	"priority": func(a, b *hubapi.Action) int { return cmp.Compare(a.Priority, b.Priority) },
}

func byDate(a, b *hubapi.Action) int {
	return cmp.Or(a.At.Compare(b.At), cmp.Compare(a.Priority, b.Priority), strings.Compare(a.Site, b.Site), strings.Compare(a.ID, b.ID))
}

// findings counts what a search finds, and keeps as much of it as can still be on the page.
type findings struct {
	query hubapi.ActionQuery
	now   time.Time
	keep  int

	turn    sync.Mutex
	best    []*hubapi.Action
	total   int
	counts  map[string]int
	partial bool
}

func (f *findings) add(found []*hubapi.Action, partial bool) {
	f.turn.Lock()
	defer f.turn.Unlock()
	f.partial = f.partial || partial
	for _, a := range found {
		if f.count(a, 1) {
			f.best = append(f.best, a)
		}
	}
	if len(f.best) > 2*f.keep {
		f.trim()
	}
}

// count adds n to the counts that an action belongs in, and reports whether the query asks for it.
func (f *findings) count(a *hubapi.Action, n int) bool {
	if a.At.Before(f.query.Since) || !f.query.Until.IsZero() && !a.At.Before(f.query.Until) {
		return false
	}
	f.counts[a.Status] += n
	if a.PastDue = isPastDue(a, f.now); a.PastDue {
		f.counts[hubapi.ActionPastDue] += n
	}
	status := f.query.Status
	asked := status == "" || status == a.Status || status == hubapi.ActionPastDue && a.PastDue
	if asked {
		f.total += n
	}
	return asked
}

func (f *findings) trim() {
	order := orders[f.query.OrderBy]
	slices.SortFunc(f.best, func(a, b *hubapi.Action) int {
		if f.query.Descending {
			a, b = b, a
		}
		return cmp.Or(order(a, b), byDate(a, b))
	})
	f.best = slices.Clone(f.best[:min(len(f.best), f.keep)])
}
