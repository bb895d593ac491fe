package ingest

import (
	"context"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/addresses"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// followAddresses notes what arrivals link to, and sees to the links that lead to those which have moved.
func (in *intake) followAddresses(ctx context.Context, arrivals []*arrival, as role) error {
	index := in.Ledger.Batch()
	move := addresses.Move{Site: in.name, Lane: in.lane, Trace: in.trace}
	for _, a := range arrivals {
		if a.revision == nil {
			continue
		}
		// A resync also indexes the links of heads that were stored without an index.
		fields := map[string]references.Value{}
		for field, value := range a.Values {
			if in.resync != nil || as.catchUp || a.revision.Took(in.name, field) {
				fields[field] = value
			}
		}
		addresses.Index(index, a.Item.GID, a.revision.Head.Members[in.name].Type(), fields)
		// A private post has the same address as a public one, but a link there may lead past it.
		moved := a.moved || !a.revision.FirstRead && a.revision.Took(in.name, protocol.FieldStatus)
		if member := a.revision.Head.Members[in.name]; member.Want > 0 && a.revision.Changed {
			moved = moved || addresses.MayMove(member, a.revision.Head.Rev-1)
		}
		if moved {
			move.GIDs = append(move.GIDs, a.Item.GID)
		}
		if (moved || a.revision.FirstRead) && protocol.IsGID(a.Item.Displaces) {
			move.GIDs = append(move.GIDs, a.Item.Displaces)
		}
	}
	if err := index.Save(ctx); err != nil {
		return err
	}
	return in.Addresses.Follow(ctx, in.net, move)
}

// recheckAddresses covers a reading that stored addresses just as the site changed them all.
func (in *intake) recheckAddresses(ctx context.Context, arrivals []*arrival, asked time.Time, as role) error {
	hasNewAddress := func(a *arrival) bool { return a.revision != nil && (a.moved || a.revision.FirstRead) }
	if as.catchUp || !slices.ContainsFunc(arrivals, hasNewAddress) {
		return nil
	}
	return in.Lanes.RepeatCatchUp(ctx, in.name, asked, in.Now())
}

// mayOutdateCanonical reports whether a site's copy may name an address that its original no longer has.
// An outbox row with no edit behind it may be a second try, whose first stored the address and then died.
func (in *intake) mayOutdateCanonical(a *arrival, site string) bool {
	head := a.revision.Head
	if head.Home != in.name || site == in.name || !a.moved && (a.edited || a.Item.Token == "") {
		return false
	}
	inbound, _ := in.net.Inbound(head, site)
	return (inbound.Canonical || inbound.Credit) && in.net.Follows(head, site)
}
