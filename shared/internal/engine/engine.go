// Package engine builds the services of the sync and routes messages to them. It does no work of its own.
package engine

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"time"

	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/addresses"
	"github.com/postferry/postferry/shared/internal/audit"
	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/deliver"
	"github.com/postferry/postferry/shared/internal/doubts"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/jobs"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/overrides"
	"github.com/postferry/postferry/shared/internal/recovery"
	"github.com/postferry/postferry/shared/internal/reports"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what the services are built from. The fields from Log on are optional.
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
	// QuietFor is how long that of a site whose notices arrive is left alone.
	QuietFor time.Duration
	// Parallel is how many sites are looked at together. With 1, no goroutine is started.
	Parallel int
}

// Engine holds the services. They are safe for concurrent use, and so are several engines on one ledger.
type Engine struct {
	Sites     *network.Directory
	Activity  *activity.Log
	Health    *health.Monitor
	History   *history.Archive
	Brake     *brake.Brake
	Conflicts *conflicts.Store
	Doubts    *doubts.Lister
	Inbox     *inbox.Desk
	Ingest    *ingest.Ingester
	Deliver   *deliver.Deliverer
	Overrides *overrides.Keeper
	Jobs      *jobs.Runner
	Reports   *reports.Reporter
	Recovery  *recovery.Supervisor

	log *slog.Logger
}

// New builds the services. Each is given only those that are built before it.
func New(c Config) *Engine {
	c.Log = cmp.Or(c.Log, slog.Default())
	c.CollectEvery = cmp.Or(c.CollectEvery, time.Minute)
	c.Parallel = cmp.Or(c.Parallel, 64)
	if c.Now == nil {
		c.Now = time.Now
	}
	if c.Jitter == nil {
		c.Jitter = rand.Float64
	}
	e := &Engine{log: c.Log}
	dispatcher := lanes.New(lanes.Config{Ledger: c.Ledger, Queues: c.Queues})
	e.Sites = network.New(network.Config{Ledger: c.Ledger, Secrets: c.Secrets, Open: c.Open, Now: c.Now})
	e.Activity = activity.New(activity.Config{Ledger: c.Ledger, Logger: c.Log})
	e.Health = health.New(health.Config{
		Ledger: c.Ledger, Queues: c.Queues, Sites: e.Sites, Activity: e.Activity,
		Log: c.Log, Metrics: c.Metrics, Now: c.Now, Jitter: c.Jitter,
	})
	e.History = history.New(history.Config{Ledger: c.Ledger, Sites: e.Sites, Now: c.Now})
	e.Brake = brake.New(brake.Config{Ledger: c.Ledger, Sites: e.Sites, Lanes: dispatcher, History: e.History, Activity: e.Activity, Log: c.Log, Now: c.Now})
	e.Conflicts = conflicts.New(conflicts.Config{History: e.History, Ledger: c.Ledger, Sites: e.Sites, Lanes: dispatcher, Now: c.Now})
	follower := addresses.New(addresses.Config{Ledger: c.Ledger, Queues: c.Queues, Sites: e.Sites, Lanes: dispatcher, Now: c.Now})
	e.Doubts = &doubts.Lister{Ledger: c.Ledger, Sites: e.Sites}
	e.Inbox = inbox.New(inbox.Config{Ledger: c.Ledger, Sites: e.Sites, Lanes: dispatcher, Activity: e.Activity, Now: c.Now, Parallel: c.Parallel})
	e.Ingest = ingest.New(ingest.Config{
		Ledger: c.Ledger, Blobs: c.Blobs, Queues: c.Queues, Sites: e.Sites, Health: e.Health, Lanes: dispatcher, Conflicts: e.Conflicts, Activity: e.Activity,
		Addresses: follower, History: e.History, Brake: e.Brake, Log: c.Log, Metrics: c.Metrics, Now: c.Now, QuietFor: c.QuietFor, Parallel: c.Parallel,
	})
	e.Deliver = deliver.New(deliver.Config{
		Ledger: c.Ledger, Blobs: c.Blobs, Queues: c.Queues, Sites: e.Sites, Health: e.Health, Lanes: dispatcher, Ingest: e.Ingest, Inbox: e.Inbox, Activity: e.Activity,
		Addresses: follower, Conflicts: e.Conflicts, Metrics: c.Metrics, Now: c.Now, Parallel: c.Parallel,
	})
	e.Overrides = &overrides.Keeper{Config: overrides.Config{Ledger: c.Ledger, Sites: e.Sites, Lanes: dispatcher, Ingest: e.Ingest, History: e.History, Now: c.Now}}
	auditor := audit.New(audit.Config{Ledger: c.Ledger, Sites: e.Sites, Lanes: dispatcher, Ingest: e.Ingest, Deliver: e.Deliver, History: e.History, Brake: e.Brake, Now: c.Now})
	e.Jobs = jobs.New(jobs.Config{
		Ledger: c.Ledger, Queues: c.Queues, Sites: e.Sites, Health: e.Health, Ingest: e.Ingest, Audit: auditor, Deliver: e.Deliver,
		History: e.History, Brake: e.Brake, Lanes: dispatcher, Metrics: c.Metrics, Now: c.Now, Parallel: c.Parallel,
	})
	e.Reports = reports.New(reports.Config{Ledger: c.Ledger, Queues: c.Queues, Sites: e.Sites, Health: e.Health, Jobs: e.Jobs, Now: c.Now, Parallel: c.Parallel})
	e.Recovery = recovery.New(recovery.Config{
		Ledger: c.Ledger, Queues: c.Queues, Sites: e.Sites, Health: e.Health, Lanes: dispatcher, Ingest: e.Ingest, Jobs: e.Jobs,
		Metrics: c.Metrics, Now: c.Now, CollectEvery: c.CollectEvery, Parallel: c.Parallel,
	})
	return e
}

// Handle passes a message from any of the queues to its service.
func (e *Engine) Handle(ctx context.Context, m message.Message) error {
	net, err := e.Sites.Network(ctx)
	if err != nil {
		return err
	}
	if m.Type == message.Step {
		return e.Jobs.Step(ctx, net, m.Job)
	}
	if _, known := net.Sites[m.Site]; !known {
		e.log.Info("message for a removed site dropped", "trace", m.Trace, "site", m.Site)
		return nil
	}
	switch m.Type {
	case message.Read:
		return e.Ingest.HandleNotice(ctx, net, m)
	case message.Drain:
		return e.Deliver.Drain(ctx, net, m.Site, m.Lane)
	case message.Recheck:
		return e.Recovery.Recheck(ctx, net, m.Site)
	case message.Wake:
		return e.Recovery.Wake(ctx, m.Site)
	}
	return fmt.Errorf("unknown message type %q", m.Type)
}
