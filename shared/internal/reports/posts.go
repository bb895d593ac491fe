package reports

import (
	"cmp"
	"context"
	"fmt"
	"maps"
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

// Explain says where a post of one site stands on each of the others, and why.
func (r *Reporter) Explain(ctx context.Context, site string, postID int64) (*hubapi.PostReport, error) {
	net, err := r.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, err
	}
	item, err := r.Sites.ReadPost(ctx, net, site, postID)
	if err != nil {
		return nil, err
	}
	reports, err := r.reports(ctx, net, site, net.Names, []string{item.GID})
	if err != nil {
		return nil, err
	}
	report, known := reports[item.GID]
	if !known {
		report = hubapi.PostReport{GID: item.GID, Title: wording.Excerpt(item.Fields.First(protocol.FieldTitle)), Origin: site}
	}
	postType := item.Fields.First(protocol.FieldType)
	for _, other := range net.Names {
		if other == site || slices.ContainsFunc(report.Copies, func(c hubapi.CopyReport) bool { return c.Site == other }) {
			continue
		}
		entry := hubapi.CopyReport{Site: other, State: hubapi.CopyNotSent}
		switch {
		case !net.Downstream(site, postType)[other]:
			entry.Reason = fmt.Sprintf("No route leads posts of type %q from %s to %s.", wording.Excerpt(postType), site, other)
		case item.Token != "":
			entry.State, entry.Reason = hubapi.CopyPending, "The change is in the outbox of "+site+"."
		default:
			entry.Reason, entry.Remedy = reasonUntouched, remedyResync
		}
		report.Copies = append(report.Copies, entry)
	}
	slices.SortFunc(report.Copies, func(a, b hubapi.CopyReport) int { return cmp.Compare(a.Site, b.Site) })
	return &report, nil
}

const (
	reasonUntouched = "The post has not been sent since the route was made."
	remedyResync    = "Save the post, or run a resync."
)

// Reports says where posts stand at the ends of a site's own routes, from the ledger alone. It leaves out those that the site does not hold.
func (r *Reporter) Reports(ctx context.Context, site string, gids []string) (map[string]hubapi.PostReport, error) {
	net, err := r.Sites.NetworkWith(ctx, site)
	if err != nil {
		return nil, err
	}
	targets := map[string]bool{}
	for _, rt := range net.From(site) {
		targets[rt.To] = true
	}
	return r.reports(ctx, net, site, slices.Sorted(maps.Keys(targets)), gids)
}

func (r *Reporter) reports(ctx context.Context, net *network.Network, site string, others, gids []string) (map[string]hubapi.PostReport, error) {
	heads, err := r.headsHeldBy(ctx, site, gids)
	if err != nil {
		return nil, err
	}
	embeds, err := r.loadEmbeds(ctx, site, heads)
	if err != nil {
		return nil, err
	}
	all, err := r.reportsOn(ctx, net, site, others, slices.Concat(heads, embeds.heads))
	if err != nil {
		return nil, err
	}
	reports := make(map[string]hubapi.PostReport, len(heads))
	for _, head := range heads {
		reports[head.GID] = embeds.addTo(all[head.GID], all)
	}
	return reports, nil
}

// reportsOn says where items stand, each by itself.
func (r *Reporter) reportsOn(ctx context.Context, net *network.Network, site string, others []string, heads []*merge.Head) (map[string]hubapi.PostReport, error) {
	var keys []store.Key
	for _, head := range heads {
		for _, other := range others {
			if head.Members[other] == nil {
				continue
			}
			keys = append(keys, ledger.Copies(other).At(head.GID).Key, ledger.Failures(other).At(head.GID).Key, ledger.Retries(other).At(head.GID).Key,
				ledger.Lane(other, ledger.Live).At(head.GID).Key, ledger.Lane(other, ledger.Bulk).At(head.GID).Key)
			keys = append(keys, health.Keys(other, health.Writing)...)
		}
	}
	snapshot, err := r.Ledger.Load(ctx, keys...)
	if err != nil {
		return nil, err
	}
	reports := map[string]hubapi.PostReport{}
	for _, head := range heads {
		member := head.Members[site]
		report := hubapi.PostReport{GID: head.GID, Title: wording.Excerpt(member.Title()), Origin: cmp.Or(head.Recorded.Site, head.Home), Copies: []hubapi.CopyReport{}}
		downstream := net.Downstream(site, member.Type())
		for _, other := range others {
			if other == site || head.Members[other] == nil && !downstream[other] {
				continue
			}
			entry, err := r.copyReport(snapshot, head, other)
			if err != nil {
				return nil, err
			}
			addKeptEdits(&entry, net, head)
			report.Copies = append(report.Copies, entry)
		}
		reports[head.GID] = report
	}
	return reports, nil
}

