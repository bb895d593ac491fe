package jobs

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
)

// undoUser stands in the history where a person's name would.
const undoUser = "postferry undo"

// planUndo checks an undo's span, and ends it at the start of the job, so that the job's own changes lie outside.
func planUndo(net *network.Network, job *ledger.Job) error {
	request := &job.Request
	retention := history.Retention(net)
	switch _, known := net.Sites[request.From]; {
	case !known:
		return network.UnknownSite(request.From)
	case len(request.To)+len(request.Types) > 0 || request.Repair:
		return protocol.Invalid("An undo takes only from, since, until and dry_run.")
	case !net.IsSource(request.From) && !net.KeepsAny(request.From):
		return protocol.Invalid("No route starts at %s, so the hub has not read its changes.", request.From)
	case retention == 0:
		return protocol.Invalid("History is switched off, so nothing can be undone.")
	case request.Since.IsZero() || !request.Since.Before(job.Started):
		return protocol.Invalid("An undo needs a time in the past to start from. It is now %s.", job.Started.Format(time.RFC3339))
	}
	if request.Until.IsZero() || request.Until.After(job.Started) {
		request.Until = job.Started
	}
	if oldest := job.Started.Add(-retention); request.Since.Before(oldest) {
		addFindings(job, []hubapi.Finding{{Kind: hubapi.UndoLost, Site: request.From, Title: "Anything changed before " + oldest.Format(time.RFC3339), Reason: undoReasons[hubapi.UndoLost]}})
	}
	job.Sites = net.Names
	return nil
}

// undoPage takes back the changes to one batch of items. The job goes through the site's
// changes twice, so that terms and files are back before the posts that use them.
func (r *Runner) undoPage(ctx context.Context, net *network.Network, job *ledger.Job) (more bool, err error) {
	span := history.Span{Site: job.Request.From, Since: job.Request.Since, Until: job.Request.Until}
	entries, next, err := r.History.Changed(ctx, span, job.AfterGID)
	if err != nil {
		return false, err
	}
	revs := map[string][]int64{}
	for _, entry := range entries {
		if entry.Companion != job.SecondPass {
			revs[entry.GID] = append(revs[entry.GID], entry.Rev)
		}
	}
	var result pageResult
	err = r.reviseAll(ctx, net, job, slices.Sorted(maps.Keys(revs)), &result, func(revision *merge.Revision) ([]hubapi.Finding, error) {
		if revision.Head.Undone == job.ID {
			return nil, errRevisedBefore
		}
		reversal, err := r.History.Reverse(ctx, revision.Head, span)
		// An item with several versions is dealt with where the first is listed.
		if err != nil || !slices.Contains(revs[revision.Head.GID], reversal.First) {
			return nil, err
		}
		findings := findingsOf(revision.Head, span.Site, reversal)
		if len(reversal.Values) > 0 && !job.Request.DryRun {
			revision.MarkUndone(job.ID)
			mended, err := r.Brake.MendedBy(ctx, revision.Head, span.Site, reversal.Values)
			if err != nil {
				return nil, err
			}
			revision.SetBraked(span.Site, !mended)
			revision.Restore(span.Site, reversal.Values)
		}
		return findings, nil
	})
	if err != nil {
		return false, err
	}
	more = next != "" || !job.SecondPass
	return more, r.updateJob(ctx, job.ID, func(stored *ledger.Job) {
		if stored.AfterGID == job.AfterGID && stored.SecondPass == job.SecondPass && !stored.Listed {
			stored.AfterGID, stored.SecondPass, stored.Listed, stored.Stepped = next, job.SecondPass || next == "", !more, r.Now()
			result.addTo(stored)
		}
	})
}

var undoReasons = map[string]string{
	hubapi.UndoRestore: "Gets its earlier values.",
	hubapi.UndoRevive:  "Comes back. If it was deleted for good, its comments do not.",
	hubapi.UndoRemove:  "Goes to the trash, or is deleted again.",
	hubapi.UndoKept:    "A later edit of the same part stays.",
	hubapi.UndoLost:    "Cannot come back: the hub has no earlier version.",
}

func findingsOf(head *merge.Head, site string, reversal history.Reversal) []hubapi.Finding {
	member := head.Members[site]
	title := member.Title()
	if earlier, reverted := reversal.Values[protocol.FieldTitle]; reverted {
		title = earlier.Text()
	}
	var findings []hubapi.Finding
	add := func(kind string, fields []string) {
		findings = append(findings, hubapi.Finding{Kind: kind, Site: site, GID: head.GID, ID: member.ID, Title: wording.Excerpt(title), Fields: fields, FieldNames: wording.Fields(fields), Reason: undoReasons[kind]})
	}
	fields := slices.DeleteFunc(slices.Sorted(maps.Keys(reversal.Values)), func(field string) bool {
		return field == protocol.FieldModified || field == protocol.FieldLife
	})
	switch life, changes := reversal.Values[protocol.FieldLife]; {
	case changes && life.Text() == protocol.Live:
		add(hubapi.UndoRevive, fields)
	case changes:
		add(hubapi.UndoRemove, fields)
	case len(fields) > 0:
		add(hubapi.UndoRestore, fields)
	}
	if len(reversal.Kept) > 0 {
		add(hubapi.UndoKept, reversal.Kept)
	}
	if len(reversal.Lost) > 0 || reversal.FirstSeen && !protocol.IsCompanion(member.Type()) {
		add(hubapi.UndoLost, reversal.Lost)
	}
	return findings
}

// each runs work for the numbers below n.
func (r *Runner) each(n int, work func(i int) error) error {
	return parallel.Each(make([]struct{}, n), min(r.Parallel, 8), func(i int, _ struct{}) error { return work(i) })
}
