package ingest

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

// Lister reads the pages of one resync, in one handler.
type Lister struct {
	ingester *Ingester
	// visited keeps a companion from being read again for each page.
	visited map[string]bool
	ahead   lookahead
}

// NewLister returns a Lister, which the caller must close.
func (s *Ingester) NewLister() *Lister { return &Lister{ingester: s, visited: map[string]bool{}} }

// Close waits for any page that was asked for ahead.
func (l *Lister) Close() { l.ahead.drop() }

// Page is what one page of a resync came to.
type Page struct {
	*protocol.ReadReply
	Queued, Skipped, Inbox, Failed, Unchanged int
	// Findings is what a dry run would write, and Heads how those items would stand, by identity.
	Findings []hubapi.Finding
	Heads    map[string]*merge.Head

	job *ledger.Job
	// ahead is nil when pages are to be read in turn.
	ahead *lookahead
}

// ReadPage takes in one page of a job's source, and queues its deliveries. A dry run stores nothing.
func (l *Lister) ReadPage(ctx context.Context, net *network.Network, job *ledger.Job, listing *protocol.Listing, source *health.Circuit) (_ *Page, err error) {
	page := &Page{job: job}
	if source.Failures == 0 && l.ingester.Parallel > 1 {
		page.ahead = &l.ahead
	}
	in := l.ingester.newIntake(net, job.Request.From, job.Trace(), ledger.Bulk)
	in.resync, in.visited, in.suspect, in.isRetry = page, l.visited, source.BatchSize() == 1, source.Failures > 0
	page.ReadReply, err = in.read(ctx, protocol.ReadRequest{List: listing})
	return page, err
}

// covers reports whether the resync is to check a site's copy of an item.
func (p *Page) covers(revision *merge.Revision, site string) bool {
	return slices.Contains(p.job.Sites, site) && (revision.Wants(site) || revision.Reached[site])
}

// preview finds what a resync would write, as far as the ledger knows.
func (in *intake) preview(ctx context.Context, arrivals []*arrival) error {
	arrivals = slices.DeleteFunc(slices.Clone(arrivals), func(a *arrival) bool { return a.revision == nil })
	var keys []store.Key
	for _, a := range arrivals {
		for _, site := range in.resync.job.Sites {
			keys = append(keys, ledger.Copies(site).At(a.Item.GID).Key)
		}
	}
	snapshot, err := in.Ledger.Load(ctx, keys...)
	if err != nil {
		return err
	}
	page := in.resync
	page.Heads = map[string]*merge.Head{}
	for _, a := range arrivals {
		page.Heads[a.Item.GID] = a.revision.Head
		for _, site := range page.job.Sites {
			held, err := ledger.Copies(site).At(a.Item.GID).In(snapshot)
			if err != nil {
				return err
			}
			finding := hubapi.Finding{Kind: hubapi.Missing, Site: site, GID: a.Item.GID, Title: wording.Excerpt(a.Item.Fields.First(protocol.FieldTitle))}
			switch member := a.revision.Head.Members[site]; {
			case member == nil || !page.covers(a.revision, site) || held != nil && held.State == hubapi.CopyUnlinked:
				page.countWithheld(a.revision.Head, site)
			case held == nil || held.State != "":
				page.Findings = append(page.Findings, finding)
			case held.Held < member.Want:
				finding.Kind, finding.ID = hubapi.Stale, held.ID
				page.Findings = append(page.Findings, finding)
			default:
				page.Unchanged++
			}
		}
	}
	return nil
}
