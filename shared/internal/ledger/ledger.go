// Package ledger keeps the hub's records in a store.Table: typed, versioned,
// compressed, and moved to the blob store when large.
package ledger

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/postferry/postferry/internal/headroom"
	"github.com/postferry/postferry/shared/store"
)

// Ledger reads and writes records.
type Ledger struct {
	table    store.Table
	blobs    store.Blobs
	now      func() time.Time
	settings atomic.Pointer[Settings]
}

// New returns a ledger on a table and a blob store.
func New(table store.Table, blobs store.Blobs, now func() time.Time) *Ledger {
	return &Ledger{table: table, blobs: blobs, now: now}
}

// IsFull reports whether the back end has run out of room.
func (l *Ledger) IsFull() bool {
	bounded, can := l.table.(store.Bounded)
	return can && bounded.IsFull()
}

// Snapshot holds records that were read together, still encoded.
type Snapshot map[store.Key]entry

type entry struct {
	value   packed
	version string
}

// Load reads records of any types in one round trip.
func (l *Ledger) Load(ctx context.Context, keys ...store.Key) (Snapshot, error) {
	items, err := l.get(ctx, keys)
	if err != nil {
		return nil, err
	}
	return l.snapshotOf(ctx, items, keys)
}

func (l *Ledger) get(ctx context.Context, keys []store.Key) (map[store.Key]store.Item, error) {
	const typicalRecord = 1 << 10
	if len(keys) == 0 {
		return nil, nil
	}
	if err := headroom.Use(ctx, int64(len(keys))*typicalRecord); err != nil {
		return nil, err
	}
	items, err := l.table.Get(ctx, keys...)
	if err != nil {
		return nil, fmt.Errorf("read ledger: %w", err)
	}
	return items, nil
}

func (l *Ledger) snapshotOf(ctx context.Context, items map[store.Key]store.Item, keys []store.Key) (Snapshot, error) {
	snapshot := make(Snapshot, len(items))
	for _, key := range keys {
		item, found := items[key]
		if !found || snapshot.Has(key) {
			continue
		}
		value, err := l.fetch(ctx, item)
		if err != nil {
			return nil, err
		}
		snapshot[key] = entry{value, item.Version}
	}
	return snapshot, nil
}

// Has reports whether a record was found.
func (s Snapshot) Has(key store.Key) bool {
	_, found := s[key]
	return found
}

// Version returns the condition under which a record is still as it was read.
func (s Snapshot) Version(key store.Key) string {
	if e, found := s[key]; found {
		return e.version
	}
	return store.Absent
}
