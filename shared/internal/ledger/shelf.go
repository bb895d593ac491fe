package ledger

import (
	"context"
	"fmt"
	"time"

	"github.com/postferry/postferry/shared/store"
)

const pageSize = 500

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
		rows[i] = Row[T]{Ref: s.At(item.Key.Sort), Version: item.Version}
		if err := l.unpack(ctx, item, &rows[i].Value); err != nil {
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
	return s.CountWith(ctx, l, "", limit)
}

// CountWith counts the records with a prefix, up to a limit.
func (s Shelf[T]) CountWith(ctx context.Context, l *Ledger, prefix string, limit int) (int, error) {
	items, err := s.query(ctx, l, store.Query{Prefix: prefix, Limit: limit})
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

// TimeKey returns a sort key that orders by time.
func TimeKey(t time.Time) string {
	return fmt.Sprintf("%014x", t.UnixMicro())
}
