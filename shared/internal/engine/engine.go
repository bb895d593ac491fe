// Package engine is the sync itself: it reads sites, records their edits in the
// ledger and delivers them. Any step may run twice or die half-way, because
// work is stored before whatever led to it is released.
package engine

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

const (
	// batchSize is the most items in one request to a site. A resync takes bulkSize,
	// since each request loads WordPress and counts its terms again.
	batchSize = 100
	bulkSize  = 250
	// A handler yields after one slice of time, so that busy sites take turns.
	timeSlice = 20 * time.Second
	// wrapUp is the time kept, before a deadline, to hand the rest on.
	wrapUp = 3 * time.Second
)

// Config holds what the engine works with. The fields from Log on are optional.
type Config struct {
	Ledger  *ledger.Ledger
	Blobs   store.Blobs
	Queues  store.Queues
	Secrets store.Secrets
	// Open returns a site whose errors are *protocol.Error.
	Open func(name string, site route.Site, password string) protocol.Site

	Log     *slog.Logger
	Metrics *telemetry.Metrics
	Now     func() time.Time
	// Jitter returns a number in [0, 1).
	Jitter func() float64
	// CollectEvery is how often the outboxes of sources are collected.
	CollectEvery time.Duration
	// Parallel is how many sites are looked at together. With 1, the engine starts no goroutine.
	Parallel int
}

// Engine runs the sync. It is safe for concurrent use, and so are several on one ledger.
type Engine struct {
	Config

	current atomic.Pointer[network]
	clients sync.Map
	recent  recentReads
	answers answers
	probes  sync.Map
	// collected is when this process last had the outboxes collected, in Unix nanoseconds.
	collected atomic.Int64
}

// New returns an engine.
func New(config Config) *Engine {
	config.Log = cmp.Or(config.Log, slog.Default())
	config.CollectEvery = cmp.Or(config.CollectEvery, time.Minute)
	config.Parallel = cmp.Or(config.Parallel, 64)
	if config.Now == nil {
		config.Now = time.Now
	}
	if config.Jitter == nil {
		config.Jitter = rand.Float64
	}
	return &Engine{Config: config}
}

// Handle takes one message from any of the queues.
func (e *Engine) Handle(ctx context.Context, m message.Message) error {
	net, err := e.network(ctx)
	if err != nil {
		return err
	}
	if m.Type == message.Step {
		return e.step(ctx, net, m.Job)
	}
	if _, known := net.Sites[m.Site]; !known {
		e.Log.Info("message for a removed site dropped", "trace", m.Trace, "site", m.Site)
		return nil
	}
	switch m.Type {
	case message.Read:
		return e.fanout(ctx, net, m)
	case message.Drain:
		return e.drain(ctx, net, m.Site, m.Lane)
	case message.Wake:
		return e.wake(ctx, m.Site)
	}
	return fmt.Errorf("unknown message type %q", m.Type)
}

func (e *Engine) send(ctx context.Context, envelopes ...message.Envelope) error {
	return message.Send(ctx, e.Queues, envelopes...)
}

// inSlices calls work until it has no more to do, or this handler's turn is over.
func (e *Engine) inSlices(ctx context.Context, work func(context.Context) (more bool, err error)) (more bool, err error) {
	inner := ctx
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		inner, cancel = context.WithDeadline(ctx, deadline.Add(-wrapUp))
		defer cancel()
	}
	for end := e.Now().Add(timeSlice); ; {
		more, err = work(inner)
		if err != nil && inner.Err() != nil {
			return true, ctx.Err()
		}
		if err != nil || !more || !e.Now().Before(end) {
			return more, err
		}
	}
}

// together runs pieces of work at once, and waits for all.
func (e *Engine) together(works ...func() error) error {
	return parallel.Each(works, e.Parallel, func(_ int, work func() error) error { return work() })
}

// eachSite calls visit for each site, and goes on past errors.
func (e *Engine) eachSite(sites []string, visit func(i int, site string) error) error {
	return parallel.Each(sites, e.Parallel, visit)
}

func notFound(format string, args ...any) error {
	return protocol.Refuse(protocol.CodeNotFound, "", format, args...)
}
