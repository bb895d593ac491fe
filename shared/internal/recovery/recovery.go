// Package recovery starts work that no message points at: on each tick, when a backoff ends, and when a person asks for a retry.
package recovery

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/jobs"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Supervisor works with.
type Config struct {
	Ledger  *ledger.Ledger
	Queues  store.Queues
	Sites   *network.Directory
	Health  *health.Monitor
	Lanes   *lanes.Dispatcher
	Ingest  *ingest.Ingester
	Jobs    *jobs.Runner
	Metrics *telemetry.Metrics
	Now     func() time.Time
	// CollectEvery is how often the outboxes of sources are collected.
	CollectEvery time.Duration
	// Parallel is how many things are done at once. With 1, no goroutine is started.
	Parallel int
}

// Supervisor restarts work.
type Supervisor struct {
	Config

	// collected is when this process last had the outboxes collected, in Unix nanoseconds.
	collected atomic.Int64
}

// New returns a Supervisor.
func New(config Config) *Supervisor { return &Supervisor{Config: config} }

// Resume ends a pause, and tries the site at once.
func (s *Supervisor) Resume(ctx context.Context, site string) error {
	return s.reopen(ctx, site, true)
}

// Reconnect tries a site at once, even one that was stopped. A pause stays.
func (s *Supervisor) Reconnect(ctx context.Context, site string) error {
	return s.reopen(ctx, site, false)
}

func (s *Supervisor) reopen(ctx context.Context, site string, resume bool) error {
	net, err := s.Sites.NetworkWith(ctx, site)
	if err != nil {
		return err
	}
	if err := s.catchUpIfPluginWasMissing(ctx, net, site); err != nil {
		return err
	}
	if err := s.Health.Reset(ctx, site, resume); err != nil {
		return err
	}
	if err := s.Wake(ctx, site); err != nil || !net.IsSource(site) {
		return err
	}
	return message.Send(ctx, s.Queues, message.ToCollect(site, s.Now()))
}

// Forget drops the work and the troubles of a site that was removed. What it is
// known to hold stays, so that adding it again doubles nothing.
func (s *Supervisor) Forget(ctx context.Context, site string) error {
	return errors.Join(
		s.Health.Drop(ctx, site),
		ledger.Lane(site, ledger.Live).Empty(ctx, s.Ledger),
		ledger.Lane(site, ledger.Bulk).Empty(ctx, s.Ledger),
		s.Ledger.ForgetRetries(ctx, site),
		ledger.Failures(site).Empty(ctx, s.Ledger),
		ledger.Waits(site).Empty(ctx, s.Ledger),
	)
}
