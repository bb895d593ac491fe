package engine

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// maxSuccessions bounds a chain of identities that were each retired in favour of the next.
const maxSuccessions = 64

// retire ends one identity of a post in favour of another.
func (d *delivery) retire(ctx context.Context, loser, winner string) error {
	_, err := d.reviseHead(ctx, d.net, loser, func(r *merge.Revision) error {
		if r.Head.MergedInto == "" {
			r.Retire(winner)
		}
		return nil
	})
	return err
}

// stopWaitingFor queues all that waits for a retired identity, under which nothing will arrive.
func (d *delivery) stopWaitingFor(ctx context.Context, retired string) error {
	for _, site := range d.net.names {
		err := ledger.Waits(site).Each(ctx, d.Ledger, retired+"#", func(rows []ledger.Row[ledger.Wait]) error {
			assignments := make([]ledger.Assignment, len(rows))
			for i, row := range rows {
				assignments[i] = ledger.Assignment{Site: site, Lane: d.lane, GID: row.Key.Sort[len(retired)+1:], Work: ledger.Work{Since: d.Now()}}
			}
			return d.assign(ctx, d.Ledger.Batch(), assignments)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// followRetired makes references to retired identities point at their successors.
func (d *delivery) followRetired(ctx context.Context, tasks []*task, target *protocol.ResolveReply) error {
	var missing []string
	for _, t := range tasks {
		for ref := range t.refs() {
			if ref.GID != "" && !isCompanion(ref) && !exists(target.Items[ref.GID]) {
				missing = append(missing, ref.GID)
			}
		}
	}
	var err error
	if d.successors, err = d.successorsOf(ctx, missing); err != nil || len(d.successors) == 0 {
		return err
	}
	held, err := d.site.Resolve(ctx, protocol.ResolveRequest{GIDs: slices.Compact(slices.Sorted(maps.Values(d.successors)))})
	if err != nil {
		return err
	}
	found := map[string]protocol.Holding{}
	for original, gid := range d.successors {
		found[original] = held.Items[gid]
	}
	target.Items = union(target.Items, found)
	return nil
}

// successorsOf returns, for those of some identities that are retired, the ones that stand for them now.
func (e *Engine) successorsOf(ctx context.Context, gids []string) (map[string]string, error) {
	current, successors := map[string]string{}, map[string]string{}
	for _, gid := range gids {
		current[gid] = gid
	}
	for hops := 0; len(current) > 0 && hops < maxSuccessions; hops++ {
		heads, err := ledger.GetAll(ctx, e.Ledger, slices.Sorted(maps.Values(current)), ledger.Head)
		if err != nil {
			return nil, err
		}
		for original, gid := range current {
			if head := heads[gid]; head == nil || head.MergedInto == "" {
				delete(current, original)
			} else {
				current[original], successors[original] = head.MergedInto, head.MergedInto
			}
		}
	}
	return successors, nil
}
