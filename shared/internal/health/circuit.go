package health

import (
	"cmp"
	"context"
	"time"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// Concern is a way in which a site is used. A site can fail at one and not at the other.
type Concern string

// The concerns. Their values are keys in the ledger.
const (
	Reading Concern = "read"
	Writing Concern = "write"
	// pause is the key of the record that stops both.
	pause Concern = "paused"
	// pairing is the key of the record that marks a site as never paired.
	pairing Concern = "pairing"
	// pairingRetry is the key of the record that says when to try a failed pairing again.
	pairingRetry Concern = "pairing-retry"
)

// Record addresses the trouble that a site has with a concern.
func Record(site string, concern Concern) ledger.Ref[ledger.Health] {
	return ledger.Healths(site).At(string(concern))
}

// Circuit is the circuit breaker of one site and concern, as it was read from the ledger.
type Circuit struct {
	ledger.Health
	Site string
	// PairingDue is set, on the circuit for reading, when a failed pairing is to be tried again.
	PairingDue bool
	// Spotless is set if no item of the site has a failure or a retry. It may be unset all the same.
	Spotless      bool
	spotlessSince time.Time
	// Ready is set when the site may be called now: it is not paused, stopped or backing off.
	Ready   bool
	Paused  bool
	concern Concern
	// setbacks counts the earlier tries at the message in hand.
	setbacks int
}

// Circuit reads one of a site's circuits.
func (m *Monitor) Circuit(ctx context.Context, site string, concern Concern) (*Circuit, error) {
	read, write, err := m.Circuits(ctx, site)
	if concern == Reading {
		return read, err
	}
	return write, err
}

// Circuits reads both of a site's circuits. It lists the records, which DynamoDB bills as one read:
// asked for by key, each would be billed, found or not.
func (m *Monitor) Circuits(ctx context.Context, site string) (read, write *Circuit, err error) {
	healths, err := m.records(ctx, site)
	if err != nil {
		return nil, nil, err
	}
	read, write = m.circuitsOf(site, healths)
	read.setbacks, write.setbacks = headroom.Setbacks(ctx), headroom.Setbacks(ctx)
	return read, write, nil
}

func (m *Monitor) records(ctx context.Context, site string) (map[Concern]ledger.Health, error) {
	healths := map[Concern]ledger.Health{}
	return healths, ledger.Healths(site).Each(ctx, m.Ledger, "", func(rows []ledger.Row[ledger.Health]) error {
		for _, row := range rows {
			healths[Concern(row.Key.Sort)] = row.Value
		}
		return nil
	})
}

func (m *Monitor) circuitsOf(site string, healths map[Concern]ledger.Health) (read, write *Circuit) {
	_, paused := healths[pause]
	read, write = m.newCircuit(site, Reading, healths[Reading], paused), m.newCircuit(site, Writing, healths[Writing], paused)
	if note, found := healths[spotless]; found {
		read.Spotless, read.spotlessSince = true, note.Since
		write.Spotless, write.spotlessSince = true, note.Since
	}
	if retry, owed := healths[pairingRetry]; owed {
		read.PairingDue = m.newCircuit(site, pairingRetry, retry, paused).Ready
	}
	return read, write
}

// Keys returns the keys that CircuitIn needs in its snapshot.
func Keys(site string, concern Concern) []store.Key {
	return []store.Key{Record(site, concern).Key, Record(site, pause).Key}
}

// CircuitIn is Circuit for a caller that has loaded Keys along with other records.
func (m *Monitor) CircuitIn(snapshot ledger.Snapshot, site string, concern Concern) (*Circuit, error) {
	health, err := Record(site, concern).In(snapshot)
	if err != nil {
		return nil, err
	}
	return m.newCircuit(site, concern, *cmp.Or(health, &ledger.Health{}), snapshot.Has(Record(site, pause).Key)), nil
}

func (m *Monitor) newCircuit(site string, concern Concern, health ledger.Health, paused bool) *Circuit {
	due := !health.RetryAt.After(m.Now().Add(message.ClockSlack))
	return &Circuit{Health: health, Site: site, concern: concern, Paused: paused, Ready: !paused && !health.Stopped && due}
}

// mayBePairing covers the moments between a site's entry in the settings and its pairing.
func (c *Circuit) mayBePairing() bool {
	return c.Failures < downAfter && (c.Problem.Code == protocol.CodeNotPaired || c.Problem.Code == protocol.CodeWrongSite || c.Problem.Code == protocol.CodeMoved)
}

// IsDown reports whether the site has failed for long enough to raise an alarm.
func (c *Circuit) IsDown() bool { return c.Stopped || c.Failures >= downAfter }

func (c *Circuit) state() string {
	switch {
	case c.Paused:
		return hubapi.SitePaused
	case c.Stopped:
		return hubapi.SiteStopped
	case c.IsDown():
		return hubapi.SiteDown
	case c.Failures > 0:
		return hubapi.SiteFailing
	}
	return hubapi.SiteOK
}

// Obstacle says what keeps the site from being called, and names the site. It is nil if nothing does.
func (c *Circuit) Obstacle() *hubapi.Problem {
	switch {
	case c.Paused:
		return &hubapi.Problem{Code: "paused", Message: c.Site + " is paused.", Remedy: "Run postferry site resume " + c.Site + "."}
	case c.Failures > 0:
		problem := c.Problem.Problem()
		problem.Message = c.Site + ": " + problem.Message
		return problem
	}
	return nil
}

// BatchSize is the most items for one request. It shrinks with each failure, which soon isolates an item that breaks whole requests.
// It also shrinks when a message comes again, as it does after its handler ran out of memory.
func (c *Circuit) BatchSize() int {
	return max(1, protocol.BatchSize>>min(2*(c.Failures+c.setbacks), 8))
}

// BatchSizeIn is BatchSize for one lane.
func (c *Circuit) BatchSizeIn(lane string) int {
	if lane == ledger.Bulk && c.Failures+c.setbacks == 0 {
		return protocol.BulkSize
	}
	return c.BatchSize()
}
