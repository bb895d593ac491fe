// Package lanes queues deliveries. The work is stored in the ledger first, and a message then points at it.
package lanes

import (
	"context"
	"strings"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/message"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Dispatcher works with.
type Config struct {
	Ledger *ledger.Ledger
	Queues store.Queues
}

// Dispatcher hands out deliveries.
type Dispatcher struct {
	Config
}

// New returns a Dispatcher.
func New(config Config) *Dispatcher { return &Dispatcher{Config: config} }

// Assign stores work along with a batch, and then wakes the lanes that got any.
func (d *Dispatcher) Assign(ctx context.Context, batch *ledger.Batch, assignments []ledger.Assignment) error {
	if err := d.Ledger.Assign(ctx, batch, assignments); err != nil {
		return err
	}
	var drains []message.Envelope
	woken := map[[2]string]bool{}
	for _, a := range assignments {
		if lane := [2]string{a.Site, a.Lane}; !woken[lane] {
			woken[lane] = true
			drains = append(drains, message.ToDrain(a.Site, a.Lane))
		}
	}
	return message.Send(ctx, d.Queues, drains...)
}

// IsJobTrace reports whether a trace is a job's. It outlasts the job, as in a failure that is retried later.
func IsJobTrace(trace string) bool { return strings.HasPrefix(trace, new(ledger.Job).Trace()) }

// EveryCopy returns work for each site that has been sent an item, or has had it in its inbox.
func EveryCopy(net *network.Network, head *merge.Head, lane string, work ledger.Work) []ledger.Assignment {
	var assignments []ledger.Assignment
	for _, site := range head.SitesAndInboxes() {
		if _, known := net.Sites[site]; known && (head.Inbox[site].Listed > 0 || head.Members[site].Want > 0) {
			assignments = append(assignments, ledger.Assignment{Site: site, Lane: lane, GID: head.GID, Work: work})
		}
	}
	return assignments
}
