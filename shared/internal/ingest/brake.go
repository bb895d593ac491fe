package ingest

import (
	"context"

	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/merge"
)

// applyBrake decides for each arrival whether the brake holds it, and stores what it newly holds.
func (in *intake) applyBrake(ctx context.Context, arrivals []*arrival, heads map[string]*merge.Head, as role) error {
	removals := map[*arrival]brake.Removal{}
	var gids []string
	for _, a := range arrivals {
		head := heads[a.Item.GID]
		switch a.braked, a.mended = false, false; {
		case head == nil || head.MergedInto != "" || in.net.KeepsToItself(head, in.name):
		case head.Braked[in.name]:
			mended, err := in.Brake.Review(ctx, head, a.Reading)
			if err != nil {
				return err
			}
			a.mended = mended || in.isAuthoritative()
			a.braked = !a.mended
		case brake.IsSet(in.net) && !in.isAuthoritative() && !in.isDryRun():
			if removal, found := brake.RemovalIn(in.net, head, a.Reading, as.reconcile); found {
				removals[a], gids = removal, append(gids, head.GID)
			}
		}
	}
	hold, err := in.Brake.Weigh(ctx, in.net, in.name, in.trace, gids)
	if err != nil || !hold {
		return err
	}
	batch := in.Ledger.Batch()
	for _, a := range arrivals {
		if removal, found := removals[a]; found {
			a.braked = true
			brake.Hold(batch, heads[a.Item.GID], in.name, a.Item.ID, removal, in.Now())
		}
	}
	return batch.Save(ctx)
}

// forgetMended takes off the brake's list what has been put right on the site.
func (in *intake) forgetMended(ctx context.Context, arrivals []*arrival) error {
	batch := in.Ledger.Batch()
	for _, a := range arrivals {
		if a.mended && a.revision != nil {
			brake.Forget(batch, in.name, a.Item.GID)
		}
	}
	return batch.Save(ctx)
}
