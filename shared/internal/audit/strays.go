package audit

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// CheckStrays checks a page of the posts that a site says are copies, if the ledger has no record of them,
// as after the hub's data was lost. A site with no plugin, or an older one, lists none.
func (a *Auditor) CheckStrays(ctx context.Context, net *network.Network, job *ledger.Job, site, after string) (*Result, error) {
	p, err := a.newPage(ctx, net, job, site)
	if err != nil || len(net.Into(site)) == 0 {
		return &p.Result, err
	}
	reply, err := p.site.Read(ctx, protocol.ReadRequest{Copies: &protocol.CopyListing{After: after, Limit: protocol.BatchSize}})
	if err != nil {
		return nil, err
	}
	if n := len(reply.Copies); n == protocol.BatchSize && reply.Copies[n-1].GID > after {
		p.Next = reply.Copies[n-1].GID
	}
	listed := slices.DeleteFunc(reply.Copies, func(c protocol.ListedCopy) bool {
		return !protocol.IsGID(c.GID) || !p.asksFor(c.Type) || protocol.IsCompanion(c.Type) || job.OnlyGID != "" && c.GID != job.OnlyGID
	})
	known, err := ledger.GetAll(ctx, a.Ledger, listed, func(c protocol.ListedCopy) ledger.Ref[ledger.Copy] { return ledger.Copies(site).At(c.GID) })
	if err != nil {
		return nil, err
	}
	byOrigin, onlyRead := map[string][]protocol.ListedCopy{}, map[string]bool{}
	for _, c := range listed {
		// A copy that this hub has read and never written is compared by CheckCopies, but no route would withdraw it.
		onlyRead[c.GID] = known[c] != nil && known[c].Held == 0 && known[c].State == ""
		if _, routed := p.routeOf(c); routed && (known[c] == nil || onlyRead[c.GID]) {
			if byOrigin[c.Origin] = append(byOrigin[c.Origin], c); known[c] == nil {
				p.Checked++
			}
		}
	}
	for _, origin := range slices.Sorted(maps.Keys(byOrigin)) {
		if err := p.tolerate(ctx, origin, p.checkStrays(ctx, origin, byOrigin[origin], onlyRead)); err != nil {
			return nil, err
		}
	}
	return &p.Result, nil
}

// routeOf returns the route that would bring a copy from its origin.
func (p *page) routeOf(c protocol.ListedCopy) (route.Route, bool) {
	for _, rt := range p.net.Into(p.name) {
		for _, sent := range rt.PostTypes {
			if rt.TypeOnTarget(sent) == c.Type && (rt.From == c.Origin || p.net.Downstream(c.Origin, sent)[rt.From]) {
				return rt, true
			}
		}
	}
	return route.Route{}, false
}

// checkStrays builds each copy's head anew from its original, and compares the two as usual.
func (p *page) checkStrays(ctx context.Context, origin string, strays []protocol.ListedCopy, onlyRead map[string]bool) error {
	items := make([]*item, len(strays))
	for i, c := range strays {
		items[i] = &item{head: merge.NewHead(c.GID, origin, p.Now()), stored: &merge.Head{}, holding: protocol.Holding{ID: c.ID}}
	}
	source, err := p.Sites.Client(ctx, p.net, origin)
	if err != nil {
		return err
	}
	held, err := source.Resolve(ctx, protocol.ResolveRequest{GIDs: gidsOf(items)})
	if err != nil {
		return err
	}
	var copyIDs, originalIDs []protocol.Local
	for _, c := range strays {
		if copyIDs = append(copyIDs, c.Local); held.Items[c.GID].Exists() {
			originalIDs = append(originalIDs, protocol.Local{Kind: c.Kind, ID: held.Items[c.GID].ID})
		}
	}
	copies, err := p.Ingest.Inspect(ctx, p.net, p.name, p.job.Trace(), copyIDs)
	if err != nil {
		return err
	}
	originals, err := p.Ingest.Inspect(ctx, p.net, origin, p.job.Trace(), originalIDs)
	if err != nil {
		return err
	}
	var current []*item
	for i, c := range strays {
		it, reading := items[i], copies.Reading(c.Local)
		if reading == nil || reading.Item.Fields.First(protocol.FieldLife) != protocol.Live {
			continue
		}
		it.finding = p.findingOn(c.GID, reading.Item.Fields.First(protocol.FieldTitle))
		it.finding.ID = c.ID
		if !held.Items[c.GID].Exists() {
			if onlyRead[c.GID] {
				continue
			}
			if err := p.checkOrphan(ctx, it, c, reading.Item, held.Items[c.GID].Gone); err != nil {
				return err
			}
			continue
		}
		original := protocol.Local{Kind: c.Kind, ID: held.Items[c.GID].ID}
		if err := originals.ApplyTo(ctx, it.head, original); err != nil {
			return err
		}
		it.readAgain(origin, original)
		switch source := originals.Reading(original); {
		case it.head.Members[p.name] != nil:
			if !onlyRead[c.GID] {
				current = append(current, it)
			}
		case source != nil && isPublic(reading.Item):
			if err := p.checkUnsent(ctx, it, c, reading.Item, source.Item, onlyRead[c.GID]); err != nil {
				return err
			}
		}
	}
	if err := p.compareValues(ctx, current); err != nil {
		return err
	}
	return p.conclude(ctx, items)
}

