package deliver

import (
	"context"
	"slices"
	"strings"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/route"
)

// listOffers brings the site's inbox up to date with some tasks. For a post that is only offered, that is the whole delivery.
func (d *delivery) listOffers(ctx context.Context, tasks []*task) error {
	var heads []*merge.Head
	var untaken []string
	for _, t := range tasks {
		if t.head == nil || t.head.Inbox[d.name].Listed == 0 {
			continue
		}
		if heads = append(heads, t.head); t.member == nil && t.head.MergedInto == "" && t.head.Inbox[d.name].Declined == 0 {
			untaken = append(untaken, t.gid)
		}
	}
	if err := d.Inbox.Follow(ctx, d.net, d.name, heads); err != nil || len(untaken) == 0 {
		return err
	}
	return d.findTaken(ctx, untaken)
}

// findTaken looks for copies of posts that the ledger does not know to have been taken, as after the hub's data was lost.
func (d *delivery) findTaken(ctx context.Context, gids []string) error {
	held, err := d.site.Resolve(ctx, protocol.ResolveRequest{GIDs: gids})
	if err != nil {
		return err
	}
	d.called = true
	for _, gid := range gids {
		if holding := held.Items[gid]; holding.Exists() && !holding.Unlinked {
			if err := d.followTaken(ctx, d.tasks[gid], holding.ID); err != nil {
				return err
			}
		}
	}
	return nil
}

// followTaken takes such a post again, or takes its copy down. A site's word that it has a copy gets it nothing that is not on offer.
func (d *delivery) followTaken(ctx context.Context, t *task, id int64) error {
	reply, err := d.site.Read(ctx, protocol.ReadRequest{Items: []protocol.Local{{Kind: protocol.Post, ID: id}}})
	if err != nil || len(reply.Items) != 1 || reply.Items[0].GID != t.gid || reply.Items[0].Fields.First(protocol.FieldLife) != protocol.Live {
		return err
	}
	copied, entry := reply.Items[0], t.head.Inbox[d.name]
	isPublic := slices.Contains([]string{"publish", "future"}, copied.Fields.First(protocol.FieldStatus))
	reviews := slices.ContainsFunc(d.net.Into(d.name), func(rt route.Route) bool { return rt.From == entry.From && rt.Updates == route.Review })
	switch {
	case entry.State == hubapi.CopyOffered && !reviews:
		decision := hubapi.InboxDecision{Posts: []hubapi.InboxPost{{GID: t.gid}}, As: hubapi.AsDraft}
		if isPublic {
			decision.As = hubapi.AsPublished
		}
		_, err = d.Inbox.DecideInbox(ctx, d.name, true, decision, nil)
	case isPublic && !entry.IsOpen() && t.head.Members[entry.From].IsOutOfView():
		_, err = d.site.Write(ctx, []protocol.Write{{
			GID: t.gid, Type: copied.Fields.First(protocol.FieldType), Rev: max(copied.Rev, 1), Seen: copied.Seq, Again: true, Partial: true,
			Fields: protocol.Fields{protocol.FieldStatus: {"draft"}}, Trace: t.work.Trace,
		}})
	}
	return err
}

// declineUnwanted declines the updates of copies that their editors have deleted or unlinked, since approving them would do nothing.
func (d *delivery) declineUnwanted(ctx context.Context, tasks []*task) error {
	var posts []hubapi.InboxPost
	for _, t := range tasks {
		if (t.state == hubapi.CopyDeleted || t.state == hubapi.CopyUnlinked) && t.head.Inbox[d.name].State == hubapi.CopyInReview {
			posts = append(posts, hubapi.InboxPost{GID: t.gid})
		}
	}
	for some := range slices.Chunk(posts, hubapi.MaxInboxPosts) {
		if _, err := d.Inbox.DecideInbox(ctx, d.name, false, hubapi.InboxDecision{Posts: some}, nil); err != nil {
			return err
		}
	}
	return nil
}

// whyDeleted says why the site has no copy, and what brings it back. Where posts are offered, only taking one does.
func (t *task) whyDeleted() string {
	if t.route.Arrival == route.Offer {
		return "The copy was deleted for good there. postferry inbox take makes it again."
	}
	return wording.CopyDeleted
}

// inboxCursor starts the place of a catch-up while it is in the site's inbox, which comes before its copies.
const inboxCursor = "inbox#"

// catchUpInbox takes one page of a catch-up through the site's inbox, and reports whether there was one to take.
func (s *Deliverer) catchUpInbox(ctx context.Context, net *network.Network, site string, row ledger.Row[ledger.Work]) (bool, error) {
	after, isInInbox := strings.CutPrefix(row.Value.After, inboxCursor)
	if after != "" && !isInInbox {
		return false, nil
	}
	work := ledger.Work{Since: s.Now(), Trace: row.Value.Trace}
	next, err := s.Inbox.Reconsider(ctx, net, site, after, work)
	if err != nil || next == "" && !isInInbox {
		return false, err
	}
	// Every identity sorts after "0".
	if work.After = "0"; next != "" {
		work.After = inboxCursor + next
	}
	progress := s.Ledger.Batch()
	row.Put(progress, &work, row.Version)
	return true, progress.Save(ctx)
}
