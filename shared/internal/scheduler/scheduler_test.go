package scheduler

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

func TestActionsRunToTheSecondBetweenTicks(t *testing.T) {
	w := newWorld(t)
	w.add("a", "far", hubapi.Timing{At: after(1000)})
	w.add("a", "every", hubapi.Timing{At: after(100), Every: 400})
	w.add("a", "cron", hubapi.Timing{Cron: "7,14 13 * * 1", Zone: "Europe/Berlin"})
	w.until(90)
	w.add("a", "near", hubapi.Timing{At: after(93)})
	w.add("a", "now", hubapi.Timing{})
	w.until(1001)
	w.expect("the runs", w.site["a"].runs, []string{"now@90", "near@93", "every@100", "cron@420", "every@500", "cron@840", "every@900", "far@1000"})
}

func TestTicksDoNotMultiplyTimers(t *testing.T) {
	w := newWorld(t)
	w.add("a", "every", hubapi.Timing{Every: 1})
	for second := range 100 {
		w.until(second)
		w.check(w.Tick(t.Context()))
	}
	w.check(w.drain())
	w.expect("the runs and the messages", []int{len(w.site["a"].runs), len(w.store.Queues.Pending())}, []int{100, 1})
}

func TestAFailureIsRetriedAndThenReported(t *testing.T) {
	w := newWorld(t)
	id := w.add("a", "fail", hubapi.Timing{})
	w.until(1000)
	w.expect("the runs", w.site["a"].runs, []string{"fail@0", "fail@5", "fail@25", "fail@105", "fail@425"})
	w.expect("the status", w.action(id).Status, hubapi.ActionFailed)
	if len(w.events) != 1 || !strings.Contains(w.events[0].Message, "No stamps.") {
		t.Errorf("the events are %+v", w.events)
	}
}

func TestARecurringActionGoesOnAfterAFailure(t *testing.T) {
	w := newWorld(t)
	w.add("a", "fail", hubapi.Timing{Every: 20})
	w.until(40)
	w.expect("the runs", w.site["a"].runs, []string{"fail@0", "fail@5", "fail@20", "fail@25", "fail@40"})
}

func TestAnOutageCostsOneRunAndDelaysOnlyItsSite(t *testing.T) {
	w := newWorld(t)
	id := w.add("a", "every", hubapi.Timing{At: after(10), Every: 10})
	w.add("b", "other", hubapi.Timing{At: after(50)})
	w.until(5)
	w.site["a"].down, w.site["a"].requests = true, 0
	w.until(600)
	if action := w.action(id); w.site["a"].requests > 30 || !strings.Contains(action.Log[len(action.Log)-1].Message, "It is down.") {
		t.Errorf("after %d requests the action is %+v", w.site["a"].requests, action)
	}
	w.site["a"].down = false
	w.until(630)
	w.expect("the runs", append(w.site["b"].runs, w.site["a"].runs...), []string{"other@50", "every@611", "every@620", "every@630"})
}

func TestAPausedSiteRunsNothing(t *testing.T) {
	w := newWorld(t)
	w.paused = true
	w.add("a", "held", hubapi.Timing{})
	w.until(30)
	w.paused = false
	w.until(80)
	w.expect("the runs", w.site["a"].runs, []string{"held@77"})
}

func TestAClaimHoldsUntilItExpires(t *testing.T) {
	w := newWorld(t)
	id := w.add("a", "orphan", hubapi.Timing{})
	dead := &visit{Scheduler: w.Scheduler, site: "a"}
	due, err := dead.due(t.Context())
	w.check(err)
	_, err = dead.claim(t.Context(), due, w.now)
	w.check(err)
	w.until(59)
	w.expect("the status", w.action(id).Status, hubapi.ActionRunning)
	w.until(100)
	w.expect("the runs", w.site["a"].runs, []string{"orphan@60"})
}

