package jobs

import (
	"context"

	"github.com/postferry/postferry/shared/internal/doubts"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
)

// doubtedPage is a step of a resync that reads only the items which are doubted at one place. It sends
// nothing that was not sent before, so that settling a doubt has no other effect.
func (r *Runner) doubtedPage(ctx context.Context, net *network.Network, job *ledger.Job, circuit *health.Circuit) (more bool, err error) {
	limit := circuit.BatchSizeIn(ledger.Bulk)
	items, next, err := doubts.Items(ctx, r.Ledger, job.Request.From, job.Request.Doubt, job.AfterGID, limit)
	if err != nil {
		return false, err
	}
	if err := r.Ingest.ReadAgain(ctx, net, job, items); err != nil {
		return false, r.readFailed(ctx, job, circuit, err)
	}
	if err := r.Health.Succeeded(ctx, circuit); err != nil {
		return false, err
	}
	more = len(items) == limit
	return more, r.updateJob(ctx, job.ID, func(stored *ledger.Job) {
		if stored.AfterGID == job.AfterGID && !stored.Listed {
			stored.AfterGID, stored.Listed, stored.Stepped, stored.Problem = next, !more, r.Now(), nil
			stored.Read += len(items)
			stored.Posts = stored.Read
		}
	})
}
