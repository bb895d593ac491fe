// Package deliver brings target sites up to date with the ledger. A delivery takes one batch of
// work for one site. Each item in it is a task, which moves through the phases in task.go.
// Each phase has a file, numbered in order.
//
// Any step may run twice or die half-way, because the work is released last.
package deliver

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/addresses"
	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/inbox"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/internal/timeslice"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Deliverer works with.
type Config struct {
	Ledger    *ledger.Ledger
	Blobs     store.Blobs
	Queues    store.Queues
	Sites     *network.Directory
	Health    *health.Monitor
	Lanes     *lanes.Dispatcher
	Ingest    *ingest.Ingester
	Addresses *addresses.Follower
	Inbox     *inbox.Desk
	Conflicts *conflicts.Store
	Activity  *activity.Log
	Metrics   *telemetry.Metrics
	Now       func() time.Time
	// Parallel is how many things are done at once. With 1, no goroutine is started.
	Parallel int
}

// Deliverer writes queued work to sites.
type Deliverer struct {
	Config

	answers answers
}

// New returns a Deliverer.
func New(config Config) *Deliverer { return &Deliverer{Config: config} }

const (
	// An item that breaks requests to a site that is otherwise well is set aside
	// after strikesToPark, and given up on after strikesToFail.
	strikesToPark = 2
	strikesToFail = 6
	// An item that takes a whole turn and gets no further is set aside at once, and given up on after stallsToFail.
	stallsToFail = 2
)

// Drain delivers the work in one lane of a site, a batch at a time.
func (s *Deliverer) Drain(ctx context.Context, net *network.Network, site, lane string) error {
	more, err := timeslice.Run(ctx, s.Now, func(ctx context.Context) (more bool, err error) {
		if more, err = s.drainBatch(ctx, net, site, lane); more && err == nil {
			// Work that came during that batch may follow newer routes.
			net, err = s.Sites.Network(ctx)
		}
		return more, err
	})
	if err != nil || !more {
		return err
	}
	return message.Send(ctx, s.Queues, message.ToDrain(site, lane))
}

func (s *Deliverer) drainBatch(ctx context.Context, net *network.Network, site, lane string) (more bool, err error) {
	circuit, err := s.Health.Circuit(ctx, site, health.Writing)
	if _, known := net.Sites[site]; err != nil || !circuit.Ready || !known {
		return false, err
	}
	rows, more, err := s.nextBatch(ctx, circuit, lane)
	if err != nil || len(rows) == 0 {
		return false, err
	}
	if err := s.Health.CheckAlive(ctx, net, circuit); err != nil {
		return false, s.Health.Failed(ctx, circuit, rows[0].Value.Trace, err)
	}
	if isCatchUp(rows[0]) {
		if err := s.catchUp(ctx, net, circuit, rows[0]); err != nil {
			return false, s.Health.Failed(ctx, circuit, rows[0].Value.Trace, err)
		}
		return true, nil
	}
	if isCatchUp(rows[len(rows)-1]) {
		rows, more = rows[:len(rows)-1], true
	}
	d := s.newDelivery(net, site, lane)
	d.isSpotless = circuit.Spotless
	err = timeslice.Attempt(ctx, func(ctx context.Context) error { return d.run(ctx, rows) })
	if 0 < d.taken && d.taken < len(rows) {
		rows, more = rows[:d.taken], true
	}
	if err == nil {
		if d.called {
			err = s.Health.Succeeded(ctx, circuit)
		}
		return more, err
	}

	problem, fromSite := errors.AsType[*protocol.Error](err)
	if timeslice.IsStall(err) && len(rows) == 1 {
		rows[0].Value.Stalls++
		return more, d.setAside(ctx, rows[0], problem, rows[0].Value.Stalls >= stallsToFail)
	}
	if fromSite && len(rows) == 1 && !problem.Lasting && ctx.Err() == nil {
		if parked, err := d.blame(ctx, circuit, rows[0], problem); parked || err != nil {
			return more, err
		}
	}
	return false, s.Health.Failed(ctx, circuit, rows[0].Value.Trace, err)
}

// nextBatch takes work in the order of identities, which is that of creation. An item that has failed before goes alone.
func (s *Deliverer) nextBatch(ctx context.Context, circuit *health.Circuit, lane string) (batch []ledger.Row[ledger.Work], more bool, err error) {
	shelf, query := ledger.Lane(circuit.Site, lane), store.Query{After: circuit.After, Limit: circuit.BatchSizeIn(lane)}
	rows, err := shelf.List(ctx, s.Ledger, query)
	if err == nil && len(rows) == 0 && query.After != "" {
		query.After = ""
		rows, err = shelf.List(ctx, s.Ledger, query)
	}
	batch = rows
	if suspect := slices.IndexFunc(rows, func(row ledger.Row[ledger.Work]) bool { return row.Value.Attempts > 0 }); suspect >= 0 {
		batch = rows[:max(suspect, 1)]
	}
	// Whoever adds work sends a message too, so a short batch is the last.
	return batch, len(batch) < len(rows) || len(rows) == query.Limit || circuit.Failures > 0, err
}

// setAside takes an item out of its lane, for a later try or for good.
func (d *delivery) setAside(ctx context.Context, row ledger.Row[ledger.Work], problem *protocol.Error, lasting bool) error {
	t := taskFor(row)
	if err := d.load(ctx, []*task{t}); err != nil {
		return err
	}
	verdict := *problem
	verdict.Lasting = lasting
	t.failBlameless(&verdict)
	return d.settle(ctx, []*task{t})
}

// blame notes that a request with one item failed. It reports whether the item, rather than the site, was set aside.
func (d *delivery) blame(ctx context.Context, circuit *health.Circuit, row ledger.Row[ledger.Work], problem *protocol.Error) (bool, error) {
	circuit.After = row.Key.Sort
	if circuit.Failures == 0 && problem.Code != protocol.CodeRateLimited {
		row.Value.Strikes++
	}
	if circuit.Failures == 0 && row.Value.Strikes >= strikesToPark && problem.Code != protocol.CodeRateLimited && d.site != nil {
		if _, err := d.site.Info(ctx); err == nil {
			return true, d.setAside(ctx, row, problem, row.Value.Strikes >= strikesToFail)
		}
		row.Value.Strikes--
	}
	row.Value.Attempts++
	batch := d.Ledger.Batch()
	row.Put(batch, &row.Value, row.Version)
	return false, batch.Save(ctx)
}
