package deliver

import (
	"context"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// clearWay has the copies that were left behind give up the slugs and places that tasks wait for. Their writes wake the tasks.
func (d *delivery) clearWay(ctx context.Context, tasks []*task) error {
	var assignments []ledger.Assignment
	for _, t := range tasks {
		for _, blocker := range t.holding.Blockers {
			if t.member == nil || !protocol.IsGID(blocker.GID) || t.waiting[blocker.GID] == "" {
				continue
			}
			if err := d.breakDeadlock(ctx, t, blocker.GID); err != nil {
				return err
			}
			revision, err := d.Ledger.ReviseHead(ctx, d.net.Graph, blocker.GID, func(r *merge.Revision) error {
				r.MakeWay(d.name, t.member)
				return nil
			})
			if err != nil {
				return err
			}
			// An earlier try may have stored the head and died.
			if revision != nil && revision.Head.HasMadeWay(d.name) {
				assignments = append(assignments, ledger.Assignment{Site: d.name, Lane: d.lane, GID: blocker.GID, Work: ledger.Work{Since: d.Now(), Trace: t.work.Trace}})
			}
		}
	}
	if len(assignments) == 0 {
		return nil
	}
	return d.Lanes.Assign(ctx, d.Ledger.Batch(), assignments)
}
