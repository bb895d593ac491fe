package scheduler

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
)

func TestUniqueGoesByHookArgumentsAndGroup(t *testing.T) {
	w := newWorld(t)
	add := func(args, group string) bool {
		reply, err := w.Add(t.Context(), hubapi.ActionRequest{Site: "a", Call: hubapi.Call{Hook: "h", Args: []byte(args), Group: group}, Unique: true})
		w.check(err)
		return reply.Added
	}
	w.expect("what is added", []bool{add(`[1,2]`, ""), add(`[1, 2]`, ""), add(`[2]`, ""), add(`[1,2]`, "g")}, []bool{true, false, true, true})
	w.until(1)
	w.expect("whether it is added after the run", add(`[1,2]`, ""), true)
}

func TestSearchCancelAndRun(t *testing.T) {
	w := newWorld(t)
	w.add("a", "done", hubapi.Timing{})
	for i := range 7 {
		w.add("a", "mail", hubapi.Timing{At: after(1000 - i)})
	}
	recurring := w.add("b", "every", hubapi.Timing{At: after(100), Every: 100})
	w.until(10)
	search := func(query hubapi.ActionQuery) (found []string) {
		page, err := w.Search(t.Context(), query)
		w.check(err)
		for _, a := range page.Actions {
			found = append(found, fmt.Sprintf("%s@%.0f", a.Hook, a.At.Sub(epoch).Seconds()))
		}
		return append(found, fmt.Sprint("of ", page.Total))
	}
	mail := hubapi.ActionFilter{Hook: "mail"}
	w.expect("a page", search(hubapi.ActionQuery{Offset: 1, Limit: 2}), []string{"every@100", "mail@994", "of 9"})
	w.expect("by hook, backwards", search(hubapi.ActionQuery{OrderBy: "hook", Descending: true, Limit: 1}), []string{"mail@1000", "of 9"})
	w.expect("by date", search(hubapi.ActionQuery{Since: after(995), Until: after(996)}), []string{"mail@995", "of 1"})

	_, err := w.Cancel(t.Context(), hubapi.CancelRequest{ActionFilter: mail})
	w.check(err)
	w.expect("the next one cancelled", search(hubapi.ActionQuery{Status: hubapi.ActionCancelled}), []string{"mail@994", "of 1"})
	reply, err := w.Cancel(t.Context(), hubapi.CancelRequest{ActionFilter: mail, All: true})
	w.check(err)
	w.expect("the rest cancelled", reply.Cancelled, 6)

	_, err = w.Run(t.Context(), hubapi.RunRequest{ID: recurring})
	w.check(err)
	w.until(100)
	w.expect("the runs", w.site["b"].runs, []string{"every@10", "every@100"})
	w.now = after(2000)
	page, err := w.Search(t.Context(), hubapi.ActionQuery{Status: hubapi.ActionPastDue})
	w.check(err)
	w.expect("the counts", page.Counts, map[string]int{"pending": 1, "past_due": 1, "running": 0, "complete": 1, "failed": 0, "cancelled": 7})
}

func TestMistakesAreRefusedWithTheirReason(t *testing.T) {
	w := newWorld(t)
	call := hubapi.Call{Hook: "h"}
	for reason, request := range map[string]hubapi.ActionRequest{
		"no site named":   {Site: "@hub", Call: call},
		"hook name":       {Site: "a", Call: hubapi.Call{Hook: "a\nb"}},
		"array or object": {Site: "a", Call: hubapi.Call{Hook: "h", Args: []byte(`7`)}},
		"priority":        {Site: "a", Call: call, Priority: new(256)},
		"not both":        {Site: "a", Call: call, Timing: hubapi.Timing{Every: 1, Cron: "* * * * *"}},
		"still to come":   {Site: "a", Call: call, Timing: hubapi.Timing{Cron: "0 0 1 1 * 2020"}},
		"between the":     {Site: "a", Call: call, Timing: hubapi.Timing{At: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)}},
	} {
		if _, err := w.Add(t.Context(), request); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%+v gave %v, want %q", request, err, reason)
		}
	}
	settings, err := w.Ledger.Settings(t.Context())
	w.check(err)
	var paths []string
	for _, mistake := range w.CheckSchedules([]byte(`[
		{"run":"verify","every":"7d"}, {"run":"backup","every":"1h"}, {"run":"resync","from":"b","cron":"@daily"},
		{"run":"verify","to":["c"],"every":"5"}, {"run":"verify","cron":"* *"}]`), settings.Network) {
		paths = append(paths, strings.TrimPrefix(mistake.Path, "schedules/"))
	}
	w.expect("the mistakes", paths, []string{"1/run", "2/from", "3/to", "3/every", "4/cron"})
}
