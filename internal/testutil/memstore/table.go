package memstore

import (
	"bytes"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/postferry/postferry/internal/storerules"
	"github.com/postferry/postferry/shared/store"
)

// Table implements store.Table.
type Table struct {
	mu         sync.Mutex
	partitions map[string][]store.Item
}

func search(items []store.Item, sort string) (int, bool) {
	return slices.BinarySearchFunc(items, sort, func(item store.Item, sort string) int {
		return strings.Compare(item.Key.Sort, sort)
	})
}

func clone(item store.Item) store.Item {
	item.Value = bytes.Clone(item.Value)
	return item
}

// Get implements store.Table.
func (t *Table) Get(_ context.Context, keys ...store.Key) (map[store.Key]store.Item, error) {
	if err := storerules.Keys(keys...); err != nil {
		return nil, err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	found := make(map[store.Key]store.Item, len(keys))
	for _, key := range keys {
		items := t.partitions[key.Partition]
		if i, exists := search(items, key.Sort); exists {
			found[key] = clone(items[i])
		}
	}
	return found, nil
}

// Query implements store.Table.
func (t *Table) Query(_ context.Context, query store.Query) ([]store.Item, error) {
	if err := storerules.Query(query); err != nil {
		return nil, err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	items := t.partitions[query.Partition]
	low, high := storerules.Span(query)
	first, _ := search(items, low)
	end, _ := search(items, high)
	var found []store.Item
	for n := range min(end-first, query.Limit) {
		i := first + n
		if query.Descending {
			i = end - 1 - n
		}
		found = append(found, clone(items[i]))
	}
	return found, nil
}

// Apply implements store.Table.
func (t *Table) Apply(_ context.Context, ops ...store.Op) ([]bool, error) {
	if err := storerules.Ops(ops); err != nil {
		return nil, err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	refused := make([]bool, len(ops))
	for n, op := range ops {
		items := t.partitions[op.Item.Key.Partition]
		i, exists := search(items, op.Item.Key.Sort)
		held := store.Absent
		if exists {
			held = items[i].Version
		}
		item := clone(op.Item)
		item.Expires = storerules.ExpiryTime(storerules.ExpirySeconds(item.Expires))
		switch {
		case op.If != "" && op.If != held:
			refused[n] = true
		case op.Delete && exists:
			items = slices.Delete(items, i, i+1)
		case op.Delete:
		case exists:
			items[i] = item
		default:
			items = slices.Insert(items, i, item)
		}
		t.partitions[op.Item.Key.Partition] = items
	}
	return refused, nil
}

// Items lists the whole table in order.
func (t *Table) Items() []store.Item {
	t.mu.Lock()
	defer t.mu.Unlock()
	var all []store.Item
	for _, partition := range slices.Sorted(maps.Keys(t.partitions)) {
		for _, item := range t.partitions[partition] {
			all = append(all, clone(item))
		}
	}
	return all
}

// Sweep removes the items that have expired by now. Nothing else does.
func (t *Table) Sweep(now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for partition, items := range t.partitions {
		t.partitions[partition] = slices.DeleteFunc(items, func(item store.Item) bool {
			return !item.Expires.IsZero() && !item.Expires.After(now)
		})
	}
}
