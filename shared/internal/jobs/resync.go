package jobs

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// firstPage is small, so that the targets start while the source is still being read.
const firstPage = 20

// planResync fills in the types that a resync lists and the sites that it writes.
func planResync(net *network.Network, job *ledger.Job) error {
	request := &job.Request
	if _, known := net.Sites[request.From]; !known {
		return network.UnknownSite(request.From)
	}
	if request.Repair || request.Accept || request.Post != 0 {
		return protocol.Invalid("repair, accept and post go only with a verify.")
	}
	if request.Doubt != "" && request.DryRun {
		return protocol.Invalid("doubt does not go with a dry run.")
	}
	if !request.Since.IsZero() && !request.Until.IsZero() && !request.Since.Before(request.Until) {
		return protocol.Invalid("The range of dates ends before it starts.")
	}
	if err := tidyNamedPosts(request); err != nil {
		return err
	}
	sent := map[string]bool{}
	for _, rt := range net.From(request.From) {
		for _, postType := range rt.PostTypes {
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
			return protocol.Invalid("No route sends the post type %q from %s.", wording.Excerpt(postType), request.From)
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

func (r *Runner) resyncPage(ctx context.Context, net *network.Network, job *ledger.Job, lister *ingest.Lister) (more bool, err error) {
	request := job.Request
	if _, known := net.Sites[request.From]; !known {
		return false, r.updateJob(ctx, job.ID, func(job *ledger.Job) {
			job.State, job.Problem = hubapi.JobFailed, &hubapi.Problem{Code: protocol.CodeNotFound, Message: "The site " + request.From + " was removed."}
		})
	}
	circuit, err := r.Health.Circuit(ctx, request.From, health.Reading)
	if err != nil {
		return false, err
	}
	if !circuit.Ready {
		return false, r.holdJob(ctx, job.ID, circuit)
	}
	if request.Doubt != "" {
		return r.doubtedPage(ctx, net, job, circuit)
	}
	if job.SecondPass {
		return r.missingPage(ctx, net, job, circuit)
	}
	listing := &protocol.Listing{Types: request.Types, After: job.After, Limit: circuit.BatchSizeIn(ledger.Bulk), Since: sqlTime(request.Since), Until: sqlTime(request.Until)}
	if job.After == 0 {
		listing.Limit, listing.Count = min(listing.Limit, firstPage), true
	}
	page, err := readPage(ctx, net, job, lister, listing, circuit)
	if err != nil {
		return false, r.readFailed(ctx, job, circuit, err)
	}
	if err := r.Health.Succeeded(ctx, circuit); err != nil {
		return false, err
	}
	forecasts, err := r.forecast(ctx, net, job, page)
	if err != nil {
		return false, err
	}
	more = page.More && page.Last > job.After
	secondPass := !more && hasSecondPass(request)
	more = more || secondPass
	return more, r.updateJob(ctx, job.ID, func(stored *ledger.Job) {
		if stored.After != listing.After || stored.Listed || stored.SecondPass {
			return
		}
		stored.After, stored.Listed, stored.Stepped, stored.Problem = page.Last, !more, r.Now(), nil
		stored.SecondPass = secondPass
		stored.Read += len(page.Items) + len(page.Failures)
		stored.Posts = max(stored.Posts, page.Total, stored.Read)
		stored.Queued += page.Queued
		stored.Skipped += page.Skipped
		stored.Inbox += page.Inbox
		stored.Failed += page.Failed
		stored.Unchanged += page.Unchanged
		addForecasts(stored, forecasts, page.Findings)
	})
}

func (r *Runner) readFailed(ctx context.Context, job *ledger.Job, circuit *health.Circuit, cause error) error {
	if err := r.Health.Failed(ctx, circuit, job.Trace(), cause); err != nil {
		return err
	}
	return r.holdJob(ctx, job.ID, circuit)
}

// holdJob shows why a job's source cannot be read, and ends the job if that will last.
func (r *Runner) holdJob(ctx context.Context, id string, circuit *health.Circuit) error {
	return r.updateJob(ctx, id, func(job *ledger.Job) {
		if job.Problem, job.Stepped = circuit.Obstacle(), r.Now(); circuit.Stopped {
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
