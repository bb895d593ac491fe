package engine

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// firstPage is small, so that the targets start while the source is still being read.
const firstPage = 20

// planResync fills in the types that a resync lists and the sites that it writes.
func planResync(net *network, job *ledger.Job) error {
	request := &job.Request
	if _, known := net.Sites[request.From]; !known {
		return unknownSite(request.From)
	}
	if request.Repair {
		return protocol.Invalid("repair goes only with a verify.")
	}
	if !request.Since.IsZero() && !request.Until.IsZero() && !request.Since.Before(request.Until) {
		return protocol.Invalid("The range of dates ends before it starts.")
	}
	sent := map[string]bool{}
	for _, r := range net.From(request.From) {
		for _, postType := range r.PostTypes {
			sent[postType] = true
		}
	}
	if len(sent) == 0 {
		return protocol.Invalid("No route starts at %s.", request.From)
	}
	if len(request.Types) == 0 {
		request.Types = slices.Sorted(maps.Keys(sent))
	}
	reached := map[string]bool{}
	for _, postType := range request.Types {
		if !sent[postType] {
			return protocol.Invalid("No route sends the post type %q from %s.", excerpt(postType), request.From)
		}
		maps.Copy(reached, net.Downstream(request.From, postType))
	}
	for _, site := range request.To {
		if !reached[site] {
			return protocol.Invalid("No route leads these posts from %s to %s.", request.From, site)
		}
	}
	if job.Sites = request.To; len(job.Sites) == 0 {
		job.Sites = slices.Sorted(maps.Keys(reached))
	}
	return nil
}

// resyncPage counts what one page of a resync came to.
type resyncPage struct {
	*ledger.Job
	queued, skipped, failed, unchanged int
	findings                           []hubapi.Finding
	// ahead is nil when pages are to be read in turn.
	ahead *lookahead
}

// covers reports whether the resync is to check a site's copy of an item.
func (p *resyncPage) covers(revision *merge.Revision, site string) bool {
	return slices.Contains(p.Sites, site) && (revision.Wants(site) || revision.Reached[site])
}

func (e *Engine) resyncPage(ctx context.Context, net *network, job *ledger.Job, visited map[string]bool, ahead *lookahead) (more bool, err error) {
	request := job.Request
	if _, known := net.Sites[request.From]; !known {
		return false, e.updateJob(ctx, job.ID, func(job *ledger.Job) {
			job.State, job.Problem = hubapi.JobFailed, &hubapi.Problem{Code: protocol.CodeNotFound, Message: "The site " + request.From + " was removed."}
		})
	}
	gate, err := e.gate(ctx, request.From, reading)
	if err != nil {
		return false, err
	}
	if !gate.open {
		return false, e.holdJob(ctx, job.ID, gate)
	}
	listing := &protocol.Listing{Types: request.Types, After: job.After, Limit: gate.sizeIn(ledger.Bulk), Since: sqlTime(request.Since), Until: sqlTime(request.Until)}
	if job.After == 0 {
		listing.Limit, listing.Count = min(listing.Limit, firstPage), true
	}
	page := &resyncPage{Job: job}
	if gate.Failures == 0 && e.Parallel > 1 {
		page.ahead = ahead
	}
	in := e.newIntake(net, request.From, "job_"+job.ID, ledger.Bulk)
	in.resync, in.visited, in.suspect = page, visited, gate.batchSize() == 1
	reply, err := in.read(ctx, protocol.ReadRequest{List: listing})
	if err != nil {
		if err := e.failed(ctx, gate, in.trace, err); err != nil {
			return false, err
		}
		return false, e.holdJob(ctx, job.ID, gate)
	}
	if err := e.succeeded(ctx, gate); err != nil {
		return false, err
	}
	more = reply.More && reply.Last > job.After
	return more, e.updateJob(ctx, job.ID, func(stored *ledger.Job) {
		if stored.After != listing.After || stored.Listed {
			return
		}
		stored.After, stored.Listed, stored.Stepped, stored.Problem = reply.Last, !more, e.Now(), nil
		stored.Read += len(reply.Items) + len(reply.Failures)
		stored.Posts = max(stored.Posts, reply.Total, stored.Read)
		stored.Queued += page.queued
		stored.Skipped += page.skipped
		stored.Failed += page.failed
		stored.Unchanged += page.unchanged
		addFindings(stored, page.findings)
	})
}

// holdJob shows why a job's source cannot be read, and ends the job if that will last.
func (e *Engine) holdJob(ctx context.Context, id string, gate *gate) error {
	return e.updateJob(ctx, id, func(job *ledger.Job) {
		if job.Problem, job.Stepped = gate.problem(), e.Now(); gate.Stopped {
			job.State = hubapi.JobFailed
		}
	})
}

func sqlTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.DateTime)
}

// preview finds what a resync would write, as far as the ledger knows.
func (in *intake) preview(ctx context.Context, arrivals []*arrival) error {
	arrivals = slices.DeleteFunc(slices.Clone(arrivals), func(a *arrival) bool { return a.revision == nil })
	var keys []store.Key
	for _, a := range arrivals {
		for _, site := range in.resync.Sites {
			keys = append(keys, ledger.Copies(site).At(a.Item.GID).Key)
		}
	}
	snapshot, err := in.Ledger.Load(ctx, keys...)
	if err != nil {
		return err
	}
	page := in.resync
	for _, a := range arrivals {
		for _, site := range page.Sites {
			held, err := ledger.Copies(site).At(a.Item.GID).In(snapshot)
			if err != nil {
				return err
			}
			finding := hubapi.Finding{Kind: hubapi.Missing, Site: site, GID: a.Item.GID, Title: excerpt(a.Item.Fields.First(protocol.FieldTitle))}
			switch member := a.revision.Head.Members[site]; {
			case member == nil || !page.covers(a.revision, site) || held != nil && held.State == hubapi.CopyUnlinked:
				page.skipped++
			case held == nil || held.State != "":
				page.findings = append(page.findings, finding)
			case held.Held < member.Want:
				finding.Kind, finding.ID = hubapi.Stale, held.ID
				page.findings = append(page.findings, finding)
			default:
				page.unchanged++
			}
		}
	}
	return nil
}
