package audit

import (
	"context"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/route"
)

// checkStates asks the site what it holds. It returns the copies that look up to date, whose values are yet to be compared.
func (p *page) checkStates(ctx context.Context, items []*item) (current []*item, err error) {
	if len(items) == 0 {
		return nil, nil
	}
	held, err := p.site.Resolve(ctx, protocol.ResolveRequest{GIDs: gidsOf(items), Inspect: true})
	if err != nil {
		return nil, err
	}
	var untraced []*item
	for _, it := range items {
		it.holding = held.Items[it.head.GID]
		it.finding.ID = it.holding.ID
		if p.checkState(it) {
			current = append(current, it)
		} else if it.finding.Kind == hubapi.Missing && it.holding.ID == 0 && !it.rewrite {
			untraced = append(untraced, it)
		}
	}
	return current, p.traceOriginals(ctx, p.name, untraced)
}

// checkState reports whether an item is a copy that looks up to date.
func (p *page) checkState(it *item) bool {
	member, holding := it.head.Members[p.name], it.holding
	_, receives := p.net.Inbound(it.head, p.name)
	sends := p.net.For(it.head).Sends(p.name, member.Type())
	// A term or file that was adopted keeps its edits under another identity.
	unread := sends && holding.Seq != member.Seen && holding.ID != 0 && (member.ID != 0 || !it.head.IsCompanion(member.Type()))
	switch {
	case holding.Unlinked || !receives && !sends || member.Deleted() && !holding.Exists():
		return false
	case !holding.Exists():
		// WordPress empties the trash by itself, and a site that takes offers may also give one up.
		if inbound, _ := p.net.Inbound(it.head, p.name); member.View.Text(protocol.FieldLife) != protocol.Live || holding.Gone && inbound.Arrival == route.Offer {
			return false
		}
		it.found(hubapi.Missing, "It is gone from "+p.name+".")
	case holding.FileMissing && member.View.Text(protocol.FieldFile) != "" && member.View.Text(protocol.FieldLife) == protocol.Live:
		it.found(hubapi.Missing, "Its file is gone from "+p.name+".")
	case holding.Rev < member.Want || (sends || p.net.Keeps(it.head, p.name)) && holding.Seq < member.Seen:
		it.found(hubapi.Stale, "A change has not arrived, or "+p.name+" was restored from a backup.")
	case unread && !it.head.Extinct():
		it.found(hubapi.Altered, "It was changed on "+p.name+", and the hub has not read that.")
		it.finding.Fields = alteredSinceWritten(member, holding)
	default:
		return receives
	}
	if it.rewrite = receives; unread {
		it.readAgain(p.name, localOf(member, holding.ID))
	}
	return false
}

// alteredSinceWritten lists the fields that the site says it has changed, of those that it does not own.
func alteredSinceWritten(member *merge.Member, holding protocol.Holding) (fields []string) {
	for _, field := range holding.Altered {
		if slot, sent := member.View[field]; sent && !slot.Own && !slot.Once && field != protocol.FieldModified {
			fields = append(fields, field)
		}
	}
	return fields
}

func gidsOf(items []*item) []string {
	gids := make([]string, len(items))
	for i, it := range items {
		gids[i] = it.head.GID
	}
	return gids
}
