package jobs

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/audit"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
)

// maxDoubts bounds the list of doubted copies. postferry references groups them all by place.
const maxDoubts = 100

// planVerify fills in the sites to check. It refuses a limit that it would not keep.
func (r *Runner) planVerify(ctx context.Context, net *network.Network, job *ledger.Job) error {
	request := job.Request
	if request.From != "" || !request.Since.IsZero() || !request.Until.IsZero() || request.DryRun {
		return protocol.Invalid("from, since, until and dry_run go only with a resync.")
	}
	if request.Accept && request.Repair {
		return protocol.Invalid("A verify either mends what it finds or accepts it.")
	}
	if request.Post != 0 {
		if len(request.To) != 1 {
			return protocol.Invalid("A post's ID needs the name of its site, and no other.")
		}
		post, err := r.Sites.ReadPost(ctx, net, request.To[0], request.Post)
		if err != nil {
			return err
		}
		job.OnlyGID = post.GID
	}
	for _, postType := range request.Types {
		routed := func(rt route.Route) bool {
			return slices.ContainsFunc(rt.PostTypes, func(sent string) bool { return sent == postType || rt.TypeOnTarget(sent) == postType })
		}
		if !slices.ContainsFunc(net.Names, func(site string) bool { return slices.ContainsFunc(net.From(site), routed) }) {
			return protocol.Invalid("No route sends the post type %q.", wording.Excerpt(postType))
		}
	}
	if job.Sites = request.To; len(job.Sites) == 0 {
		job.Sites = net.Names
	}
	return nil
}

// verifyPage checks the next page of copies: on each site first those that the ledger knows, and then any others.
func (r *Runner) verifyPage(ctx context.Context, net *network.Network, job *ledger.Job) (more bool, err error) {
	if job.Site >= len(job.Sites) {
		return false, r.updateJob(ctx, job.ID, func(job *ledger.Job) { job.Listed = true })
	}
	site, check := job.Sites[job.Site], r.Audit.CheckCopies
	if job.Strays {
		check = r.Audit.CheckStrays
	}
	page, err := check(ctx, net, job, site, job.AfterGID)
	failure, siteFailed := errors.AsType[*protocol.Error](err)
	if err != nil && (!siteFailed || ctx.Err() != nil) {
		return false, err
	}
	if siteFailed {
		page = &audit.Result{Problem: &hubapi.Problem{Code: failure.Code, Message: site + " could not be verified: " + failure.Message, Remedy: failure.Remedy}}
	}
	return true, r.updateJob(ctx, job.ID, func(stored *ledger.Job) {
		if stored.Site != job.Site || stored.Strays != job.Strays || stored.AfterGID != job.AfterGID {
			return
		}
		stored.Stepped, stored.Problem, stored.AfterGID = r.Now(), cmp.Or(page.Problem, stored.Problem), page.Next
		stored.Read += page.Checked
		stored.Queued += page.Queued + page.Withdrawn
		stored.Written += page.Withdrawn
		stored.Accepted += page.Accepted
		stored.Inbox += page.Inbox
		stored.Doubted += len(page.Doubts)
		stored.Doubts = append(stored.Doubts, page.Doubts[:min(len(page.Doubts), maxDoubts-len(stored.Doubts))]...)
		addFindings(stored, page.Findings)
		switch {
		case page.Next != "":
		case siteFailed || stored.Strays:
			stored.Site, stored.Strays = stored.Site+1, false
		default:
			stored.Strays = true
		}
	})
}
