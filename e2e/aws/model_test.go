package aws_test

import (
	"bytes"
	"context"
	"log/slog"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/postferry/postferry/e2e/internal/harness"
	"github.com/postferry/postferry/e2e/internal/modelsite"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/internal/testutil/memstore"
	"github.com/postferry/postferry/shared/hub"
	"github.com/postferry/postferry/shared/store"
)

// model is the hub's handlers in this process, between model sites, on a clock that the test moves.
type model struct {
	*hubapi.Client
	// scheduler has no secrets, as that function has none.
	hub, scheduler   *hub.Hub
	memory           *memstore.Store
	news, city, town *modelsite.Site
	// turn is the time that a handler has, as a function's timeout would set it.
	turn time.Duration

	t       *testing.T
	skipped atomic.Int64
	metrics bytes.Buffer
}

func newModel(t *testing.T) *model {
	m := &model{t: t, turn: 10 * time.Minute, news: modelsite.New(t, "news"), city: modelsite.New(t, "city"), town: modelsite.New(t, "town")}
	m.memory = memstore.New(m.now)
	options := hub.Options{
		Backend: m.memory.Backend(), Log: slog.New(slog.DiscardHandler), Metrics: &m.metrics, Environment: "test", AllowPrivateSites: true, Now: m.now,
	}
	m.hub = hub.New(options)
	options.Secrets = nil
	m.scheduler = hub.New(options)
	server := httptest.NewServer(m.hub.API())
	t.Cleanup(server.Close)
	harness.Check(t, m.memory.Secrets.Put(t.Context(), store.AdminTokenSecret, store.HashAdminToken("token")))
	m.Client = hubapi.NewClient(server.URL, "token")
	m.apply(modelsite.Star(server.URL, m.news, m.city, m.town))
	m.work()
	return m
}

func (m *model) apply(request hubapi.ApplyRequest) {
	reply, err := m.Apply(m.t.Context(), request)
	harness.Check(m.t, err)
	for _, site := range reply.Sites {
		harness.Check(m.t, errorOf(m.Pair(m.t.Context(), site)))
	}
}

func (m *model) now() time.Time { return time.Now().Add(time.Duration(m.skipped.Load())) }

// minute lets a minute pass, and then ticks.
func (m *model) minute() {
	m.skipped.Add(int64(time.Minute))
	harness.Check(m.t, m.scheduler.Tick(m.t.Context()))
}

// work handles messages until none is due.
func (m *model) work() {
	const tooMany = 60
	handled := 0
	handlers := map[store.Queue]store.Handler{store.Changes: m.hub.Fanout, store.Deliveries: m.hub.Deliver, store.Timers: m.scheduler.Timer}
	for queue, handler := range handlers {
		handlers[queue] = func(ctx context.Context, body []byte) error {
			if handled++; handled == tooMany {
				m.t.Fatalf("the hub keeps sending itself messages, such as %s", body)
			}
			ctx, cancel := context.WithTimeout(ctx, m.turn)
			defer cancel()
			return handler(ctx, body)
		}
	}
	harness.Check(m.t, m.memory.Queues.Drain(m.t.Context(), handlers))
}

func (m *model) failures() (messages []string) {
	page, err := m.Events(m.t.Context(), hubapi.EventQuery{Kind: hubapi.EventFailed})
	harness.Check(m.t, err)
	for _, event := range page.Events {
		messages = append(messages, event.Message)
	}
	return messages
}
