package deliver

import (
	"context"
	"slices"

	"github.com/postferry/postferry/shared/internal/health"
	"github.com/postferry/postferry/shared/internal/lanes"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// catchUp takes one page of a catch-up, which lanes.CatchUp explains. It reads the
// items that the site sends, and queues a second look at those that it receives.
func (s *Deliverer) catchUp(ctx context.Context, net *network.Network, circuit *health.Circuit, row ledger.Row[ledger.Work]) error {
	site, size := circuit.Site, circuit.BatchSize()
	if stepped, err := s.catchUpInbox(ctx, net, site, row); stepped || err != nil {
		return err
	}
	copies, err := ledger.Copies(site).List(ctx, s.Ledger, store.Query{After: row.Value.After, Limit: size})
	if err != nil {
		return err
	}
	gids := make([]string, len(copies))
	for i, held := range copies {
		gids[i] = held.Key.Sort
	}
	heads, err := s.Ledger.LoadHeads(ctx, gids)
	if err != nil {
		return err
	}
	isLast := len(copies) < size && heads.Taken == len(copies)
	copies, gids = copies[:heads.Taken], gids[:heads.Taken]
	var toRead []protocol.Local
	var toWrite []ledger.Assignment
	for _, held := range copies {
		head := heads.ByGID[held.Key.Sort]
		if head == nil || head.MergedInto != "" || head.Members[site] == nil || held.Value.ID == 0 {
			continue
		}
		member := head.Members[site]
		// A deletion that found no route is still due, though nothing more can be read of its post.
		isOwed := held.Value.IsOwed(member.Want)
		if head.Extinct() && !isOwed {
			continue
		}
		if net.For(head).Sends(site, member.Type()) || net.IsSource(site) && feedsAny(head, site) {
			toRead = append(toRead, protocol.Local{Kind: protocol.KindOf(member.Type()), ID: held.Value.ID})
		}
		if net.Follows(head, site) && (held.Value.State == "" || isOwed) {
			toWrite = append(toWrite, ledger.Assignment{Site: site, Lane: ledger.Bulk, GID: head.GID, Work: ledger.Work{Since: s.Now(), Trace: row.Value.Trace}})
		}
	}
	if err := s.Ingest.CatchUp(ctx, net, circuit, row.Value.Trace, toRead); err != nil {
		return err
	}
	if err := s.Lanes.Assign(ctx, s.Ledger.Batch(), toWrite); err != nil {
		return err
	}
	// If the catch-up was asked for again meanwhile, this is refused, and it starts over.
	progress := s.Ledger.Batch()
	if isLast {
		row.Delete(progress, row.Version)
	} else {
		row.Put(progress, &ledger.Work{Since: s.Now(), Trace: row.Value.Trace, After: gids[len(gids)-1]}, row.Version)
	}
	if err := progress.Save(ctx); err != nil || len(toRead) == 0 {
		return err
	}
	return s.Health.Succeeded(ctx, circuit)
}

// feedsAny reports whether a site has sent an item on, even if under a type that it no longer has.
func feedsAny(head *merge.Head, site string) bool {
	return slices.ContainsFunc(head.Sites(), func(other string) bool { return slices.Contains(head.Members[other].FedBy, site) })
}

func isCatchUp(row ledger.Row[ledger.Work]) bool { return row.Key.Sort == lanes.CatchUpKey }
