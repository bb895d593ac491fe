package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/postferry/postferry/shared/store"
)

// Always is the condition of a write that has none.
const Always = ""

// Batch collects writes. Each is atomic by itself, and they land in any order.
// A later write to one key replaces an earlier one.
type Batch struct {
	ledger *Ledger
	ops    []store.Op
	index  map[store.Key]int
	err    error
}

// Batch starts an empty batch.
func (l *Ledger) Batch() *Batch {
	return &Batch{ledger: l, index: map[store.Key]int{}}
}

func (b *Batch) put(key store.Key, record any, condition string, ttl time.Duration) {
	data, err := marshal(record)
	b.err = errors.Join(b.err, err)
	item := store.Item{Key: key, Version: rand.Text()[:13]}
	if _, billed := b.ledger.table.(billedBySize); billed && len(b.ops) < tightRecords {
		item.Value = packTightly(data)
	} else {
		item.Value = pack(data)
	}
	if ttl > 0 {
		item.Expires = b.ledger.now().Add(ttl)
	}
	b.add(store.Op{Item: item, If: condition})
}

func (b *Batch) add(op store.Op) {
	if i, repeated := b.index[op.Item.Key]; repeated {
		b.ops[i] = op
		return
	}
	b.index[op.Item.Key] = len(b.ops)
	b.ops = append(b.ops, op)
}

// Commit applies the writes, and returns the keys whose condition failed.
func (b *Batch) Commit(ctx context.Context) (map[store.Key]bool, error) {
	if b.err != nil || len(b.ops) == 0 {
		return nil, b.err
	}
	for i := range b.ops {
		if item := &b.ops[i].Item; len(item.Value) > offloadAbove || item.Key == settingsRef.Key && len(item.Value) > settingsInline {
			if err := b.ledger.offload(ctx, item); err != nil {
				return nil, err
			}
		}
	}
	results, err := b.ledger.table.Apply(ctx, b.ops...)
	if err != nil {
		return nil, fmt.Errorf("write ledger: %w", err)
	}
	refused := map[store.Key]bool{}
	for i, op := range b.ops {
		if results[i] {
			refused[op.Item.Key] = true
		}
	}
	return refused, nil
}

// Save is Commit for a caller that does not care which conditions failed.
func (b *Batch) Save(ctx context.Context) error {
	_, err := b.Commit(ctx)
	return err
}
