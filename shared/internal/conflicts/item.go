package conflicts

import (
	"context"
	"slices"
	"time"

	"github.com/postferry/postferry/internal/hubapi"
	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/internal/wording"
	"github.com/postferry/postferry/shared/store"
)

// maxOfItem bounds the list of one item's conflicts. The older ones show as the newer are settled.
const maxOfItem = 100

// ofItem lists an item's conflicts, by time.
func ofItem(gid string) ledger.Shelf[hubapi.Conflict] {
	return ledger.Shelf[hubapi.Conflict]{Partition: "conflict-on#" + gid, TTL: ledger.ConflictLife}
}

// listedByItem holds, by site, when the conflicts that the first release stored were added to their items' lists.
var listedByItem = ledger.Shelf[time.Time]{Partition: "conflict-sites"}

// ConflictsOn lists the conflicts on one item that a site had a part in, newest first.
func (s *Store) ConflictsOn(ctx context.Context, site, gid string) ([]hubapi.Conflict, error) {
	if !protocol.IsGID(gid) {
		return nil, protocol.Invalid("%q is not the identity of an item.", wording.Excerpt(gid))
	}
	if err := s.listByItem(ctx, site); err != nil {
		return nil, err
	}
	rows, err := ofItem(gid).List(ctx, s.Ledger, store.Query{Descending: true, Limit: MaxListed})
	if err != nil {
		return nil, err
	}
	rows = slices.DeleteFunc(rows, func(row ledger.Row[hubapi.Conflict]) bool { return !concerns(row.Value, site) })
	// The site's own list decides: listByItem may have added an entry that has since expired, or was being settled.
	sortKeys := make([]string, min(len(rows), maxOfItem))
	for i := range sortKeys {
		sortKeys[i] = rows[i].Key.Sort
	}
	open, err := ledger.GetAll(ctx, s.Ledger, sortKeys, ledger.Conflicts(site).At)
	conflicts := []hubapi.Conflict{}
	for _, key := range sortKeys {
		if conflict := open[key]; conflict != nil {
			conflict.FieldName = wording.Field(conflict.Field)
			conflicts = append(conflicts, *conflict)
		}
	}
	return conflicts, err
}

// listByItem goes through a site's list once. Every later conflict is listed by item as it is kept.
func (s *Store) listByItem(ctx context.Context, site string) error {
	if done, err := listedByItem.At(site).Get(ctx, s.Ledger); err != nil || done != nil {
		return err
	}
	err := ledger.Conflicts(site).Each(ctx, s.Ledger, "", func(rows []ledger.Row[hubapi.Conflict]) error {
		entries := s.Ledger.Batch()
		for _, row := range rows {
			ofItem(row.Value.GID).At(row.Key.Sort).Put(entries, &row.Value, ledger.Always)
		}
		return entries.Save(ctx)
	})
	if err != nil {
		return err
	}
	batch, now := s.Ledger.Batch(), s.Now()
	listedByItem.At(site).Put(batch, &now, ledger.Always)
	return batch.Save(ctx)
}