// checkUnsent reports a public stray whose original is not public, or has left the routes.
func (p *page) checkUnsent(ctx context.Context, it *item, c protocol.ListedCopy, stray, original *protocol.Item, wasRead bool) error {
	switch {
	case !isPublic(original):
		it.found(hubapi.Orphaned, "It is public, and its original on "+c.Origin+" no longer is.")
	case it.head.HasLeftRoutes(p.net.Graph, p.name):
		it.found(hubapi.Orphaned, "It is public, and no route sends its original on "+c.Origin+" here any more.")
	default:
		return nil
	}
	rt, _ := p.routeOf(c)
	if wasRead && rt.OnUnqualified != route.Keep {
		// A direct write would later pass for an edit of this site, and could hide the original too.
		it.finding.Reason += " Unlink the copy, and hide it if it should not stay."
		return nil
	}
	return p.withdrawStray(ctx, it, stray, rt.OnUnqualified, route.Draft)
}

// checkOrphan reports a stray whose origin lacks its identity. Unless the origin recorded a deletion,
// it may only have lost its links, so a repair leaves the copy for a person to judge.
func (p *page) checkOrphan(ctx context.Context, it *item, c protocol.ListedCopy, stray *protocol.Item, deleted bool) error {
	rt, _ := p.routeOf(c)
	if !deleted {
		it.found(hubapi.Orphaned, c.Origin+" knows no original. If it has one, a resync links the two; if not, trash or unlink the copy.")
		return nil
	}
	it.found(hubapi.Orphaned, "The original is gone from "+c.Origin+".")
	return p.withdrawStray(ctx, it, stray, rt.OnDelete, route.Trash)
}

// withdrawStray drops the finding if a stray is as its route wants it, and else on a repair makes it so.
// No head can carry that to the site, so it is written directly.
func (p *page) withdrawStray(ctx context.Context, it *item, stray *protocol.Item, fate, usual route.Fate) error {
	if fate == "" {
		fate = usual
	}
	field, value := merge.Outcome(fate)
	if field == "" || stray.Fields.First(field) == value {
		it.found("", "")
		return nil
	}
	if !p.job.Request.Repair {
		return nil
	}
	results, err := p.site.Write(ctx, []protocol.Write{{
		GID: stray.GID, Type: stray.Fields.First(protocol.FieldType), Rev: stray.Rev, Seen: stray.Seq, Again: true, Partial: true,
		Fields: protocol.Fields{field: {protocol.Text(value)}}, Trace: p.job.Trace(),
	}})
	if err == nil && len(results) == 1 && results[0].Outcome == protocol.Updated {
		p.Withdrawn++
	}
	return err
}

func isPublic(post *protocol.Item) bool {
	return post.Fields.First(protocol.FieldStatus) == "publish" && post.Fields.First(protocol.FieldLife) == protocol.Live
}
