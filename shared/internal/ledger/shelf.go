package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/postferry/postferry/shared/internal/quickjson"
	"github.com/postferry/postferry/shared/store"
)

// MaxAttempts bounds a loop of reading and conditional writing.
const MaxAttempts = 50

const pageSize = 500

// ErrContended reports that other writers won MaxAttempts times in a row.
var ErrContended = errors.New("a ledger record keeps changing")

// Shelf is one partition, whose records are all of one type.
type Shelf[T any] struct {
	Partition string
	// TTL, unless zero, lets each record expire that long after its last write.
	TTL time.Duration
}

// Row is a record as listed.
type Row[T any] struct {
	Ref[T]
	Value   T
	Version string
}

// At addresses one record.
func (s Shelf[T]) At(sort string) Ref[T] {
	return Ref[T]{Key: store.Key{Partition: s.Partition, Sort: sort}, TTL: s.TTL}
}

// List returns the records that a query selects.
func (s Shelf[T]) List(ctx context.Context, l *Ledger, query store.Query) ([]Row[T], error) {
	items, err := s.query(ctx, l, query)
	if err != nil {
		return nil, err
	}
	rows := make([]Row[T], len(items))
	for i, item := range items {
		data, err := l.unpack(ctx, item)
		if err != nil {
			return nil, err
		}
		rows[i] = Row[T]{Ref: s.At(item.Key.Sort), Version: item.Version}
		if err := unmarshal(item.Key, data, &rows[i].Value); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// Each passes every record with a prefix to visit, a page at a time.
func (s Shelf[T]) Each(ctx context.Context, l *Ledger, prefix string, visit func([]Row[T]) error) error {
	query := store.Query{Prefix: prefix, Limit: pageSize}
	for {
		rows, err := s.List(ctx, l, query)
		if err != nil || len(rows) == 0 {
			return err
		}
		if err := visit(rows); err != nil || len(rows) < query.Limit {
			return err
		}
		query.After = rows[len(rows)-1].Key.Sort
	}
}

// Empty deletes every record.
func (s Shelf[T]) Empty(ctx context.Context, l *Ledger) error {
	return s.Each(ctx, l, "", func(rows []Row[T]) error {
		batch := l.Batch()
		for _, row := range rows {
			row.Delete(batch, Always)
		}
		return batch.Save(ctx)
	})
}

// Count counts records up to a limit.
func (s Shelf[T]) Count(ctx context.Context, l *Ledger, limit int) (int, error) {
	items, err := s.query(ctx, l, store.Query{Limit: limit})
	return len(items), err
}

func (s Shelf[T]) query(ctx context.Context, l *Ledger, query store.Query) ([]store.Item, error) {
	query.Partition = s.Partition
	items, err := l.table.Query(ctx, query)
	if err != nil {
		return nil, fmt.Errorf("list %s: %w", s.Partition, err)
	}
	return items, nil
}

// Ref addresses one record.
type Ref[T any] struct {
	Key store.Key
	TTL time.Duration
}

// In decodes the record from a snapshot, afresh on each call. It is nil if it was not found.
func (r Ref[T]) In(s Snapshot) (*T, error) {
	e, found := s[r.Key]
	if !found {
		return nil, nil
	}
	record := new(T)
	return record, unmarshal(r.Key, e.json, record)
}

// Get reads the record. It is nil if there is none.
func (r Ref[T]) Get(ctx context.Context, l *Ledger) (*T, error) {
	snapshot, err := l.Load(ctx, r.Key)
	if err != nil {
		return nil, err
	}
	return r.In(snapshot)
}

// GetAll reads the record of each name in one round trip. Those that are not found are left out.
func GetAll[Name comparable, T any](ctx context.Context, l *Ledger, names []Name, at func(Name) Ref[T]) (map[Name]*T, error) {
	keys := make([]store.Key, len(names))
	for i, name := range names {
		keys[i] = at(name).Key
	}
	snapshot, err := l.Load(ctx, keys...)
	if err != nil {
		return nil, err
	}
	found := make(map[Name]*T, len(snapshot))
	for _, name := range names {
		record, err := at(name).In(snapshot)
		if err != nil {
			return nil, err
		}
		if record != nil {
			found[name] = record
		}
	}
	return found, nil
}

// Put adds a write to a batch. The condition is Always, store.Absent or a version.
func (r Ref[T]) Put(b *Batch, record *T, condition string) {
	b.put(r.Key, record, condition, r.TTL)
}

// Delete adds a removal to a batch.
func (r Ref[T]) Delete(b *Batch, condition string) {
	b.add(store.Op{Item: store.Item{Key: r.Key}, Delete: true, If: condition})
}

// Update changes the record atomically, calling change again if another writer
// came between. Change gets nil for a missing record, and returns nil to write nothing.
func (r Ref[T]) Update(ctx context.Context, l *Ledger, change func(*T) (*T, error)) error {
	for range MaxAttempts {
		snapshot, err := l.Load(ctx, r.Key)
		if err != nil {
			return err
		}
		record, err := r.In(snapshot)
		if err != nil {
			return err
		}
		if record, err = change(record); err != nil || record == nil {
			return err
		}
		batch := l.Batch()
		r.Put(batch, record, snapshot.Version(r.Key))
		if refused, err := batch.Commit(ctx); err != nil || len(refused) == 0 {
			return err
		}
	}
	return ErrContended
}

func unmarshal(key store.Key, data []byte, record any) error {
	var err error
	if u, ok := record.(json.Unmarshaler); ok {
		err = u.UnmarshalJSON(data)
	} else {
		err = quickjson.Unmarshal(data, record)
	}
	if err != nil {
		return fmt.Errorf("ledger record %s %s: %w", key.Partition, key.Sort, err)
	}
	return nil
}

// TimeKey returns a sort key that orders by time.
func TimeKey(t time.Time) string {
	return fmt.Sprintf("%014x", t.UnixMicro())
}
