package simulation

import (
	"context"
	"fmt"
	"iter"
	"log/slog"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/internal/engine"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// world is one schedule: a network, a hub, and everything that happens to them.
type world struct {
	random *rand.Rand
	clock  time.Time
	store  *memstore.Store
	engine *engine.Engine
	sites  []*site
	routes map[string][]string
	// rules holds the routes of a schedule that gives them rules.
	rules []route.Route

	faultRate float64
	faults    int
	putsFail  atomic.Bool
	// late holds requests that a site has yet to carry out.
	late []func()
	// running holds the handlers under way. Each is a coroutine that stops at every call to the outside.
	running []*handler

	history
	story []string
}

func newWorld(seed uint64) *world {
	w := &world{random: rand.New(rand.NewPCG(seed, 0)), clock: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC), routes: map[string][]string{}}
	w.favouriteParts = append([]string{stockField, protocol.FieldContent}, partFields...)
	w.store = memstore.New(w.now)
	network := route.Network{Sites: map[string]route.Site{}}
	for i := range 2 + w.random.IntN(3) {
		s := &site{world: w, name: string(rune('a' + i)), firstID: int64(1000 * (i + 1)), files: map[string]string{}}
		w.sites, network.Sites[s.name] = append(w.sites, s), route.Site{}
		must(w.store.Secrets.Put(context.Background(), store.PasswordSecrets+s.name, "password"))
	}
	density := pick(w, []float64{0.3, 0.5, 0.7, 1})
	for _, from := range w.sites {
		for _, to := range w.sites {
			if from != to && (w.chance(density) || from.name == "a" && to.name == "b") {
				w.routes[from.name] = append(w.routes[from.name], to.name)
				network.Routes = append(network.Routes, route.Route{From: from.name, To: to.name, PostTypes: []string{"post"}, Include: []string{"stock"}})
			}
		}
	}
	w.tell("routes %v", w.routes)
	must(ledger.New(w.store.Table, w.store.Blobs, w.now).UpdateSettings(context.Background(), func(s *ledger.Settings) error {
		s.Network = network
		return nil
	}))
	w.startHub()
	return w
}

func (w *world) startHub() {
	blobs := faultyBlobs{w.store.Blobs, w}
	w.engine = engine.New(engine.Config{
		Ledger: ledger.New(faultyTable{w.store.Table, w}, blobs, w.now), Blobs: blobs, Queues: faultyQueues{w.store.Queues, w}, Secrets: w.store.Secrets,
		Open: func(name string, _ route.Site, _ string) protocol.Site { return connection{s: w.site(name)} },
		Log:  slog.New(slog.DiscardHandler), Now: w.now, Jitter: w.random.Float64, Parallel: 1,
	})
}

func (w *world) now() time.Time { return w.clock }

func (w *world) site(name string) *site { return w.sites[name[0]-'a'] }

func (w *world) chance(p float64) bool { return p > 0 && w.random.Float64() < p }

func pick[T any](w *world, from []T) T { return from[w.random.IntN(len(from))] }

func (w *world) tell(format string, args ...any) {
	w.story = append(w.story, fmt.Sprintf(format, args...))
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// notify sends a notice, unless that is lost.
func (w *world) notify(site string, item protocol.Local) {
	if !w.chance(4 * w.faultRate) {
		must(message.Send(context.Background(), w.store.Queues, message.ToRead(site, []protocol.Local{item}, "trace", w.now())))
	}
}

type handler struct {
	// message is 0 for work that came from no queue.
	message int
	next    func() (struct{}, bool)
	stop    func()
}

type (
	yieldKey struct{}
	killed   struct{}
)

// pause lets the schedule run something else, or kill the handler.
func pause(ctx context.Context) {
	if yield, ok := ctx.Value(yieldKey{}).(func(struct{}) bool); ok && !yield(struct{}{}) {
		panic(killed{})
	}
}

func (w *world) spawn(id int, work func(context.Context) error) {
	h := &handler{message: id}
	h.next, h.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if r := recover(); r != nil && r != (killed{}) {
				panic(r)
			}
		}()
		err := work(context.WithValue(context.Background(), yieldKey{}, yield))
		switch {
		case id == 0:
		case err != nil:
			w.store.Queues.Fail(id)
		case !w.chance(w.faultRate):
			w.store.Queues.Ack(id)
		}
	})
	w.running = append(w.running, h)
}

// startMessage starts a handler on some message that is ready, and reports whether there was one.
// With overlap, that may be a message that is being handled already, as after a visibility timeout.
func (w *world) startMessage(overlap bool) bool {
	ready := slices.DeleteFunc(w.store.Queues.Ready(), func(q memstore.Queued) bool {
		return !overlap && slices.ContainsFunc(w.running, func(h *handler) bool { return h.message == q.ID })
	})
	if len(ready) == 0 {
		return false
	}
	queued, e := pick(w, ready), w.engine
	w.spawn(queued.ID, func(ctx context.Context) error {
		ctx, m, err := message.Open(ctx, queued.Body)
		must(err)
		return e.Handle(ctx, m)
	})
	return true
}

// advance runs one handler for some steps.
func (w *world) advance(steps int) {
	at := w.random.IntN(len(w.running))
	for range steps {
		w.clock = w.clock.Add(time.Millisecond)
		if _, more := w.running[at].next(); !more {
			w.running = slices.Delete(w.running, at, at+1)
			return
		}
	}
}

func (w *world) crash() {
	for _, h := range w.running {
		h.stop()
	}
	w.running = nil
	w.startHub()
}

// work lets the hub get on for a while.
func (w *world) work(turns int) {
	for range turns {
		if (len(w.running) == 0 || w.chance(0.3)) && !w.startMessage(w.chance(w.faultRate)) && len(w.running) == 0 {
			return
		}
		w.advance(1 + w.random.IntN(16))
	}
}

// mishap does something that a healthy platform would not.
func (w *world) mishap() {
	pending := w.store.Queues.Pending()
	switch kind := w.random.IntN(7); {
	case kind == 0:
		w.tell("the hub crashes")
		w.crash()
	case kind == 1:
		s := pick(w, w.sites)
		s.down = !s.down
		w.tell("%s down: %v", s.name, s.down)
	case kind == 2 && len(pending) > 0:
		w.store.Queues.Duplicate(pick(w, pending).ID)
	case kind == 3 && len(pending) > 0:
		w.store.Queues.Ack(pick(w, pending).ID)
	case kind == 4 && len(w.late) > 0:
		w.late[0]()
		w.late = w.late[1:]
	case kind == 5:
		for _, key := range w.store.Blobs.Keys() {
			must(w.store.Blobs.Delete(context.Background(), key))
		}
	default:
		w.clock = w.clock.Add(pick(w, []time.Duration{time.Second, time.Minute, time.Hour}))
		w.spawn(0, w.engine.Recovery.Tick)
	}
}

// settle ends all faults, and runs the hub until it calls itself idle. It reports whether it did.
func (w *world) settle() bool {
	w.faultRate = 0
	for _, s := range w.sites {
		s.down = false
	}
	for range 20 {
		if w.work(2000); len(w.running) > 0 || len(w.store.Queues.Ready()) > 0 {
			return false
		}
		for _, request := range w.late {
			request()
		}
		w.late = nil
		status, err := w.engine.Reports.Status(context.Background(), true)
		if must(err); status.Idle {
			return true
		}
		w.clock = w.clock.Add(6 * time.Minute)
		must(w.engine.Recovery.Tick(context.Background()))
	}
	return false
}
