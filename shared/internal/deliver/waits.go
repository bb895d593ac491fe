package deliver

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// leftOut starts the warnings that each delivery works out anew.
const leftOut = "Left out "

// codeUnavailable is the problem of a companion that its source has deleted, or hides.
const codeUnavailable = "unavailable"

// await notes what a task refers to that the site lacks, and adds a wait for
// each to a batch. It reports whether the ledger had them all already.
func (d *delivery) await(batch *ledger.Batch, t *task, target *protocol.ResolveReply) bool {
	t.waiting = map[string]string{}
	for ref := range t.refs() {
		holding, companion := target.Items[ref.GID], d.tasks[ref.GID]
		switch _, hasStandIn := t.standIns[ref.GID]; {
		case ref.GID == "", hasStandIn:
		case holding.Exists():
			if ref.IsURL && holding.BlockedBy != "" && ref.Variant == protocol.VariantPage {
				t.waiting[holding.BlockedBy] = "the parent of " + describe(ref)
			}
		case ref.IsCompanion() && companion != nil && companion.problem != nil && companion.problem.Lasting:
			t.warn(fmt.Sprintf(leftOut+"%s: %s", describe(ref), companion.whyRefused()))
			if ref.Embedded && companion.problem.Code == codeUnavailable {
				d.awaitHidden(batch, t, ref)
			}
		default:
			t.waiting[cmp.Or(d.successors[ref.GID], ref.GID)] = describe(ref)
		}
	}
	for _, blocker := range t.holding.Blockers {
		if protocol.IsGID(blocker.GID) {
			t.waiting[blocker.GID] = "another item to give up its slug or its place"
		}
	}
	allStored := true
	for _, gid := range slices.Sorted(maps.Keys(t.waiting)) {
		if t.registered[gid] {
			continue
		}
		if t.registered == nil {
			t.registered = map[string]bool{}
		}
		t.registered[gid], allStored = true, false
		waitOf(d.name, gid, t.gid).Put(batch, &ledger.Wait{}, ledger.Always)
	}
	return allStored
}

// awaitHidden adds a wait for an embedded item that may become public. The task's warning says that it is missing.
func (d *delivery) awaitHidden(batch *ledger.Batch, t *task, ref references.Ref) {
	waitOf(d.name, ref.GID, t.gid).Put(batch, &ledger.Wait{}, ledger.Always)
	// Settling deletes the waits that a copy has listed, once it no longer does.
	if t.registered[ref.GID] || t.copy.Waiting[ref.GID] != "" {
		t.waiting[ref.GID] = describe(ref)
	}
}

func waitOf(site, awaited, waiting string) ledger.Ref[ledger.Wait] {
	return ledger.Waits(site).At(awaited + "#" + waiting)
}

func describe(ref references.Ref) string {
	return fmt.Sprintf("%s %q", wording.Type(ref.Type), wording.Excerpt(cmp.Or(ref.URL, ref.Slug, fmt.Sprint(ref.Source.ID))))
}

// wakeWaiters queues the items that were waiting for any of the tasks.
func (d *delivery) wakeWaiters(ctx context.Context, tasks []*task) error {
	if len(tasks) == 0 {
		return nil
	}
	// Most sites have few waits or none, so one look at them all usually does.
	waits := ledger.Waits(d.name)
	probe := store.Query{Limit: protocol.BatchSize}
	if len(tasks) == 1 {
		probe.Prefix = tasks[0].gid + "#"
	}
	rows, err := waits.List(ctx, d.Ledger, probe)
	if err != nil {
		return err
	}
	if len(rows) < probe.Limit {
		return d.release(ctx, tasks, rows)
	}
	rows = nil
	for _, t := range tasks {
		err := waits.Each(ctx, d.Ledger, t.gid+"#", func(page []ledger.Row[ledger.Wait]) error {
			rows = append(rows, page...)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return d.release(ctx, tasks, rows)
}

func (d *delivery) release(ctx context.Context, arrived []*task, waits []ledger.Row[ledger.Wait]) error {
	var assignments []ledger.Assignment
	released := d.Ledger.Batch()
	for _, row := range waits {
		awaited, waiting, _ := strings.Cut(row.Key.Sort, "#")
		at := slices.IndexFunc(arrived, func(t *task) bool { return t.gid == awaited })
		if at < 0 {
			continue
		}
		// One that was delivered alongside has looked again by itself.
		if t := d.tasks[waiting]; t != nil && t.ended() && t.problem == nil && t.registered[awaited] && t.waiting[awaited] == "" {
			continue
		}
		work := ledger.Work{Since: d.Now(), Trace: arrived[at].work.Trace}
		assignments = append(assignments, ledger.Assignment{Site: d.name, Lane: d.lane, GID: waiting, Work: work})
		row.Delete(released, row.Version)
	}
	if err := d.Lanes.Assign(ctx, d.Ledger.Batch(), assignments); err != nil {
		return err
	}
	return released.Save(ctx)
}
