package ingest

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/postferry/postferry/shared/internal/ledger"
)

// wakeEmbedders queues the posts that were sent without an embedded item which may now travel. Each brings it along.
// It goes by the item's state and not by its change, so that a try which died half-way loses nothing.
func (in *intake) wakeEmbedders(ctx context.Context, arrivals []*arrival) error {
	var assignments []ledger.Assignment
	for _, a := range arrivals {
		if a.revision == nil || !a.revision.Head.Embedded {
			continue
		}
		head := a.revision.Head
		for _, site := range slices.Sorted(maps.Keys(in.net.For(head).Downstream(in.name, head.Members[in.name].Type()))) {
			if head.Members[site] != nil || !a.revision.MayJoin(in.name, site) {
				continue
			}
			err := ledger.Waits(site).Each(ctx, in.Ledger, head.GID+"#", func(waits []ledger.Row[ledger.Wait]) error {
				for _, wait := range waits {
					_, post, _ := strings.Cut(wait.Key.Sort, "#")
					assignments = append(assignments, ledger.Assignment{Site: site, Lane: in.lane, GID: post, Work: ledger.Work{Since: in.since, Trace: in.trace}})
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
	}
	if len(assignments) == 0 {
		return nil
	}
	return in.Lanes.Assign(ctx, in.Ledger.Batch(), assignments)
}
