package scheduler

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
)

func (w *world) search(query hubapi.ActionQuery) *hubapi.ActionPage {
	w.t.Helper()
	page, err := w.Search(w.t.Context(), query)
	w.check(err)
	return page
}

func (w *world) rowsRead(work func()) int64 {
	w.table.rows.Store(0)
	work()
	return w.table.rows.Load()
}

func TestCommandsReadNoMoreForMoreActions(t *testing.T) {
	cost := func(count int) map[string]int64 {
		w := withFutureActions(t, count)
		rare := hubapi.ActionRequest{Site: "a", Call: hubapi.Call{Hook: "rare", Group: "g"}, Timing: hubapi.Timing{At: after(900_000)}, Unique: true}
		cancel := func(filter hubapi.ActionFilter) func() {
			return func() {
				reply, err := w.Cancel(t.Context(), hubapi.CancelRequest{ActionFilter: filter})
				w.check(err)
				w.expect("the cancelled", reply.Cancelled, 1)
			}
		}
		return map[string]int64{
			"unique": w.rowsRead(func() {
				_, err := w.Add(t.Context(), rare)
				w.check(err)
			}),
			"list": w.rowsRead(func() {
				page := w.search(hubapi.ActionQuery{Limit: 2})
				w.expect("the first page", []any{page.Actions[0].At, page.Actions[1].Site, page.Partial}, []any{after(60), "b", true})
			}),
			"list backwards": w.rowsRead(func() {
				w.expect("the last", w.search(hubapi.ActionQuery{Descending: true}).Actions[0].Hook, "rare")
			}),
			"list by hook": w.rowsRead(func() {
				page := w.search(hubapi.ActionQuery{ActionFilter: hubapi.ActionFilter{Hook: "rare"}})
				w.expect("the rare hook", []any{page.Total, page.Partial}, []any{1, false})
			}),
			"list by date": w.rowsRead(func() {
				w.expect("ten seconds", w.search(hubapi.ActionQuery{Since: after(8500), Until: after(8510)}).Total, 20)
			}),
			"cancel the next": w.rowsRead(cancel(hubapi.ActionFilter{Hook: "h"})),
			"cancel by group": w.rowsRead(cancel(hubapi.ActionFilter{Group: "g"})),
		}
	}
	newWorld(t).expect("the rows read", cost(24_000), cost(18_000))
}

// everyAction reads the records themselves, which is what the lists must agree with.
func (w *world) everyAction() (all []*hubapi.Action) {
	for site := range w.site {
		w.check(actionsOf(site).Each(w.t.Context(), w.Ledger, "", func(rows []ledger.Row[record]) error {
			for _, row := range rows {
				all = append(all, &row.Value.Action)
			}
			return nil
		}))
	}
	return all
}

