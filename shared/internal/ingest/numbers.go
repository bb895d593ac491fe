package ingest

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/doubts"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// numbers is what an arrival needs to settle which of its numbers are IDs.
type numbers struct {
	draft *references.Draft
	known *protocol.Descriptions
	// doubts are the reading's, and formerDoubts those that its head had.
	doubts, formerDoubts []references.Doubt
}

// rebind makes an arrival's values again, now that its head says where its numbers came from.
func (a *arrival) rebind(head *merge.Head) {
	if a.draft == nil || !a.draft.NeedsPast() {
		return
	}
	binding := a.draft.BindAfter(a.known, head.Pasts(a.Reading))
	a.Values, a.Warnings, a.Mended, a.doubts = binding.Values, binding.Warnings, binding.Mended, binding.Doubts
}

// indexDoubts lists the arrivals' doubts by place, and logs those that are new. It runs before
// the heads are stored, since afterwards a second try could not tell what had changed.
func (in *intake) indexDoubts(ctx context.Context, arrivals []*arrival) error {
	batch := in.Ledger.Batch()
	var events []hubapi.Event
	for _, a := range arrivals {
		if a.revision == nil {
			continue
		}
		head := a.revision.Head
		current := head.Members[in.name].Doubts
		if slices.EqualFunc(current, a.formerDoubts, references.Doubt.Equal) {
			continue
		}
		for _, doubt := range doubts.Index(batch, in.name, a.Item, a.formerDoubts, current) {
			events = append(events, activity.With(activity.EventOn(head, in.name, in.trace), hubapi.EventWarning, doubt.Warning(in.name)))
		}
	}
	in.Activity.Add(batch, in.name, events)
	return batch.Save(ctx)
}

// ReadAgain reads some items for a job, as their notices would, so that changed reference rules take effect.
func (s *Ingester) ReadAgain(ctx context.Context, net *network.Network, job *ledger.Job, items []protocol.Local) error {
	return s.newIntake(net, job.Request.From, job.Trace(), ledger.Bulk).readAll(ctx, items, role{})
}
