package corerest

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/site/protocol"
	"github.com/postferry/postferry/shared/store"
)

const (
	// settling is how long after its modification time a post may still change with no new one.
	settling = 2 * time.Second
	// overlap covers a slow save. WordPress compares local times, so clockChange covers the end of summer time.
	overlap     = 2 * time.Minute
	clockChange = time.Hour
	// sweepSize is how many of the known items each poll looks at in turn.
	sweepSize = 200
)

// baseline tells posts that have changed from those that were there before.
type baseline struct {
	Since time.Time `json:"since"`
	// LastID finds new posts, whose modification time is their date, however old.
	LastID int64 `json:"last_id"`
}

// progress is how far the polls have come.
type progress struct {
	Types map[string]baseline `json:"types"`
	Swept string              `json:"swept,omitempty"`
}

func (v *visit) baseline(ctx context.Context, postType string) (baseline, error) {
	start := baseline{Since: v.siteTime().Truncate(time.Second)}
	if v.types[postType] == nil {
		return start, nil
	}
	newest, _, err := v.page(ctx, v.types[postType], glance, params{"order": "desc", "per_page": 1})
	if len(newest) > 0 {
		start.LastID = newest[0].ID
	}
	return start, err
}

// poll puts into the outbox what differs from the links. It needs no lease, since a reading has the last word.
func (v *visit) poll(ctx context.Context) error {
	done, err := v.progress.Get(ctx, v.Ledger)
	if err != nil {
		return err
	}
	if done == nil {
		done = &progress{}
	}
	next, seen, suspects := progress{Types: map[string]baseline{}}, map[protocol.Local]*stored{}, v.Ledger.Batch()
	suspect := func(item protocol.Local, itemType string) {
		v.outbox.At(keyOf(item)).Put(suspects, &outboxRow{Local: item, Type: itemType}, store.Absent)
	}
	for postType, start := range v.pairing.Sends {
		if from := done.Types[postType]; from.Since.After(start.Since) {
			start = from
		}
		if next.Types[postType], err = v.recent(ctx, postType, start, seen); err != nil {
			return err
		}
	}
	var gone []link
	if next.Swept, gone, err = v.sweep(ctx, done.Swept, seen); err != nil {
		return err
	}
	for _, l := range gone {
		suspect(l.Local, l.Type)
	}
	links, err := v.linksAt(ctx, slices.Collect(maps.Keys(seen)))
	if err != nil {
		return err
	}
	for local, item := range seen {
		if v.mayHaveChanged(item, links[local]) {
			suspect(local, item.of.itemType)
		}
	}
	if err := suspects.Save(ctx); err != nil {
		return err
	}
	batch := v.Ledger.Batch()
	v.progress.Put(batch, &next, ledger.Always)
	return batch.Save(ctx)
}

// recent adds the posts that were modified or made since the last poll to seen, along with some others.
func (v *visit) recent(ctx context.Context, postType string, last baseline, seen map[protocol.Local]*stored) (baseline, error) {
	c := v.types[postType]
	if c == nil {
		return last, nil
	}
	next := baseline{Since: v.siteTime(), LastID: last.LastID}
	add := func(items []*stored) {
		for _, item := range items {
			seen[item.Local], next.LastID = item, max(next.LastID, item.ID)
		}
	}
	// Asking for the latest, and not for a time, is right in any time zone.
	latest, total, err := v.page(ctx, c, glance, params{"orderby": "modified", "order": "desc"})
	if add(latest); err != nil || total <= pageSize {
		return next, err
	}
	if since := last.Since.Add(-overlap); len(latest) == 0 || latest[len(latest)-1].modified.After(since) {
		more, err := v.all(ctx, c, glance, params{"modified_after": since.Add(-clockChange).UTC().Format(time.RFC3339)})
		if add(more); err != nil {
			return next, err
		}
	}
	for offset, size := 0, 10; offset < total; offset, size = offset+size, pageSize {
		newest, _, err := v.page(ctx, c, glance, params{"order": "desc", "offset": offset, "per_page": size})
		if add(newest); err != nil || len(newest) > 0 && newest[len(newest)-1].ID <= last.LastID {
			return next, err
		}
	}
	return next, nil
}

// sweep looks at the next of the known items, for what leaves no modification time: deletions, terms, meta.
func (v *visit) sweep(ctx context.Context, after string, seen map[protocol.Local]*stored) (next string, gone []link, err error) {
	rows, err := v.links.List(ctx, v.Ledger, store.Query{After: after, Limit: sweepSize})
	if err != nil {
		return "", nil, err
	}
	types := map[protocol.Local]string{}
	for _, row := range rows {
		if l := row.Value; l.Prints != nil && !l.Deleted && !l.Unborn && v.sends(l.Type) && v.types[l.Type] != nil && seen[l.Local] == nil {
			types[l.Local] = l.Type
		}
	}
	f, err := v.fetch(ctx, types, glance)
	if err != nil {
		return "", nil, err
	}
	for _, row := range rows {
		if item := f.found[row.Value.Local]; item != nil {
			seen[item.Local] = item
		} else if f.gone(row.Value.Local) {
			gone = append(gone, row.Value)
		}
	}
	if len(rows) == sweepSize {
		next = rows[len(rows)-1].Key.Sort
	}
	return next, gone, nil
}

func (v *visit) mayHaveChanged(item *stored, l *link) bool {
	// A scheduled post starts with a modification time that has yet to come.
	past := item.modified.Before(v.siteTime().Add(settling))
	switch {
	case isPlaceholder(item) || l != nil && l.Unborn:
		return false
	case l == nil || l.Prints == nil:
		start := v.pairing.Sends[item.of.itemType]
		return item.ID > start.LastID || past && !item.modified.Before(start.Since)
	}
	unsettled := past && l.Looked.Before(item.modified.Add(settling))
	return unsettled || !item.modified.Equal(l.Modified) || len(l.differing(item.fields)) > 0
}
