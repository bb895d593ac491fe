package engine

import (
	"cmp"
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// A site can fail at being read and at being written apart, or be paused for both.
const (
	reading = "read"
	writing = "write"
	paused  = "paused"
)

func healthOf(site, concern string) ledger.Ref[ledger.Health] {
	return ledger.Healths(site).At(concern)
}

// gate says whether a site may be called for one concern.
type gate struct {
	ledger.Health
	site, concern string
	open, paused  bool
}

func (e *Engine) gate(ctx context.Context, site, concern string) (*gate, error) {
	read, write, err := e.gates(ctx, site)
	if concern == reading {
		return read, err
	}
	return write, err
}

// gates lists a site's records, which DynamoDB bills as one read. It would bill each key that was asked for, found or not.
func (e *Engine) gates(ctx context.Context, site string) (read, write *gate, err error) {
	healths := map[string]ledger.Health{}
	err = ledger.Healths(site).Each(ctx, e.Ledger, "", func(rows []ledger.Row[ledger.Health]) error {
		for _, row := range rows {
			healths[row.Key.Sort] = row.Value
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	_, isPaused := healths[paused]
	return e.newGate(site, reading, healths[reading], isPaused), e.newGate(site, writing, healths[writing], isPaused), nil
}

func (e *Engine) gateIn(snapshot ledger.Snapshot, site, concern string) (*gate, error) {
	health, err := healthOf(site, concern).In(snapshot)
	if err != nil {
		return nil, err
	}
	return e.newGate(site, concern, *cmp.Or(health, &ledger.Health{}), snapshot.Has(healthOf(site, paused).Key)), nil
}

func (e *Engine) newGate(site, concern string, health ledger.Health, isPaused bool) *gate {
	return &gate{Health: health, site: site, concern: concern, paused: isPaused, open: !isPaused && !health.Stopped && e.isDue(health.RetryAt)}
}

// mayBePairing covers the moments between a site's entry in the settings and its pairing.
func (g *gate) mayBePairing() bool {
	return g.Failures < downAfter && (g.Problem.Code == protocol.CodeNotPaired || g.Problem.Code == protocol.CodeWrongSite || g.Problem.Code == protocol.CodeMoved)
}

func (g *gate) isDown() bool { return g.Stopped || g.Failures >= downAfter }

func (g *gate) state() string {
	switch {
	case g.paused:
		return hubapi.SitePaused
	case g.Stopped:
		return hubapi.SiteStopped
	case g.isDown():
		return hubapi.SiteDown
	case g.Failures > 0:
		return hubapi.SiteFailing
	}
	return hubapi.SiteOK
}

// problem says what keeps a gate shut, naming the site, or is nil.
func (g *gate) problem() *hubapi.Problem {
	switch {
	case g.paused:
		return &hubapi.Problem{Code: "paused", Message: g.site + " is paused.", Remedy: "Run postferry site resume " + g.site + "."}
	case g.Failures > 0:
		problem := g.Problem.Problem()
		problem.Message = g.site + ": " + problem.Message
		return problem
	}
	return nil
}

// batchSize shrinks with each failure, which soon isolates an item that breaks whole requests.
func (g *gate) batchSize() int {
	return max(1, batchSize>>min(2*g.Failures, 8))
}

// sizeIn is batchSize for one lane.
func (g *gate) sizeIn(lane string) int {
	if lane == ledger.Bulk && g.Failures == 0 {
		return bulkSize
	}
	return g.batchSize()
}
