package jobs

import (
	"context"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// hasSecondPass reports whether a resync goes on to the posts that its site lacks. Those have no date to limit them by.
func hasSecondPass(request hubapi.JobRequest) bool {
	return request.Authoritative && request.Since.IsZero() && request.Until.IsZero()
}

// missingPage is the second pass of an authoritative resync. A post that the site had, and has lost, counts as deleted there.
func (r *Runner) missingPage(ctx context.Context, net *network.Network, job *ledger.Job, circuit *health.Circuit) (more bool, err error) {
	name := job.Request.From
	copies, err := ledger.Copies(name).List(ctx, r.Ledger, store.Query{After: job.AfterGID, Limit: protocol.BatchSize})
	if err != nil {
		return false, err
	}
	var gids []string
	for _, held := range copies {
		if held.Value.ID != 0 && held.Value.State == "" {
			gids = append(gids, held.Key.Sort)
		}
	}
	holdings := &protocol.ResolveReply{}
	site, err := r.Sites.Client(ctx, net, name)
	if err == nil {
		holdings, err = site.Resolve(ctx, protocol.ResolveRequest{GIDs: gids})
	}
	if err != nil {
		if err := r.Health.Failed(ctx, circuit, job.Trace(), err); err != nil {
			return false, err
		}
		return false, r.holdJob(ctx, job.ID, circuit)
	}

	var result pageResult
	gids = slices.DeleteFunc(gids, func(gid string) bool { return holdings.Items[gid].Exists() })
	err = r.reviseAll(ctx, net, job, gids, &result, func(revision *merge.Revision) ([]hubapi.Finding, error) {
		member := revision.Head.Members[name]
		if !slices.Contains(job.Request.Types, member.Type()) {
			return nil, nil
		}
		if member.Deleted() {
			return nil, errRevisedBefore
		}
		if !job.Request.DryRun {
			revision.Vanish(name)
		}
		return []hubapi.Finding{{Kind: hubapi.UndoRemove, Site: name, GID: revision.Head.GID, Title: wording.Excerpt(member.Title()), Reason: "The site no longer has it."}}, nil
	})
	if err != nil {
		return false, err
	}
	more = len(copies) == protocol.BatchSize
	return more, r.updateJob(ctx, job.ID, func(stored *ledger.Job) {
		if stored.AfterGID == job.AfterGID && !stored.Listed {
			if stored.Listed, stored.Stepped = !more, r.Now(); more {
				stored.AfterGID = copies[len(copies)-1].Key.Sort
			}
			result.addTo(stored)
		}
	})
}
