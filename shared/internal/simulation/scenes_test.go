package simulation

import (
	"context"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// scripted returns a world of at least three sites, with no faults.
func scripted(routes string) *world {
	for seed := uint64(1); ; seed++ {
		if w := newWorld(seed); len(w.sites) >= 3 {
			w.reroute(routes)
			return w
		}
	}
}

// reroute takes routes as "ab bc".
func (w *world) reroute(routes string) {
	must(w.engine.Sites.Ledger.UpdateSettings(context.Background(), func(s *ledger.Settings) error {
		w.routes, s.Network.Routes = map[string][]string{}, nil
		for ends := range strings.FieldsSeq(routes) {
			from, to := ends[:1], ends[1:]
			w.routes[from] = append(w.routes[from], to)
			s.Network.Routes = append(s.Network.Routes, route.Route{From: from, To: to, PostTypes: []string{"post"}})
		}
		return nil
	}))
}

func TestACopyBringsItsPartsAfterItsSourceIsRetired(t *testing.T) {
	w := scripted("ab")
	a, b, c := w.sites[0], w.sites[1], w.sites[2]
	post := w.create(a, "post")
	parts := map[string]*item{termField: w.create(a, termType), imageField: w.create(a, protocol.AttachmentType)}
	for field, part := range parts {
		w.set(a, post, protocol.Fields{field: rows(strconv.FormatInt(part.ID, 10))})
	}
	w.settle()
	w.reroute("bc")
	if w.resync(b); !w.settle() {
		t.Fatal("the network never came to rest")
	}
	for field, part := range parts {
		if got := c.value(c.byGID(post.gid), field); got != part.name {
			t.Errorf("%s is %q, want %q", field, got, part.name)
		}
	}
}

func TestTheRecordsOfADeletedPostExpire(t *testing.T) {
	w := scripted("ab")
	a := w.sites[0]
	kept, deleted := w.create(a, "post"), w.create(a, "post")
	w.settle()
	w.set(a, deleted, protocol.Fields{protocol.FieldLife: rows(protocol.Deleted)})
	w.settle()
	w.clock = w.clock.Add(ledger.ExtinctLife + time.Hour)
	w.store.Table.Sweep(w.clock)
	for post, want := range map[*item]int{kept: 3, deleted: 0} {
		records, err := w.engine.Sites.Ledger.Load(t.Context(), ledger.Head(post.gid).Key, ledger.Copies("a").At(post.gid).Key, ledger.Copies("b").At(post.gid).Key)
		if err != nil || len(records) != want {
			t.Errorf("%s has %d records, want %d: %v", post.name, len(records), want, err)
		}
	}
}

// hung is a site that never answers.
type hung struct{ protocol.Site }

func hang(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-time.After(90 * time.Second):
	}
	return &protocol.Error{Code: protocol.CodeTimeout}
}

func (hung) Info(ctx context.Context) (*protocol.Info, error) { return nil, hang(ctx) }

func (hung) Read(ctx context.Context, _ protocol.ReadRequest) (*protocol.ReadReply, error) {
	return nil, hang(ctx)
}

func (hung) Resolve(ctx context.Context, _ protocol.ResolveRequest) (*protocol.ResolveReply, error) {
	return nil, hang(ctx)
}

func TestASiteThatHangsHoldsAWorkerBriefly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := scripted("ab ba")
		w.create(w.sites[0], "post")
		must(w.engine.Handle(t.Context(), message.ToRead("a", nil, "trace", w.now()).Message))
		w.engine.Sites.Open = func(string, route.Site, string) protocol.Site { return hung{} }
		for _, m := range []message.Envelope{message.ToDrain("b", ledger.Live), message.ToRead("b", nil, "trace", w.now())} {
			var held []string
			for range 9 {
				w.clock = w.clock.Add(10 * time.Minute)
				started := time.Now()
				must(w.engine.Handle(t.Context(), m.Message))
				held = append(held, time.Since(started).String())
			}
			if got := strings.Join(held, " "); got != "1m30s 10s 10s 10s 10s 10s 10s 10s 1m30s" {
				t.Errorf("%s held a worker for %s", m.Type, got)
			}
		}
	})
}
