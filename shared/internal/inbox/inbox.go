// Package inbox lists what waits at a site's gate, and carries out its editors' decisions.
//
// The heads say what waits: see merge/gate.go. The lists in index.go only find those heads, and
// follow them by way of the site's lanes. So all that is shown or decided is checked against its head.
package inbox

import (
	"context"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/activity"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/store"
)

// Config holds what a Desk works with.
type Config struct {
	Ledger   *ledger.Ledger
	Sites    *network.Directory
	Lanes    *lanes.Dispatcher
	Activity *activity.Log
	Now      func() time.Time
	// Parallel is how many things are done at once. With 1, no goroutine is started.
	Parallel int
}

// Desk keeps the inboxes of all sites.
type Desk struct{ Config }

// New returns a Desk.
func New(config Config) *Desk { return &Desk{Config: config} }

// headsAtOnce bounds the heads in memory, each of which can take megabytes.
const headsAtOnce = 8

// Reconsider puts a page of a site's entries to the routes as they are now, and lets through what
// no longer has to wait. It returns the identity to go on after, or "" after the last page.
func (d *Desk) Reconsider(ctx context.Context, net *network.Network, site, after string, work ledger.Work) (next string, err error) {
	const pageSize = 100
	rows, err := listings(site).List(ctx, d.Ledger, store.Query{After: after, Limit: pageSize})
	if err != nil {
		return "", err
	}
	gids := make([]string, len(rows))
	for i, row := range rows {
		gids[i] = row.Key.Sort
	}
	if len(rows) == pageSize {
		next = gids[pageSize-1]
	}
	return next, d.reconsider(ctx, net, site, gids, work)
}

// Follow is what a delivery does for a site's inbox. It lists the heads' entries, and then looks at the
// routes afresh: a gate may have opened meanwhile, and its Reconsider passed over what was not listed yet.
func (d *Desk) Follow(ctx context.Context, net *network.Network, site string, heads []*merge.Head) error {
	err := d.Relist(ctx, net, site, heads)
	if err != nil || !slices.ContainsFunc(heads, func(head *merge.Head) bool { return entryOf(head, site).IsOpen() }) {
		return err
	}
	if net, err = d.Sites.Network(ctx); err != nil {
		return err
	}
	var gids []string
	for _, head := range heads {
		if head.Revise(net.Graph, d.Now()).HasOutlivedGate(site) {
			gids = append(gids, head.GID)
		}
	}
	return d.reconsider(ctx, net, site, gids, ledger.Work{Since: d.Now()})
}

func (d *Desk) reconsider(ctx context.Context, net *network.Network, site string, gids []string, work ledger.Work) error {
	listed, err := ledger.GetAll(ctx, d.Ledger, gids, listings(site).At)
	if err != nil {
		return err
	}
	assignments := make([][]ledger.Assignment, len(gids))
	err = parallel.Each(gids, min(d.Parallel, headsAtOnce), func(i int, gid string) error {
		revision, err := d.Ledger.ReviseHead(ctx, net.Graph, gid, func(r *merge.Revision) error {
			if r.Head.MergedInto == "" {
				r.Reconsider(site)
			}
			return nil
		})
		// A listing that is behind may be that of an earlier try, which died before it stored the work.
		if revision != nil && (revision.Changed || !listed[gid].isOf(revision.Head, site)) {
			assignments[i] = affected(net, revision.Head, site, ledger.Bulk, work)
		}
		return err
	})
	if err != nil {
		return err
	}
	return d.Lanes.Assign(ctx, d.Ledger.Batch(), slices.Concat(assignments...))
}

// affected returns work for a site, and for each other that has fallen behind since the site's entry last changed.
func affected(net *network.Network, head *merge.Head, site, lane string, work ledger.Work) []ledger.Assignment {
	since := head.Inbox[site].Listed
	return slices.DeleteFunc(lanes.EveryCopy(net, head, lane, work), func(a ledger.Assignment) bool {
		member := head.Members[a.Site]
		return a.Site != site && head.Inbox[a.Site].Listed < since && (member == nil || member.Want < since)
	})
}

// entryOf returns a site's entry. That of a retired identity is closed.
func entryOf(head *merge.Head, site string) merge.InboxEntry {
	if head == nil || head.MergedInto != "" {
		return merge.InboxEntry{}
	}
	return head.Inbox[site]
}
