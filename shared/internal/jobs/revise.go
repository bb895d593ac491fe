package jobs

import (
	"context"
	"errors"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
)

// errRevisedBefore says that an earlier try stored the head. It may have died before it stored the work.
var errRevisedBefore = errors.New("revised before")

// pageResult is what revising one page of items came to.
type pageResult struct {
	items, queued int
	findings      []hubapi.Finding
}

func (p pageResult) addTo(job *ledger.Job) {
	job.Read += p.items
	job.Posts = max(job.Posts, job.Read)
	job.Queued += p.queued
	addFindings(job, p.findings)
}

// reviseAll changes the heads of items that a job's site holds, keeps their versions, and queues their deliveries.
// Change may be called for several heads at once, and again for one that another writer changed meanwhile.
func (r *Runner) reviseAll(ctx context.Context, net *network.Network, job *ledger.Job, gids []string, result *pageResult, change func(*merge.Revision) ([]hubapi.Finding, error)) error {
	site := job.Request.From
	user, kind := undoUser, hubapi.VersionUndone
	if job.Request.Kind != hubapi.Undo {
		user, kind = "", hubapi.VersionDeclared
	}
	for attempt, left := 0, gids; len(left) > 0; {
		if attempt == ledger.MaxAttempts {
			return ledger.ErrContended
		}
		found, err := r.Ledger.LoadHeads(ctx, left)
		if err != nil {
			return err
		}
		gids, snapshot, heads := left[:found.Taken], found.Snapshot, found.ByGID
		type outcome struct {
			before           history.Views
			findings         []hubapi.Finding
			changed, isAgain bool
		}
		outcomes := make([]outcome, len(gids))
		err = r.each(len(gids), func(i int) error {
			head := heads[gids[i]]
			if head == nil || head.MergedInto != "" || head.Members[site] == nil {
				return nil
			}
			before, revision := history.ViewsOf(head), head.Revise(net.Graph, r.Now())
			findings, err := change(revision)
			if outcomes[i] = (outcome{before, findings, revision.Changed, errors.Is(err, errRevisedBefore)}); outcomes[i].isAgain {
				return nil
			}
			return err
		})
		if err != nil {
			return err
		}

		recording, batch := r.History.Record(net, site), r.Ledger.Batch()
		for i, o := range outcomes {
			if o.changed {
				recording.Add(heads[gids[i]], o.before, user, kind)
				ledger.PutHead(batch, heads[gids[i]], snapshot)
			}
		}
		if err := recording.Save(ctx); err != nil {
			return err
		}
		refused, err := batch.Commit(ctx)
		if err != nil {
			return err
		}

		var again []string
		var assignments []ledger.Assignment
		for i, o := range outcomes {
			if refused[ledger.Head(gids[i]).Key] {
				again = append(again, gids[i])
				continue
			}
			if o.changed || o.isAgain {
				assignments = append(assignments, lanes.EveryCopy(net, heads[gids[i]], ledger.Bulk, ledger.Work{Since: r.Now(), Trace: job.Trace(), Job: job.ID})...)
			}
			if len(o.findings) > 0 {
				result.items, result.findings = result.items+1, append(result.findings, o.findings...)
			}
		}
		if err := r.Lanes.Assign(ctx, r.Ledger.Batch(), assignments); err != nil {
			return err
		}
		if len(again) > 0 {
			attempt++
		}
		left, result.queued = append(again, left[found.Taken:]...), result.queued+len(assignments)
	}
	return nil
}
