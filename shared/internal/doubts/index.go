// Package doubts lists a site's numbers that may be IDs, grouped by the place in which they stand.
// An item's head has its own doubts; this index spares reading every head.
package doubts

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/references"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// entry is one item's doubt at one place.
type entry struct {
	Rule  protocol.Rule  `json:"rule"`
	Item  protocol.Local `json:"item"`
	Title string         `json:"title"`
	// Number names an item of NamedType, whose title is NamedTitle.
	Number     int64  `json:"number"`
	NamedType  string `json:"named_type"`
	NamedTitle string `json:"named_title"`
}

// shelf holds a site's entries by the place's ID, "#" and the item's identity.
func shelf(site string) ledger.Shelf[entry] { return ledger.Shelf[entry]{Partition: "doubt#" + site} }

// placeID is the same for every rule that names one place, whatever it says of it.
func placeID(rule protocol.Rule) string {
	sum := sha256.Sum256([]byte(references.PlaceOf(rule)))
	return hex.EncodeToString(sum[:6])
}

// Index adds the writes that take an item from its former doubts to its current ones. It returns those at new places.
func Index(batch *ledger.Batch, site string, item *protocol.Item, former, current []references.Doubt) (added []references.Doubt) {
	at := func(d references.Doubt) ledger.Ref[entry] { return shelf(site).At(placeID(d.Rule) + "#" + item.GID) }
	var listed []store.Key
	for _, doubt := range former {
		at(doubt).Delete(batch, ledger.Always)
		listed = append(listed, at(doubt).Key)
	}
	for _, doubt := range current {
		at(doubt).Put(batch, &entry{
			Rule: doubt.Rule, Item: item.Local, Title: wording.Excerpt(item.Fields.First(protocol.FieldTitle)),
			Number: doubt.Numbers[0], NamedType: doubt.Type, NamedTitle: doubt.Title,
		}, ledger.Always)
		if !slices.Contains(listed, at(doubt).Key) {
			added, listed = append(added, doubt), append(listed, at(doubt).Key)
		}
	}
	return added
}

// Items returns a page of the items that are doubted at a place, and the cursor of the next page.
func Items(ctx context.Context, l *ledger.Ledger, site, place, after string, limit int) (items []protocol.Local, next string, err error) {
	rows, err := shelf(site).List(ctx, l, store.Query{Prefix: place + "#", After: after, Limit: limit})
	for _, row := range rows {
		items, next = append(items, row.Value.Item), row.Key.Sort
	}
	return items, next, err
}
