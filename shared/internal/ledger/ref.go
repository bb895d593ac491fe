package ledger

import (
	"context"
	"errors"
	"runtime"
	"time"

	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/store"
)

// MaxAttempts bounds a loop of reading and conditional writing.
const MaxAttempts = 50

// minShare is the fewest records that are worth a goroutine.
const minShare = 8

// ErrContended reports that other writers won MaxAttempts times in a row.
var ErrContended = errors.New("a ledger record keeps changing")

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
	_, err := e.value.decode(context.Background(), record)
	return record, recordError(r.Key, err)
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
	return AllIn(snapshot, names, at)
}

// AllIn decodes the record of each name from a snapshot, on all processors. Those that were not found are left out.
func AllIn[Name comparable, T any](s Snapshot, names []Name, at func(Name) Ref[T]) (map[Name]*T, error) {
	records := make([]*T, len(names))
	workers := max(1, min(runtime.GOMAXPROCS(0), len(names)/minShare))
	err := parallel.Each(make([]struct{}, workers), workers, func(first int, _ struct{}) (err error) {
		for i := first; i < len(names) && err == nil; i += workers {
			records[i], err = at(names[i]).In(s)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	found := make(map[Name]*T, len(names))
	for i, record := range records {
		if record != nil {
			found[names[i]] = record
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