func (r *Reporter) headsHeldBy(ctx context.Context, site string, gids []string) ([]*merge.Head, error) {
	gids = slices.DeleteFunc(slices.Clone(gids), func(gid string) bool { return !protocol.IsGID(gid) })
	found, err := ledger.GetAll(ctx, r.Ledger, gids, ledger.Head)
	if err != nil {
		return nil, err
	}
	var heads []*merge.Head
	for _, gid := range gids {
		if head := found[gid]; head != nil && head.Members[site] != nil {
			heads = append(heads, head)
		}
	}
	return heads, nil
}

func (r *Reporter) copyReport(snapshot ledger.Snapshot, head *merge.Head, site string) (hubapi.CopyReport, error) {
	report := hubapi.CopyReport{Site: site, State: hubapi.CopyNotSent, Reason: head.NotSent[site]}
	if entry := head.Inbox[site]; entry.IsOpen() {
		report.State, report.Reason = entry.State, entry.Reason(site)
	}
	member := head.Members[site]
	if member == nil {
		if report.Reason == "" {
			report.Reason, report.Remedy = reasonUntouched, remedyResync
		}
		return report, nil
	}
	held, errCopy := ledger.Copies(site).At(head.GID).In(snapshot)
	failure, errFailure := ledger.Failures(site).At(head.GID).In(snapshot)
	retry, errRetry := ledger.Retries(site).At(head.GID).In(snapshot)
	circuit, errCircuit := r.Health.CircuitIn(snapshot, site, health.Writing)
	if err := cmp.Or(errCopy, errFailure, errRetry, errCircuit); err != nil {
		return report, err
	}
	held = cmp.Or(held, &ledger.Copy{})
	report.ID, report.URL = cmp.Or(held.ID, member.ID), cmp.Or(held.URL, member.URL)
	if held.Held < member.Seen && member.URL != "" && member.Want <= held.Held {
		report.URL = member.URL
	}
	report.Warnings, report.Waiting = slices.Concat(wording.AllAbout(site, held.Warnings), head.DoubtWarnings()), slices.Sorted(maps.Values(held.Waiting))
	queued := snapshot.Has(ledger.Lane(site, ledger.Live).At(head.GID).Key) || snapshot.Has(ledger.Lane(site, ledger.Bulk).At(head.GID).Key)

	switch {
	case queued && (held.Held < member.Want || held.State != "" || failure != nil):
		report.State, report.Reason = hubapi.CopyPending, ""
		if problem := circuit.Obstacle(); problem != nil {
			report.Reason, report.Remedy = problem.Message, problem.Remedy
			if circuit.Stopped {
				report.State = hubapi.CopyFailed
			} else if !circuit.Paused {
				report.State = hubapi.CopyRetrying
			}
		}
	case retry != nil:
		report.State, report.Reason, report.Remedy = hubapi.CopyRetrying, retry.Problem.Message, retry.Problem.Remedy
	case failure != nil:
		report.State, report.Reason, report.Remedy = hubapi.CopyFailed, failure.Message, failure.Remedy
	case held.State == hubapi.CopyDeleted || member.Deleted():
		report.State, report.Reason, report.URL = hubapi.CopyDeleted, cmp.Or(held.Reason, wording.CopyDeleted), ""
	case held.State != "":
		report.State, report.Reason = held.State, held.Reason
	case report.Reason != "":
	case held.Held < member.Want:
		report.Reason, report.Remedy = "A resync was cancelled, or left this site out.", remedyResync
	case len(held.Waiting) > 0:
		report.State = hubapi.CopyWaiting
	default:
		report.State = hubapi.CopySynced
	}
	return report, nil
}
