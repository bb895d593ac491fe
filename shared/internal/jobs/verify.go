package jobs

import (
	"context"
	"errors"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
	"github.com/postferry/postferry/shared/store"
)

// audit is the check of one page of a site's copies.
type audit struct {
	*Runner
	net      *network.Network
	job      *ledger.Job
	name     string
	findings []hubapi.Finding
	// passed counts the copies of types that were not asked for.
	passed int
	// toRead holds items with edits that the hub has missed, and toWrite those to write again.
	toRead  []protocol.Local
	toWrite []ledger.Assignment
}

// planVerify fills in the sites to check. It refuses a limit that it would not keep.
func planVerify(net *network.Network, job *ledger.Job) error {
	request := job.Request
	if request.From != "" || !request.Since.IsZero() || !request.Until.IsZero() || request.DryRun {
		return protocol.Invalid("from, since, until and dry_run go only with a resync.")
	}
	for _, postType := range request.Types {
		routed := func(r route.Route) bool {
			return slices.ContainsFunc(r.PostTypes, func(sent string) bool { return sent == postType || r.TypeOnTarget(sent) == postType })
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

// verifyPage compares what a site really holds with the ledger.
func (r *Runner) verifyPage(ctx context.Context, net *network.Network, job *ledger.Job) (more bool, err error) {
	if job.Site >= len(job.Sites) {
		return false, r.updateJob(ctx, job.ID, func(job *ledger.Job) { job.Listed = true })
	}
	a := &audit{Runner: r, net: net, job: job, name: job.Sites[job.Site]}
	rows, err := ledger.Copies(a.name).List(ctx, r.Ledger, store.Query{After: job.AfterGID, Limit: protocol.BatchSize})
	if err != nil {
		return false, err
	}
	err = a.check(ctx, rows)
	failure, fromSite := errors.AsType[*protocol.Error](err)
	if err != nil && (!fromSite || ctx.Err() != nil) {
		return false, err
	}
	return true, r.updateJob(ctx, job.ID, func(stored *ledger.Job) {
		if stored.Site != job.Site || stored.AfterGID != job.AfterGID {
			return
		}
		if stored.Stepped = r.Now(); fromSite {
			stored.Problem = &hubapi.Problem{Code: failure.Code, Message: a.name + " could not be verified: " + failure.Message, Remedy: failure.Remedy}
		} else {
			stored.Read, stored.Queued = stored.Read+len(rows)-a.passed, stored.Queued+len(a.toWrite)
			addFindings(stored, a.findings)
		}
		if fromSite || len(rows) < protocol.BatchSize {
			stored.Site, stored.AfterGID = stored.Site+1, ""
		} else {
			stored.AfterGID = rows[len(rows)-1].Key.Sort
		}
	})
}

func (a *audit) check(ctx context.Context, rows []ledger.Row[ledger.Copy]) error {
	if len(rows) == 0 {
		return nil
	}
	gids := make([]string, len(rows))
	for i, row := range rows {
		gids[i] = row.Key.Sort
	}
	// The ledger is read first, so that a site can only look ahead of it, never wrongly behind.
	heads, err := ledger.GetAll(ctx, a.Ledger, gids, ledger.Head)
	if err != nil {
		return err
	}
	site, err := a.Sites.Client(ctx, a.net, a.name)
	if err != nil {
		return err
	}
	held, err := site.Resolve(ctx, protocol.ResolveRequest{GIDs: gids, Inspect: true})
	if err != nil {
		return err
	}
	batch := a.Ledger.Batch()
	for _, row := range rows {
		switch head := heads[row.Key.Sort]; {
		case head == nil || head.MergedInto != "":
			row.Delete(batch, row.Version)
		case head.Members[a.name] == nil:
		case len(a.job.Request.Types) > 0 && !slices.Contains(a.job.Request.Types, head.Members[a.name].Type()):
			a.passed++
		default:
			a.compare(head, row.Value, held.Items[head.GID])
		}
	}
	if !a.job.Request.Repair {
		a.toWrite = nil
		return batch.Save(ctx)
	}
	if err := a.Ingest.ReadItems(ctx, a.net, a.name, a.job.Trace(), ledger.Bulk, a.toRead); err != nil {
		return err
	}
	return a.Lanes.Assign(ctx, batch, a.toWrite)
}

func (a *audit) compare(head *merge.Head, known ledger.Copy, holding protocol.Holding) {
	member := head.Members[a.name]
	_, receives := a.net.Inbound(head, a.name)
	sends := a.net.Sends(a.name, member.Type())
	// A term or file that was adopted keeps its edits under another identity.
	unread := sends && holding.Seq != member.Seen && holding.ID != 0 && (member.ID != 0 || !protocol.IsCompanion(member.Type()))
	altered := slices.DeleteFunc(holding.Altered, func(field string) bool {
		slot, sent := member.View[field]
		return !sent || slot.Own || slot.Once || field == protocol.FieldModified
	})
	finding := hubapi.Finding{Site: a.name, GID: head.GID, ID: holding.ID, Title: wording.Excerpt(member.Title())}
	switch {
	case holding.Unlinked || known.State == hubapi.CopyNotSent || !receives && !sends || member.Deleted() && !holding.Exists():
		return
	case !holding.Exists() || holding.FileMissing && member.View.Text(protocol.FieldFile) != "":
		// WordPress empties the trash by itself.
		if member.View.Text(protocol.FieldLife) != protocol.Live {
			return
		}
		finding.Kind = hubapi.Missing
	case holding.Rev < member.Want || sends && holding.Seq < member.Seen:
		finding.Kind = hubapi.Stale
	case len(altered) > 0 || unread:
		finding.Kind, finding.Fields = hubapi.Altered, altered
	default:
		return
	}
	a.findings = append(a.findings, finding)
	if unread {
		a.toRead = append(a.toRead, protocol.Local{Kind: protocol.KindOf(member.Type()), ID: holding.ID})
	}
	if receives {
		work := ledger.Work{Since: a.Now(), Trace: a.job.Trace(), Job: a.job.ID, Optional: true, Revive: true, Repair: true}
		a.toWrite = append(a.toWrite, ledger.Assignment{Site: a.name, Lane: ledger.Bulk, GID: head.GID, Work: work})
	}
}
