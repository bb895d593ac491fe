package engine

import (
	"context"
	"errors"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const (
	// An item that breaks requests to a site that is otherwise well is set aside
	// after strikesToPark, and given up on after strikesToFail.
	strikesToPark = 2
	strikesToFail = 6
)

// drain delivers the work in one lane of a site, a batch at a time.
func (e *Engine) drain(ctx context.Context, net *network, site, lane string) error {
	more, err := e.inSlices(ctx, func(ctx context.Context) (more bool, err error) {
		if more, err = e.drainBatch(ctx, net, site, lane); more && err == nil {
			// Work that came during that batch may follow newer routes.
			net, err = e.network(ctx)
		}
		return more, err
	})
	if err != nil || !more {
		return err
	}
	return e.send(ctx, message.ToDrain(site, lane))
}

func (e *Engine) drainBatch(ctx context.Context, net *network, site, lane string) (more bool, err error) {
	gate, err := e.gate(ctx, site, writing)
	if _, known := net.Sites[site]; err != nil || !gate.open || !known {
		return false, err
	}
	rows, more, err := e.nextBatch(ctx, gate, lane)
	if err != nil || len(rows) == 0 {
		return false, err
	}
	if err := e.knock(ctx, net, gate); err != nil {
		return false, e.failed(ctx, gate, rows[0].Value.Trace, err)
	}
	d := e.newDelivery(net, site, lane)
	if err = d.run(ctx, rows); err == nil {
		if d.called {
			err = e.succeeded(ctx, gate)
		}
		return more, err
	}

	problem, fromSite := errors.AsType[*protocol.Error](err)
	if fromSite && len(rows) == 1 && !problem.Lasting && ctx.Err() == nil {
		if parked, err := d.blame(ctx, gate, rows[0], problem); parked || err != nil {
			return more, err
		}
	}
	return false, e.failed(ctx, gate, rows[0].Value.Trace, err)
}

// nextBatch takes work in the order of identities, which is that of creation. An item under suspicion goes alone.
func (e *Engine) nextBatch(ctx context.Context, gate *gate, lane string) (batch []ledger.Row[ledger.Work], more bool, err error) {
	shelf, query := ledger.Lane(gate.site, lane), store.Query{After: gate.After, Limit: gate.sizeIn(lane)}
	rows, err := shelf.List(ctx, e.Ledger, query)
	if err == nil && len(rows) == 0 && query.After != "" {
		query.After = ""
		rows, err = shelf.List(ctx, e.Ledger, query)
	}
	batch = rows
	if suspect := slices.IndexFunc(rows, func(row ledger.Row[ledger.Work]) bool { return row.Value.Attempts > 0 }); suspect >= 0 {
		batch = rows[:max(suspect, 1)]
	}
	// Whoever adds work sends a message too, so a short batch is the last.
	return batch, len(batch) < len(rows) || len(rows) == query.Limit || gate.Failures > 0, err
}

// blame notes that a request with one item failed. It reports whether the item, rather than the site, was set aside.
func (d *delivery) blame(ctx context.Context, gate *gate, row ledger.Row[ledger.Work], problem *protocol.Error) (bool, error) {
	gate.After = row.Key.Sort
	if gate.Failures == 0 && problem.Code != protocol.CodeRateLimited {
		row.Value.Strikes++
	}
	if gate.Failures == 0 && row.Value.Strikes >= strikesToPark && problem.Code != protocol.CodeRateLimited && d.site != nil {
		if _, err := d.site.Info(ctx); err == nil {
			t := taskFor(row)
			if err := d.load(ctx, []*task{t}); err != nil {
				return false, err
			}
			verdict := *problem
			verdict.Lasting = row.Value.Strikes >= strikesToFail
			t.fail(&verdict)
			t.patient = true
			return true, d.settle(ctx, []*task{t})
		}
		row.Value.Strikes--
	}
	row.Value.Attempts++
	batch := d.Ledger.Batch()
	row.Put(batch, &row.Value, row.Version)
	return false, batch.Save(ctx)
}
