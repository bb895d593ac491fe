// Package ingest takes changes from a site into the ledger. One reading goes through four steps:
//
//  1. read.go asks the site for items, and at the end releases their outbox rows.
//  2. portable.go replaces the site's IDs and URLs with references.
//  3. record.go merges the items into their heads, after dependencies.go has taken in what they use.
//  4. assign.go stores work for each site that is now behind.
//
// Any step may run twice or die half-way, because the outbox row is released last.
package ingest

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/addresses"
	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/internal/timeslice"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what an Ingester works with.
type Config struct {
	Ledger    *ledger.Ledger
	Blobs     store.Blobs
	Queues    store.Queues
	Sites     *network.Directory
	Health    *health.Monitor
	History   *history.Archive
	Brake     *brake.Brake
	Lanes     *lanes.Dispatcher
	Addresses *addresses.Follower
	Conflicts *conflicts.Store
	Activity  *activity.Log
	Log       *slog.Logger
	Metrics   *telemetry.Metrics
	Now       func() time.Time
	// QuietFor is how long the outbox of a site whose notices arrive is left alone. With 0, no site is quiet.
	QuietFor time.Duration
	// Parallel is how many things are done at once. With 1, no goroutine is started.
	Parallel int
}

// Ingester reads sites into the ledger.
type Ingester struct {
	Config

	recent  recentReads
	current currentCompanions
	quiet   quietSites
}

// New returns an Ingester.
func New(config Config) *Ingester { return &Ingester{Config: config} }

// HandleNotice reads what a notice names, or the whole outbox. It may drop a notice,
// since the change stays in the site's outbox until the ledger has it.
func (s *Ingester) HandleNotice(ctx context.Context, net *network.Network, m message.Message) error {
	collect := len(m.Items) == 0
	items := s.recent.unread(m.Site, m.Items, m.Sent)
	if len(items) == 0 && (!collect || len(s.recent.unread(m.Site, wholeOutbox, m.Sent)) == 0) {
		return nil
	}
	circuit, err := s.Health.Circuit(ctx, m.Site, health.Reading)
	if err != nil || !circuit.Ready {
		return err
	}
	if !net.IsSource(m.Site) && (collect || !net.KeepsAny(m.Site)) {
		return s.Health.Succeeded(ctx, circuit)
	}
	if err := s.Health.CheckAlive(ctx, net, circuit); err != nil {
		return s.Health.Failed(ctx, circuit, m.Trace, err)
	}
	// After a failure the outbox may hold changes whose notices were dropped.
	// Behind a backlog, one reading of it answers the notices that follow.
	collect = collect || circuit.Failures > 0 || s.Now().Sub(m.Sent) > time.Second && len(s.recent.unread(m.Site, wholeOutbox, m.Sent)) > 0

	readSome := func(ctx context.Context, in *intake) (bool, error) {
		if len(items) == 0 {
			check := m.Routine && s.QuietFor > 0
			reply, err := in.read(ctx, protocol.ReadRequest{Outbox: circuit.BatchSize(), Check: check})
			if check && err == nil {
				s.reviewQuiet(m.Site, reply)
			}
			return err == nil && reply.More && len(reply.Items)+len(reply.Failures) > 0, err
		}
		some := items[:min(len(items), circuit.BatchSize())]
		if err := in.readAll(ctx, some, role{}); err != nil {
			return false, err
		}
		items = items[len(some):]
		return len(items) > 0 || collect, nil
	}
	more, err := timeslice.Run(ctx, s.Now, func(ctx context.Context) (bool, error) {
		in, started := s.newIntake(net, m.Site, m.Trace, ledger.Live), s.Now()
		in.since, in.suspect, in.isRetry = m.Sent, circuit.BatchSize() == 1, circuit.Failures > 0
		in.isSpotless = circuit.Spotless
		more, err := readSome(ctx, in)
		circuit.Spotless = in.isSpotless
		if errors.Is(err, timeslice.ErrYield) && len(items) == 0 {
			// This collection goes on, so those that wait behind it would only lengthen the queue.
			s.recent.note(m.Site, wholeOutbox, started)
		}
		if err != nil {
			return false, s.Health.Failed(ctx, circuit, m.Trace, err)
		}
		if collect && !more {
			in.taken = append(in.taken, wholeOutbox...)
		}
		s.recent.note(m.Site, in.taken, started)
		return more, s.Health.Succeeded(ctx, circuit)
	})
	if err != nil || !more {
		return err
	}
	return message.Send(ctx, s.Queues, message.ToRead(m.Site, items, m.Trace, s.Now()))
}

// ReadItems takes in some items of a site here and now. The deliveries that follow go to a lane.
// A *protocol.Error is a failure of the site, and is not recorded in its health.
func (s *Ingester) ReadItems(ctx context.Context, net *network.Network, site, trace, lane string, items []protocol.Local) error {
	return s.newIntake(net, site, trace, lane).readAll(ctx, items, role{})
}

// CatchUp is ReadItems for a catch-up: it also brings up to date the copies of items that have not changed.
func (s *Ingester) CatchUp(ctx context.Context, net *network.Network, circuit *health.Circuit, trace string, items []protocol.Local) error {
	in := s.newIntake(net, circuit.Site, trace, ledger.Bulk)
	in.suspect, in.isRetry = circuit.BatchSize() == 1, circuit.Failures > 0
	return in.readAll(ctx, items, role{catchUp: true})
}
