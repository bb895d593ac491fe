package scheduler

import (
	"fmt"
	"testing"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/route"
)

const hour = 3600

// withRestingSite returns a world a little after a turn of the site b, and that second.
func withRestingSite(t *testing.T) (*world, *fakeSite, int) {
	w := newWorld(t)
	w.site["b"].announces = true
	second := int(nextTurn("b", after(60), usualRest).Sub(epoch).Seconds()) + 61
	w.until(second)
	w.site["b"].requests = 0
	return w, w.site["b"], second
}

func dueAtOnce(hook string) []state {
	return []state{{ID: hook, Call: hubapi.Call{Hook: hook}, At: epoch.Unix(), Status: hubapi.ActionPending, Version: 1}}
}

func TestOnlyASiteThatAnnouncesRests(t *testing.T) {
	w, b, start := withRestingSite(t)
	w.site["a"].requests = 0
	w.until(start + hour)
	w.expect("the requests in an hour", []int{w.site["a"].requests, b.requests}, []int{60, 4})

	b.announces = false
	w.until(start + 2*hour)
	b.requests = 0
	w.until(start + 3*hour)
	w.expect("the requests once its notices fail", b.requests, 60)
}

func TestNoSiteRestsWhenThePaceIsGiven(t *testing.T) {
	w := newWorld(t)
	w.Scheduler = New(w.Config)
	w.site["b"].announces = true
	w.until(hour)
	w.expect("the requests", w.site["b"].requests, 60)
}

func TestAHubOfOneProcessAsksRestingSitesWhenItStarts(t *testing.T) {
	w, b, start := withRestingSite(t)
	w.RestFor, b.outbox = 5*time.Minute, dueAtOnce("lost")
	w.Scheduler = New(w.Config)
	w.until(start + 60)
	w.expect("the runs", len(b.runs), 1)
	b.requests = 0
	w.until(start + 60 + hour)
	w.expect("the requests in an hour", b.requests, 12)
}

func TestARestDelaysNoAnnouncedAction(t *testing.T) {
	w, b, start := withRestingSite(t)
	b.outbox = dueAtOnce("announced")
	w.check(w.Notice(t.Context(), "b"))
	w.until(start + 1)
	w.expect("the runs", b.runs, []string{fmt.Sprint("announced@", start)})
}

func TestALostNoticeWaitsForTheSitesTurn(t *testing.T) {
	w, b, start := withRestingSite(t)
	b.outbox = dueAtOnce("lost")
	w.until(start + int(usualRest.Seconds()))
	w.expect("the runs", len(b.runs), 1)
}

func TestANoticeThatCannotBeFollowedEndsTheRest(t *testing.T) {
	for name, obstacle := range map[string]func(*world) *bool{
		"paused": func(w *world) *bool { return &w.paused },
		"down":   func(w *world) *bool { return &w.site["b"].down },
	} {
		t.Run(name, func(t *testing.T) {
			w, b, start := withRestingSite(t)
			*obstacle(w), b.outbox = true, dueAtOnce("held")
			w.check(w.Notice(t.Context(), "b"))
			w.until(start + 120)
			*obstacle(w) = false
			w.until(start + 180)
			w.expect("the runs", len(b.runs), 1)
		})
	}
}

func TestTurnsAreSpreadOverTheTicks(t *testing.T) {
	w := newWorld(t)
	w.check(w.Ledger.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network = route.Network{Sites: map[string]route.Site{}}
		for i := range 1000 {
			name := fmt.Sprint("site", i)
			s.Network.Sites[name], w.site[name] = route.Site{}, &fakeSite{w: w, announces: true}
		}
		return nil
	}))
	tick := func() (asked int) {
		w.now = w.now.Add(time.Minute)
		w.check(w.Tick(t.Context()))
		for _, queued := range w.store.Queues.Pending() {
			w.check(w.handle(t.Context(), queued.Body))
			w.store.Queues.Ack(queued.ID)
			asked++
		}
		return asked
	}
	w.expect("the sites asked at first", tick(), 1000)
	total, most := 0, 0
	for range 15 {
		asked := tick()
		total, most = total+asked, max(most, asked)
	}
	if total != 1000 || most > 100 {
		t.Errorf("15 ticks asked %d sites, and one of them %d", total, most)
	}
}

func TestASiteWithoutThePluginIsNotAsked(t *testing.T) {
	w := newWorld(t)
	w.check(w.Ledger.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network.Sites["b"] = route.Site{Plugin: new(false)}
		return nil
	}))
	w.until(hour)
	w.expect("the requests", []int{w.site["a"].requests, w.site["b"].requests}, []int{60, 0})
}