func TestACrashAtAnyWriteRunsEachActionOnce(t *testing.T) {
	for crashAt := int64(1); ; crashAt++ {
		w := newWorld(t)
		w.site["b"].outbox = []state{{ID: "x", Call: hubapi.Call{Hook: "once"}, At: epoch.Unix(), Status: hubapi.ActionPending, Version: 1}}
		w.table.crashAt = w.table.writes.Load() + crashAt
		w.check(w.Notice(t.Context(), "b"))
		crashed := w.drain() != nil
		w.table.crashAt = 0
		w.until(200)
		slots, err := dueOn("b").Count(t.Context(), w.Ledger, 10)
		w.check(err)
		w.expect(fmt.Sprint("runs, outbox, slots and status after write ", crashAt),
			[]any{len(w.site["b"].runs), len(w.site["b"].outbox), slots, w.action("x").Status}, []any{1, 0, 0, hubapi.ActionComplete})
		if !crashed {
			w.expect("whether the writes were reached", crashAt > 5, true)
			return
		}
	}
}

func TestTheSitesChangesAreCollectedWithoutANotice(t *testing.T) {
	w := newWorld(t)
	offer := func(id string, priority int) state {
		return state{ID: id, Call: hubapi.Call{Hook: id}, Priority: priority, At: after(30).Unix(), Status: hubapi.ActionPending, Version: 1}
	}
	site := w.site["b"]
	site.outbox = []state{offer("moved", 1), offer("dropped", 1), offer("low", 200), offer("high", 0), offer("bad", 999)}
	w.until(20)
	moved, dropped := offer("moved", 1), offer("dropped", 1)
	moved.At, moved.Version, dropped.Status, dropped.Version = after(40).Unix(), 2, hubapi.ActionCancelled, 2
	site.outbox = append(site.outbox, moved, dropped)
	w.check(w.Notice(t.Context(), "b"))
	w.until(100)
	w.expect("the runs", site.runs, []string{"high@30", "low@30", "moved@40"})
	w.expect("the outbox", site.outbox, []state{})
	w.expect("the statuses", []string{w.action("dropped").Status, w.action("bad").Status}, []string{hubapi.ActionCancelled, hubapi.ActionFailed})
}

func TestAPostsTimerWaitsForAnEarlierChange(t *testing.T) {
	const gid = "0194f0c0-0000-7000-8000-000000000001"
	w := newWorld(t)
	w.site["b"].outbox = []state{{ID: "expire-1", Call: hubapi.Call{Hook: "expire"}, At: after(20).Unix(), Status: hubapi.ActionPending, Version: 1, GID: gid}}
	work, batch := ledger.Lane("b", ledger.Live).At(gid), w.Ledger.Batch()
	work.Put(batch, &ledger.Work{Since: epoch}, store.Absent)
	w.check(batch.Save(t.Context()))
	w.until(25)
	work.Delete(batch, ledger.Always)
	w.check(batch.Save(t.Context()))
	w.until(60)
	w.expect("the runs", w.site["b"].runs, []string{"expire@27"})
}

func TestSchedulesStartJobsThatDoNotOverlap(t *testing.T) {
	w := newWorld(t)
	schedules := []byte(`[{"run":"resync","from":"a","every":"5m"}]`)
	w.check(w.ApplySchedules(t.Context(), schedules))
	w.until(200)
	w.check(w.ApplySchedules(t.Context(), schedules))
	w.until(700)
	w.jobs[0].State = hubapi.JobDone
	w.until(1000)
	w.jobs[1].State = hubapi.JobDone
	w.check(w.ApplySchedules(t.Context(), nil))
	w.until(1600)
	var starts []time.Time
	for _, job := range w.jobs {
		starts = append(starts, job.Started)
	}
	w.expect("the starts", starts, []time.Time{after(300), after(900)})
	w.expect("the job", w.jobs[0].Request, hubapi.JobRequest{Kind: hubapi.Resync, From: "a", Scheduled: true})
}

func TestAScheduledVerifyTakesPostTypes(t *testing.T) {
	w := newWorld(t)
	schedules := []byte(`[{"run":"verify","post_types":["page"],"every":"1m"}]`)
	w.expect("the mistakes", w.CheckSchedules(schedules, route.Network{}), []route.Mistake{})
	w.check(w.ApplySchedules(t.Context(), schedules))
	w.until(60)
	w.expect("the job", w.jobs[0].Request, hubapi.JobRequest{Kind: hubapi.Verify, Types: []string{"page"}, Scheduled: true})
}
