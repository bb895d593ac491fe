// Package audit checks copies against their originals, for postferry verify. It reads both ends
// afresh, and takes from the ledger only which items belong together and how their edits merged.
//
// One page of a site's copies goes through four steps:
//
//  1. state.go finds the copies that are missing or behind, from what the site says of itself.
//  2. sources.go reads the originals, and applies them to the heads in memory.
//  3. values.go compares what those heads would write with what the site holds.
//  4. repair.go mends or accepts what was found, if that was asked for.
//
// strays.go covers the copies that the ledger has no record of.
package audit

import (
	"context"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/brake"
	"github.com/postferry/postferry/shared/internal/deliver"
	"github.com/postferry/postferry/shared/internal/history"
	"github.com/postferry/postferry/shared/internal/ingest"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what an Auditor works with.
type Config struct {
	Ledger  *ledger.Ledger
	Sites   *network.Directory
	Lanes   *lanes.Dispatcher
	Ingest  *ingest.Ingester
	Deliver *deliver.Deliverer
	History *history.Archive
	Brake   *brake.Brake
	Now     func() time.Time
}

// Auditor checks copies.
type Auditor struct{ Config }

// New returns an Auditor.
func New(config Config) *Auditor { return &Auditor{Config: config} }

// Result is what the check of one page came to.
type Result struct {
	// Next is the identity to go on after, or "" if this was the last page.
	Next string
	// Checked counts the items, and Accepted the copies whose differences are accepted.
	Checked, Accepted int
	// Inbox counts the copies that lack an update which their site has not approved.
	Inbox int
	// Queued counts the repairs that were handed on, and Withdrawn those that were written at once.
	Queued, Withdrawn int
	// Doubts lists the copies that may be wrong, though they equal their originals.
	Findings, Doubts []hubapi.Finding
	// Problem is set if some originals could not be read, so that their copies were compared with the ledger alone.
	Problem *hubapi.Problem
}

// page is the check of some items on one site.
type page struct {
	*Auditor
	Result
	net  *network.Network
	job  *ledger.Job
	name string
	site protocol.Site
}

// item is one copy under check.
type item struct {
	// head starts as the ledger has it, and is then brought up to date in memory. stored stays as it was.
	head, stored *merge.Head
	holding      protocol.Holding
	// reading is the copy as it is now.
	reading *merge.Reading
	finding hubapi.Finding
	// differences holds a digest of both values of each field that differs.
	differences map[string]string
	// sourceIsBehind is set when an original has an edit that the hub has not read, and is itself reported for that.
	sourceIsBehind bool
	remedy
}

func (it *item) found(kind, reason string) { it.finding.Kind, it.finding.Reason = kind, reason }

func (a *Auditor) newPage(ctx context.Context, net *network.Network, job *ledger.Job, site string) (*page, error) {
	client, err := a.Sites.Client(ctx, net, site)
	return &page{Auditor: a, net: net, job: job, name: site, site: client}, err
}

// CheckCopies checks a page of the items that the ledger has for a site. A *protocol.Error is a failure of that site.
func (a *Auditor) CheckCopies(ctx context.Context, net *network.Network, job *ledger.Job, site, after string) (*Result, error) {
	p, err := a.newPage(ctx, net, job, site)
	if err != nil {
		return nil, err
	}
	rows, err := ledger.Copies(site).List(ctx, a.Ledger, store.Query{Prefix: job.OnlyGID, After: after, Limit: protocol.BatchSize})
	if err != nil || len(rows) == 0 {
		return &p.Result, err
	}
	if len(rows) == protocol.BatchSize {
		p.Next = rows[len(rows)-1].Key.Sort
	}
	items, err := p.load(ctx, rows)
	if err != nil {
		return nil, err
	}
	current, err := p.checkStates(ctx, items)
	if err != nil {
		return nil, err
	}
	if err := p.readSources(ctx, current); err != nil {
		return nil, err
	}
	if err := p.compareValues(ctx, current); err != nil {
		return nil, err
	}
	p.listDoubts(current)
	return &p.Result, p.conclude(ctx, items)
}

// load returns the items to check, and drops the records of those that have ended. The ledger
// is read before any site, so that a site can only look ahead of it, never wrongly behind.
func (p *page) load(ctx context.Context, rows []ledger.Row[ledger.Copy]) ([]*item, error) {
	gids := make([]string, len(rows))
	for i, row := range rows {
		gids[i] = row.Key.Sort
	}
	found, err := p.Ledger.LoadHeads(ctx, gids)
	if err != nil {
		return nil, err
	}
	// Large items end the page early.
	if found.Taken < len(rows) {
		rows, p.Next = rows[:found.Taken], gids[found.Taken-1]
	}
	stored := found.ByGID
	heads, err := ledger.AllIn(found.Snapshot, gids, ledger.Head)
	if err != nil {
		return nil, err
	}
	var items []*item
	ended := p.Ledger.Batch()
	for _, row := range rows {
		head := heads[row.Key.Sort]
		if head == nil || head.MergedInto != "" {
			row.Delete(ended, row.Version)
			continue
		}
		member := head.Members[p.name]
		if member == nil || !p.asksFor(member.Type()) {
			continue
		}
		if head.Inbox[p.name].IsOpen() {
			p.Inbox++
		}
		if p.Checked++; row.Value.State != hubapi.CopyNotSent || head.Extinct() && row.Value.IsOwed(member.Want) {
			items = append(items, &item{head: head, stored: stored[head.GID], finding: p.findingOn(head.GID, member.Title())})
		}
	}
	return items, ended.Save(ctx)
}

func (p *page) asksFor(itemType string) bool {
	return len(p.job.Request.Types) == 0 || slices.Contains(p.job.Request.Types, itemType)
}

func (p *page) findingOn(gid, title string) hubapi.Finding {
	return hubapi.Finding{Site: p.name, GID: gid, Title: wording.Excerpt(title)}
}

func localOf(member *merge.Member, id int64) protocol.Local {
	return protocol.Local{Kind: protocol.KindOf(member.Type()), ID: id}
}
