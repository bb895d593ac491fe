package ingest

import (
	"context"
	"fmt"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/conflicts"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/telemetry"
	"github.com/postferry/postferry/shared/internal/wording"
)

// assignWork stores a delivery for each site that is behind, and wakes its lane.
func (in *intake) assignWork(ctx context.Context, arrivals []*arrival, as role) error {
	var assignments, doubtful []ledger.Assignment
	var wanted []int64
	var events []hubapi.Event
	conflictCount := 0
	for _, a := range arrivals {
		if a.revision == nil {
			continue
		}
		head := a.revision.Head
		// A resync may be the first to see a real change, which its limits must not hold back.
		changed := !as.listed || a.edited || a.Item.Token != ""
		for _, site := range head.Sites() {
			member := head.Members[site]
			assignment := ledger.Assignment{Site: site, Lane: in.lane, GID: head.GID, Work: ledger.Work{Since: in.since, Trace: in.trace}}
			if _, known := in.net.Sites[site]; !known {
				continue
			}
			switch {
			case as.listed && in.resync.covers(a.revision, site):
				assignment.Job, assignment.Revive, assignment.Optional = in.resync.job.ID, true, !changed
				in.resync.Queued++
			case in.mayOutdateCanonical(a, site):
			case !changed:
				continue
			case a.revision.Wants(site):
			case member.Want == 0, site == in.name && a.Item.Rev >= member.Want:
				continue
			case site != in.name:
				doubtful, wanted = append(doubtful, assignment), append(wanted, member.Want)
				continue
			}
			assignments = append(assignments, assignment)
		}
		events = append(events, in.eventsOf(a, as)...)
		conflictCount += len(a.revision.Conflicts)
	}
	behind, err := in.stillBehind(ctx, doubtful, wanted)
	if err != nil {
		return err
	}
	assignments = append(assignments, behind...)
	relistings, err := in.relistings(ctx, arrivals, assignments)
	if err != nil {
		return err
	}
	assignments = append(assignments, relistings...)
	if len(assignments) > 0 {
		in.Log.InfoContext(ctx, "read", "trace", in.trace, "site", in.name, "items", len(arrivals), "deliveries", len(assignments))
	}
	if conflictCount > 0 {
		in.Metrics.Emit(in.Now(), in.name, telemetry.Values{telemetry.Conflicts: float64(conflictCount)})
	}
	batch := in.Ledger.Batch()
	in.Activity.Add(batch, in.name, events)
	return in.Lanes.Assign(ctx, batch, assignments)
}

// stillBehind finds the work that an earlier try lost by dying after it had stored the head.
func (in *intake) stillBehind(ctx context.Context, candidates []ledger.Assignment, wanted []int64) ([]ledger.Assignment, error) {
	copies, err := ledger.GetAll(ctx, in.Ledger, candidates, func(c ledger.Assignment) ledger.Ref[ledger.Copy] { return ledger.Copies(c.Site).At(c.GID) })
	if err != nil {
		return nil, err
	}
	var behind []ledger.Assignment
	for i, c := range candidates {
		if held := copies[c]; held == nil || held.Held < wanted[i] {
			behind = append(behind, c)
		}
	}
	return behind, nil
}

func (in *intake) eventsOf(a *arrival, as role) []hubapi.Event {
	var events []hubapi.Event
	base := activity.EventOn(a.revision.Head, in.name, in.trace)
	for _, decision := range a.revision.Withheld {
		if as.listed && slices.Contains(in.resync.job.Sites, decision.To) {
			in.resync.countWithheld(a.revision.Head, decision.To)
		}
		if a.revision.Changed {
			event := activity.With(base, hubapi.EventSkipped, decision.Reason)
			event.To = decision.To
			events = append(events, event)
		}
	}
	for _, conflict := range a.revision.Conflicts {
		event := activity.EventOn(a.revision.Head, conflict.Won.Site, in.trace)
		event.To = conflict.Lost.Site
		event.Remedy = "postferry conflicts restore " + conflicts.ID(event.GID, conflict) + " brings the other back."
		events = append(events, activity.With(event, hubapi.EventConflict,
			fmt.Sprintf("%s and %s both changed the %s. The change on %[1]s won.", conflict.Won.Site, conflict.Lost.Site, wording.Field(conflict.Field))))
	}
	return events
}