func TestSearchAgreesWithTheRecordsThroughCrashes(t *testing.T) {
	for seed := range uint64(20) {
		w, random := newWorld(t), rand.New(rand.NewPCG(seed, 0))
		pick := func(values ...string) string { return values[random.IntN(len(values))] }
		call := func() hubapi.Call {
			return hubapi.Call{Hook: pick("h", "fail"), Group: pick("", "g"), Args: []byte(pick("[1]", "[2]"))}
		}
		for step := range 150 {
			if w.table.crashAt = 0; random.IntN(3) == 0 {
				w.table.crashAt = w.table.writes.Load() + 1 + random.Int64N(3)
			}
			offer := state{
				ID: fmt.Sprint(random.IntN(15)), Call: call(), Priority: random.IntN(3), At: w.now.Unix() + random.Int64N(20), Every: 7 * random.Int64N(2),
				Status: pick(hubapi.ActionPending, hubapi.ActionPending, hubapi.ActionCancelled), Version: int64(step + 1),
			}
			v := &visit{Scheduler: w.Scheduler, site: pick("a", "b")}
			// A crash fails these, which is the point.
			if random.IntN(2) == 0 {
				_, _ = v.absorb(t.Context(), []state{offer}, nil)
			} else {
				_, _ = v.fire(t.Context())
			}
			w.table.crashAt, w.now = 0, w.now.Add(time.Second)

			query := hubapi.ActionQuery{OrderBy: pick(slices.Sorted(maps.Keys(orders))...), Status: pick("", "", pick(hubapi.ActionStatuses()...)), Limit: maxPage}
			if random.IntN(2) == 0 {
				query.Hook, query.Group = pick("", "h"), pick("", "g")
			}
			var want, got []string
			all := slices.SortedFunc(slices.Values(w.everyAction()), func(a, b *hubapi.Action) int { return cmp.Or(orders[query.OrderBy](a, b), byDate(a, b)) })
			for _, a := range all {
				if selects(query.ActionFilter, a) && (query.Status == "" || query.Status == a.Status || query.Status == hubapi.ActionPastDue && isPastDue(a, w.now)) {
					want = append(want, a.Site+a.ID+a.Status)
				}
			}
			page := w.search(query)
			for _, a := range page.Actions {
				got = append(got, a.Site+a.ID+a.Status)
			}
			w.expect(fmt.Sprintf("seed %d, step %d, %+v", seed, step, query), []any{got, page.Total}, []any{want, len(want)})
			if t.Failed() {
				return
			}
		}
	}
}

func TestAnActionLeavesOnlyItsLastEntries(t *testing.T) {
	w := newWorld(t)
	entries := func() int {
		n, err := listOf("a").Count(t.Context(), w.Ledger, 100)
		w.check(err)
		return n
	}
	w.add("a", "h", hubapi.Timing{At: after(5), Every: 5})
	w.until(60)
	w.expect("the entries after many runs", entries(), 2)

	w.table.crashAt = w.table.writes.Load() + 2
	if _, err := w.Add(t.Context(), hubapi.ActionRequest{Site: "a", Call: hubapi.Call{Hook: "lost"}}); err == nil {
		t.Fatal("the crash did not come")
	}
	w.table.crashAt = 0
	w.expect("the actions", w.search(hubapi.ActionQuery{}).Total, 1)
	w.expect("the entries while the record may still come", entries(), 4)
	w.now = w.now.Add(longestChange + time.Second)
	w.search(hubapi.ActionQuery{})
	w.search(hubapi.ActionQuery{ActionFilter: hubapi.ActionFilter{Hook: "lost"}})
	w.expect("the entries later", entries(), 2)
}

func TestAListingLeavesOutWhatHasExpired(t *testing.T) {
	w := newWorld(t)
	w.add("a", "old", hubapi.Timing{})
	w.until(1)
	w.now = w.now.Add(endedLife + time.Second)
	w.check(actionsOf("a").Empty(t.Context(), w.Ledger))
	w.add("a", "new", hubapi.Timing{})
	page := w.search(hubapi.ActionQuery{Limit: 1})
	w.expect("the page", []any{len(page.Actions), page.Total}, []any{1, 1})
}

func TestAListingBackwardsFindsTheLateAmongManyToCome(t *testing.T) {
	w := withFutureActions(t, 18_000)
	w.now = after(68)
	page := w.search(hubapi.ActionQuery{Status: hubapi.ActionPastDue, OrderBy: "modified", Descending: true})
	w.expect("the late ones", []any{len(page.Actions), page.Counts[hubapi.ActionPastDue], page.Partial}, []any{6, 6, true})
}

func TestUniqueReadsFewOfTheTwinsThatHaveEnded(t *testing.T) {
	w := newWorld(t)
	var rows int64
	for second := range 300 {
		rows = w.rowsRead(func() {
			reply, err := w.Add(t.Context(), hubapi.ActionRequest{Site: "a", Call: hubapi.Call{Hook: "h"}, Unique: true})
			w.check(err)
			w.expect("whether it is added", reply.Added, true)
		})
		w.until(second + 1)
	}
	if rows > 25 {
		t.Errorf("it read %d rows", rows)
	}
}
