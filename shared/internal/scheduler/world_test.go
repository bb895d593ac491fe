package scheduler

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

var epoch = time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)

// world is a scheduler on a clock that the test moves, with a tick every minute. It stands in for the engine.
type world struct {
	*Scheduler
	t      testing.TB
	now    time.Time
	store  *memstore.Store
	table  *meteredTable
	site   map[string]*fakeSite
	paused bool
	events []hubapi.Event
	jobs   []*hubapi.Job
}

func newWorld(t testing.TB) *world {
	w := &world{t: t, now: epoch}
	clock := func() time.Time { return w.now }
	w.store = memstore.New(clock)
	w.table = &meteredTable{Table: w.store.Table}
	w.site = map[string]*fakeSite{"a": {w: w}, "b": {w: w}}
	w.Scheduler = New(Config{Ledger: ledger.New(w.table, w.store.Blobs, clock), Queues: w.store.Queues, Engine: w, Now: clock, Log: slog.New(slog.DiscardHandler)})
	w.check(w.Ledger.UpdateSettings(t.Context(), func(s *ledger.Settings) error {
		s.Network = route.Network{Sites: map[string]route.Site{"a": {}, "b": {}}, Routes: []route.Route{{From: "a", To: "b"}}}
		return nil
	}))
	return w
}

func (w *world) check(err error) {
	w.t.Helper()
	if err != nil {
		w.t.Fatal(err)
	}
}

func (w *world) expect(what string, got, want any) {
	w.t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
		w.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func (w *world) handle(ctx context.Context, body []byte) error {
	_, m, err := message.Open(ctx, body)
	return errors.Join(err, w.Handle(ctx, m))
}

func (w *world) drain() error {
	return w.store.Queues.Drain(w.t.Context(), map[store.Queue]store.Handler{store.Deliveries: w.handle, store.Timers: w.handle})
}

// until moves the clock to a number of seconds after the epoch.
func (w *world) until(seconds int) {
	w.t.Helper()
	for w.check(w.drain()); w.now.Before(after(seconds)); w.check(w.drain()) {
		if w.now = w.now.Add(time.Second); w.now.Second() == 17 {
			w.check(w.Tick(w.t.Context()))
		}
	}
}

func after(seconds int) time.Time { return epoch.Add(time.Duration(seconds) * time.Second) }

func (w *world) add(site, hook string, timing hubapi.Timing) string {
	w.t.Helper()
	reply, err := w.Add(w.t.Context(), hubapi.ActionRequest{Site: site, Call: hubapi.Call{Hook: hook}, Timing: timing})
	w.check(err)
	return reply.Action.ID
}

func (w *world) action(id string) *hubapi.Action {
	w.t.Helper()
	action, err := w.only(w.t.Context(), "", id)
	w.check(err)
	return action
}

func (w *world) Connect(_ context.Context, site string) (protocol.Site, error) {
	return w.site[site], nil
}

func (w *world) Standing(context.Context, string) (paused, stopped bool, err error) {
	return w.paused, false, nil
}

func (w *world) Announce(_ context.Context, _ string, events []hubapi.Event) error {
	w.events = append(w.events, events...)
	return nil
}

func (w *world) StartJob(_ context.Context, request hubapi.JobRequest) (*hubapi.Job, error) {
	w.jobs = append(w.jobs, &hubapi.Job{ID: fmt.Sprint(len(w.jobs)), Request: request, State: hubapi.JobRunning, Started: w.now})
	return w.jobs[len(w.jobs)-1], nil
}

func (w *world) Job(_ context.Context, id string) (*hubapi.Job, error) {
	if i := slices.IndexFunc(w.jobs, func(job *hubapi.Job) bool { return job.ID == id }); i >= 0 {
		return w.jobs[i], nil
	}
	return nil, refuse(protocol.CodeNotFound, "No such job.")
}

// fakeSite runs each delivery once, as the plugin does. The hook "fail" fails.
type fakeSite struct {
	protocol.Site
	w    *world
	down bool
	// announces is what it says of its notices.
	announces bool
	requests  int
	outbox    []state
	answers   map[string]result
	// runs lists "hook@second".
	runs []string
}

func (s *fakeSite) Call(_ context.Context, _ string, request, reply any) error {
	if s.requests++; s.down {
		return &protocol.Error{Code: protocol.CodeUnreachable, Message: "It is down."}
	}
	switch request := request.(type) {
	case exchangeRequest:
		for _, told := range request.States {
			s.outbox = slices.DeleteFunc(s.outbox, func(held state) bool { return held.ID == told.ID && held.Version <= told.Version })
		}
		reply.(*exchangeReply).Announces = request.Check && s.announces
		reply.(*exchangeReply).States = slices.Clone(s.outbox[:min(len(s.outbox), request.Limit)])
	case runRequest:
		for _, d := range request.Deliveries {
			reply.(*runReply).Results = append(reply.(*runReply).Results, s.run(d))
		}
	}
	return nil
}

func (s *fakeSite) run(d delivery) result {
	key := fmt.Sprint(d.ID, " ", d.Delivery)
	if answer, repeated := s.answers[key]; repeated {
		return answer
	}
	s.runs = append(s.runs, fmt.Sprintf("%s@%.0f", d.Hook, s.w.now.Sub(epoch).Seconds()))
	answer := result{ID: d.ID, Outcome: done}
	if d.Hook == "fail" {
		answer.Outcome, answer.Message = failed, "No stamps."
	}
	if s.answers == nil {
		s.answers = map[string]result{}
	}
	s.answers[key] = answer
	return answer
}

var errCrash = errors.New("crash")

// meteredTable counts what is read, and fails every write from the one numbered crashAt.
type meteredTable struct {
	store.Table
	requests, rows, writes atomic.Int64
	crashAt                int64
}

func (m *meteredTable) Get(ctx context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	m.requests.Add(1)
	m.rows.Add(int64(len(keys)))
	return m.Table.Get(ctx, keys...)
}

func (m *meteredTable) Query(ctx context.Context, query store.Query) ([]store.Item, error) {
	items, err := m.Table.Query(ctx, query)
	m.requests.Add(1)
	m.rows.Add(int64(len(items)))
	return items, err
}

func (m *meteredTable) Apply(ctx context.Context, ops ...store.Op) ([]bool, error) {
	m.requests.Add(1)
	if n := m.writes.Add(1); m.crashAt > 0 && n >= m.crashAt {
		return nil, errCrash
	}
	return m.Table.Apply(ctx, ops...)
}
