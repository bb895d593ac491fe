package ingest

import (
	"context"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// Inspection is what a site holds now of some items. Nothing of it is in the ledger.
type Inspection struct {
	// Failures holds why each of the other items was not read.
	Failures map[protocol.Local]protocol.Error

	intake   *intake
	arrivals map[protocol.Local]*arrival
}

// Inspect reads items and makes them portable. It stores nothing, and releases no outbox row.
func (s *Ingester) Inspect(ctx context.Context, net *network.Network, site, trace string, items []protocol.Local) (_ *Inspection, err error) {
	in := s.newIntake(net, site, trace, ledger.Bulk)
	if in.site, err = s.Sites.Client(ctx, net, site); err != nil {
		return nil, err
	}
	found := &Inspection{intake: in, arrivals: map[protocol.Local]*arrival{}, Failures: map[protocol.Local]protocol.Error{}}
	for len(items) > 0 {
		answer := in.ask(ctx, protocol.ReadRequest{Items: items[:min(len(items), protocol.BatchSize)]})
		if answer.err != nil {
			return nil, answer.err
		}
		arrivals, failures, err := in.makePortable(ctx, answer.ReadReply, answer.asked)
		if err != nil {
			return nil, err
		}
		for _, a := range arrivals {
			found.arrivals[a.Item.Local] = a
		}
		for _, failure := range failures {
			found.Failures[failure.Local] = failure.Error
		}
		if items, err = in.unanswered(items, answer.ReadReply); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// Reading returns an item as it was read, or nil.
func (i *Inspection) Reading(item protocol.Local) *merge.Reading {
	if a := i.arrivals[item]; a != nil {
		return &a.Reading
	}
	return nil
}

// ApplyTo changes a head in memory as Reconcile would change it in the ledger.
// The head must have been loaded before the inspection, so that the reading cannot be a late one.
func (i *Inspection) ApplyTo(ctx context.Context, head *merge.Head, item protocol.Local) error {
	a := i.arrivals[item]
	if a == nil || a.Item.GID != head.GID || a.Item.Unlinked {
		return nil
	}
	if member := head.Members[a.Site]; member != nil {
		i.intake.seenBefore[head.GID] = member.Seen
	}
	return i.intake.revise(ctx, a, head, role{reconcile: true})
}

// Reconcile is ReadItems for a repair: it also takes in the values that the site has not reported as edits.
func (s *Ingester) Reconcile(ctx context.Context, net *network.Network, site, trace string, items []protocol.Local) error {
	return s.newIntake(net, site, trace, ledger.Bulk).readAll(ctx, slices.Clone(items), role{reconcile: true})
}
