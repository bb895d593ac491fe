package actions_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

// steppedHub has the pace of serve, on a clock that moves only when the test says so.
type steppedHub struct {
	*harness.Hub
	t        *testing.T
	handlers *hub.Hub
	memory   *memstore.Store
	elapsed  atomic.Int64
	// noticeStatus, unless 0, answers notices in place of the hub.
	noticeStatus atomic.Int64
}

func newSteppedHub(t *testing.T) *steppedHub {
	h, start := &steppedHub{t: t}, time.Now()
	clock := func() time.Time { return start.Add(time.Duration(h.elapsed.Load())) }
	h.memory = memstore.New(clock)
	harness.Check(t, h.memory.Backend().Secrets.Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken("token")))
	h.handlers = hub.New(hub.Options{
		Backend: h.memory.Backend(), Now: clock, AllowPrivateSites: true, Log: slog.New(slog.DiscardHandler),
		CollectEvery: 10 * time.Second, QuietFor: 75 * time.Second,
	})
	routes := http.NewServeMux()
	routes.Handle("/", h.handlers.API())
	routes.HandleFunc("POST /v1/notices/{site}", func(w http.ResponseWriter, r *http.Request) {
		if status := h.noticeStatus.Load(); status != 0 {
			w.WriteHeader(int(status))
		} else {
			h.handlers.Receiver().ServeHTTP(w, r)
		}
	})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	h.Hub = harness.ConnectHub(t, server.URL, "token")
	return h
}

func (h *steppedHub) pass(duration time.Duration) {
	const tick = 2 * time.Second
	for range duration / tick {
		h.elapsed.Add(int64(tick))
		harness.Check(h.t, h.handlers.Tick(h.t.Context()))
		for pending := h.memory.Queues.Pending(); len(pending) > 0; pending = h.memory.Queues.Pending() {
			harness.Check(h.t, h.handlers.Fanout(h.t.Context(), pending[0].Body))
			h.memory.Queues.Ack(pending[0].ID)
		}
	}
}

func TestIdleSitesAreSeldomAskedWhileTheirNoticesArrive(t *testing.T) {
	t.Parallel()
	h, a, b := newSteppedHub(t), harness.NewSite(t, "a", harness.Options{}), harness.NewSite(t, "b", harness.Options{})
	h.Apply(harness.TwoWay, a, b)
	awaitProof := func(site *harness.Site, want bool) {
		harness.Eventually(t, "the proof of "+site.Name+" to change", func() bool {
			return harness.Eval[bool](site, `return (bool) get_transient( 'postferry_reached_hub' );`, nil) == want
		})
	}
	expectWithin := func(wait time.Duration, source, target *harness.Site, slug string) {
		t.Helper()
		h.pass(wait)
		harness.Expect(t, "copies of "+slug, len(target.Query("SELECT ID FROM {prefix}posts WHERE post_name = ?", slug)), 1)
		harness.Expect(t, "changes left on "+source.Name, len(source.Query("SELECT * FROM {prefix}postferry_outbox")), 0)
	}
	publish := func(site *harness.Site, slug string) {
		site.CreatePost(harness.Fields{"post_title": slug})
		harness.Eventually(t, "the scan", func() bool {
			return len(site.Query("SELECT * FROM {prefix}postferry_outbox WHERE open_until = 0")) == 1
		})
	}
	h.pass(2 * time.Second)
	awaitProof(a, true)
	awaitProof(b, true)
	h.pass(20 * time.Second)

	meter := harness.NewMeter(0, a, b)
	h.pass(20 * time.Minute)
	if traffic := meter.Take(); len(traffic) > 2*20 {
		t.Errorf("%d requests in 20 minutes, want at most two a minute:\n%s", len(traffic), traffic)
	}

	// Something on the way swallows notices, so only the hub can tell.
	h.noticeStatus.Store(http.StatusAccepted)
	publish(a, "swallowed")
	expectWithin(80*time.Second, a, b, "swallowed")
	h.pass(20 * time.Second)
	publish(a, "swallowed-too")
	expectWithin(10*time.Second, a, b, "swallowed-too")

	// They fail, and the site goes on saying so for longer than the hub would remember.
	h.noticeStatus.Store(http.StatusBadGateway)
	publish(b, "refused")
	awaitProof(b, false)
	expectWithin(80*time.Second, b, a, "refused")
	h.pass(5 * time.Minute)
	meter.Take()
	h.pass(time.Minute)
	if asked := len(meter.Take().To(b).Of(harness.Collect)); asked < 6 {
		t.Errorf("a site whose notices fail was collected %d times in a minute, want at least 6", asked)
	}
}
