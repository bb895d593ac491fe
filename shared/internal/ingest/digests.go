package ingest

import (
	"context"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

// A site sends a digest for each large field that it has sent before. The hub makes the bytes again from
// the item's head, and checks them against the digest. So all later steps see the whole item, as the site
// stores it now, and a wrong belief on either side costs only another reading.

// storedHeads is what the ledger holds of some items.
type storedHeads struct {
	snapshot ledger.Snapshot
	heads    map[string]*merge.Head
}

// loadHeads reads the heads of items, and any failures to read them.
func (in *intake) loadHeads(ctx context.Context, items []*protocol.Item) (*storedHeads, error) {
	var keys []store.Key
	var gids []string
	asked := map[string]bool{}
	for _, item := range items {
		if protocol.IsGID(item.GID) && !asked[item.GID] {
			asked[item.GID], gids = true, append(gids, item.GID)
			if keys = append(keys, ledger.Head(item.GID).Key); !in.isSpotless {
				keys = append(keys, ledger.ReadFailure(in.name, item.Local).Key)
			}
		}
	}
	snapshot, err := in.Ledger.Load(ctx, keys...)
	if err != nil {
		return nil, err
	}
	heads, err := ledger.AllIn(snapshot, gids, ledger.Head)
	return &storedHeads{snapshot, heads}, err
}

// allowDigests says in a request what the site may leave out.
func (in *intake) allowDigests(request *protocol.ReadRequest, as role) {
	// After a dry run the site must not think that the hub has the items.
	request.Digests = !in.isDryRun()
	// These readings are for when the ledger may not be as the site thinks.
	request.Whole = request.Digests && (as.rereads > 0 || as.reconcile || in.suspect || in.isAuthoritative())
}

// fillIn returns an answer with its digests replaced by rows, and apart from it the items for which that failed.
// The answer keeps the heads that were loaded, so that they are read only once.
func (in *intake) fillIn(ctx context.Context, from answer) (_ answer, missed []protocol.Local, err error) {
	if !slices.ContainsFunc(from.Items, func(item protocol.Item) bool { return len(item.Digests) > 0 }) {
		return from, nil, nil
	}
	items := make([]*protocol.Item, len(from.Items))
	for i := range from.Items {
		items[i] = &from.Items[i]
	}
	if from.stored, err = in.loadHeads(ctx, items); err != nil {
		return from, nil, err
	}
	filled := *from.ReadReply
	filled.Items = make([]protocol.Item, 0, len(items))
	for _, item := range items {
		if fillItem(item, from.stored.heads[item.GID], in.name) {
			filled.Items = append(filled.Items, *item)
		} else {
			missed = append(missed, item.Local)
		}
	}
	from.ReadReply = &filled
	return from, missed, nil
}

// fillItem reports whether the item is whole afterwards. Head may be nil.
func fillItem(item *protocol.Item, head *merge.Head, site string) bool {
	for field, digest := range item.Digests {
		if head == nil || head.Members[site] == nil || item.Fields == nil {
			return false
		}
		rows := rowsIn(head.Members[site].View, field)
		if protocol.Digest(rows) != digest {
			return false
		}
		item.Fields[field] = rows
	}
	return true
}

// rowsIn returns the bytes from which a view's field was made, as far as the view has kept them.
func rowsIn(view merge.View, field string) (rows []protocol.Text) {
	if slot, held := view[field]; held {
		for _, row := range slot.Value.Texts() {
			rows = append(rows, protocol.Text(row))
		}
	}
	return rows
}

// wholeFields lists the large fields whose bytes the head does not keep, such as one with the ID of a deleted
// picture. It returns nil if the site has that list already, or sends no digests.
func (a *arrival) wholeFields() []string {
	item := a.Item
	if a.revision == nil || item.Whole == nil {
		return nil
	}
	view, whole := a.revision.Head.Members[a.Site].View, []string{}
	for _, field := range slices.Sorted(maps.Keys(item.Fields)) {
		rows, slot := item.Fields[field], view[field]
		if _, wasFilled := item.Digests[field]; wasFilled || !protocol.IsLarge(rows) {
			continue
		}
		// The write that brings a newer value settles the matter.
		isDue := slot.Edit != nil && !slot.Own && slot.Rev > item.Rev
		if isDue && slices.Contains(item.Whole, field) || !isDue && !slices.Equal(rows, rowsIn(view, field)) {
			whole = append(whole, field)
		}
	}
	if slices.Equal(whole, slices.Sorted(slices.Values(item.Whole))) {
		return nil
	}
	return whole
}
