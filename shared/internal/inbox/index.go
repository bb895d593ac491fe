package inbox

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/network"
	"github.com/postferry/postferry/shared/store"
)

// listing records under which facets an entry is listed. For each facet there is a mark, whose key
// is the facet, Order, the identity and Listed. With Listed in it, a late writer cannot remove a newer mark.
type listing struct {
	Listed int64    `json:"listed"`
	Order  string   `json:"order,omitempty"`
	Facets []string `json:"facets,omitempty"`
	// Unfinished is set until the marks are written, and those in Former are removed.
	Unfinished bool     `json:"unfinished,omitempty"`
	Former     []string `json:"former,omitempty"`
}

type mark struct{}

func listings(site string) ledger.Shelf[listing] {
	return ledger.Shelf[listing]{Partition: "inbox#" + site}
}

func marks(site string) ledger.Shelf[mark] {
	return ledger.Shelf[mark]{Partition: "inbox-mark#" + site}
}

func (l *listing) markKey(facet, gid string) string {
	return fmt.Sprintf("%s %s %s %x", facet, l.Order, gid, l.Listed)
}

func (l *listing) markKeys(gid string) []string {
	keys := make([]string, len(l.Facets))
	for i, facet := range l.Facets {
		keys[i] = l.markKey(facet, gid)
	}
	return keys
}

// isOf reports whether a listing, which may be nil, is whole and says what a head does.
func (l *listing) isOf(head *merge.Head, site string) bool {
	entry := entryOf(head, site)
	if l == nil {
		return !entry.IsOpen()
	}
	return entry.IsOpen() && l.Listed == entry.Listed && !l.Unfinished
}

// listingOf returns the listing that a head calls for. That of a closed entry has no facets.
func listingOf(net *network.Network, head *merge.Head, site string) *listing {
	entry := entryOf(head, site)
	if !entry.IsOpen() {
		return &listing{}
	}
	summary := head.Summary(net.Graph, site)
	// Newer entries sort first.
	const farFuture = 1 << 39
	order := fmt.Sprintf("%010x", farFuture-timeOf(head, entry, summary).Unix())
	return &listing{Listed: entry.Listed, Order: order, Facets: facetsOf(entry, summary, head.Members[entry.From])}
}

// timeOf returns an offer's publish date, so that a resync's offers are in order too, or else when the entry last changed.
func timeOf(head *merge.Head, entry merge.InboxEntry, summary merge.Summary) time.Time {
	if entry.IsUpdate() {
		return time.UnixMicro(entry.Rev).UTC()
	}
	if date, err := time.Parse(time.DateTime, summary.Date); err == nil {
		return date
	}
	return time.UnixMicro(head.Born).UTC()
}

// Unlisted keeps those of some deliveries whose sites do not list the entries of their heads as they are.
func Unlisted(ctx context.Context, l *ledger.Ledger, candidates []ledger.Assignment, heads map[string]*merge.Head) ([]ledger.Assignment, error) {
	stored, err := ledger.GetAll(ctx, l, candidates, func(a ledger.Assignment) ledger.Ref[listing] { return listings(a.Site).At(a.GID) })
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(candidates, func(a ledger.Assignment) bool { return stored[a].isOf(heads[a.GID], a.Site) }), nil
}

// Relist makes a site's lists agree with some heads. It costs nothing for those that never had an entry.
func (d *Desk) Relist(ctx context.Context, net *network.Network, site string, heads []*merge.Head) error {
	heads = slices.DeleteFunc(slices.Clone(heads), func(head *merge.Head) bool { return head == nil || head.Inbox[site].Listed == 0 })
	var gids []string
	for _, head := range heads {
		gids = append(gids, head.GID)
	}
	stored, err := ledger.GetAll(ctx, d.Ledger, gids, listings(site).At)
	if err != nil {
		return err
	}
	gids = nil
	for _, head := range heads {
		if !stored[head.GID].isOf(head, site) {
			gids = append(gids, head.GID)
		}
	}
	// A round ends with a fresh look at the heads, since another writer may have listed a later one meanwhile.
	strays := map[string][]string{}
	for attempt := 0; len(gids) > 0; attempt++ {
		if attempt == ledger.MaxAttempts {
			return ledger.ErrContended
		}
		if gids, err = d.relistRound(ctx, net, site, gids, strays); err != nil {
			return err
		}
	}
	return nil
}

// relistRound takes each listing one step: it first records the marks to write and to remove, so that
// no crash leaves one behind, and then does that. It returns the identities that needed a step.
// strays holds the marks that were written for a listing which another writer has replaced.
func (d *Desk) relistRound(ctx context.Context, net *network.Network, site string, gids []string, strays map[string][]string) (stepped []string, err error) {
	keys := make([]store.Key, len(gids))
	for i, gid := range gids {
		keys[i] = listings(site).At(gid).Key
	}
	// The listings are read first, so that none is newer than its head.
	snapshot, err := d.Ledger.Load(ctx, keys...)
	if err != nil {
		return nil, err
	}
	called := map[string]*listing{}
	if err := d.Ledger.EachHead(ctx, gids, func(head *merge.Head) { called[head.GID] = listingOf(net, head, site) }); err != nil {
		return nil, err
	}
	marking, recording, written := d.Ledger.Batch(), d.Ledger.Batch(), map[string][]string{}
	for _, gid := range gids {
		ref, wanted := listings(site).At(gid), cmp.Or(called[gid], &listing{})
		stored, err := ref.In(snapshot)
		if err != nil {
			return nil, err
		}
		if stored == nil {
			stored = &listing{}
		}
		current, former := stored.markKeys(gid), stored.Former
		for _, key := range strays[gid] {
			if !slices.Contains(current, key) {
				marks(site).At(key).Delete(marking, ledger.Always)
			}
		}
		switch version := snapshot.Version(ref.Key); {
		case stored.Listed != wanted.Listed:
			wanted.Unfinished, wanted.Former = true, slices.Concat(former, current)
			ref.Put(recording, wanted, version)
		case stored.Unfinished:
			for _, key := range former {
				marks(site).At(key).Delete(marking, ledger.Always)
			}
			for _, key := range current {
				marks(site).At(key).Put(marking, &mark{}, ledger.Always)
			}
			if written[gid], stored.Unfinished, stored.Former = current, false, nil; len(current) > 0 {
				ref.Put(recording, stored, version)
			} else {
				ref.Delete(recording, version)
			}
		default:
			continue
		}
		stepped = append(stepped, gid)
	}
	if err := marking.Save(ctx); err != nil {
		return nil, err
	}
	refused, err := recording.Commit(ctx)
	for i, gid := range gids {
		if delete(strays, gid); refused[keys[i]] {
			strays[gid] = written[gid]
		}
	}
	return stepped, err
}

// Count counts a site's entries in each state, up to a limit.
func Count(ctx context.Context, l *ledger.Ledger, site string, limit int) (counts hubapi.InboxCounts, err error) {
	states := []string{hubapi.CopyOffered, hubapi.CopyInReview, hubapi.CopyDeclined, hubapi.CopySenderPaused}
	for i, count := range []*int{&counts.Offered, &counts.InReview, &counts.Declined, &counts.Paused} {
		if *count, err = marks(site).CountWith(ctx, l, stateFacet(states[i])+" ", limit); err != nil {
			return counts, err
		}
	}
	return counts, nil
}

// HasEntries reports whether anything is listed for a site.
func HasEntries(ctx context.Context, l *ledger.Ledger, site string) (bool, error) {
	n, err := listings(site).Count(ctx, l, 1)
	return n > 0, err
}
