package ledger

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/parallel"
	"github.com/postferry/postferry/shared/store"
)

// headBytes bounds the heads that are worked on together. Work on them takes several times as much memory.
const headBytes = 6 << 20

// Heads is the first of some heads: as many as are safe to hold at once, and at least one.
type Heads struct {
	// Taken counts the identities that are covered. ByGID leaves out those that have no head.
	Taken int
	ByGID map[string]*merge.Head
	// Snapshot has these heads, and the other records that were asked for.
	Snapshot Snapshot
}

// LoadHeads reads heads, and any other records in the same round trip. A head's size shows only once it is unpacked.
func (l *Ledger) LoadHeads(ctx context.Context, gids []string, others ...store.Key) (Heads, error) {
	keys := make([]store.Key, len(gids))
	for i, gid := range gids {
		keys[i] = Head(gid).Key
	}
	items, err := l.get(ctx, append(keys, others...))
	if err != nil {
		return Heads{}, err
	}
	found := Heads{ByGID: make(map[string]*merge.Head, len(gids))}
	if found.Snapshot, err = l.snapshotOf(ctx, items, others); err != nil {
		return Heads{}, err
	}
	var next, size atomic.Int64
	var mu sync.Mutex
	workers := max(1, min(runtime.GOMAXPROCS(0), len(gids)/minShare, 4))
	err = parallel.Each(make([]struct{}, workers), workers, func(int, struct{}) error {
		for size.Load() < headBytes {
			i := int(next.Add(1)) - 1
			if i >= len(gids) {
				break
			}
			item, exists := items[keys[i]]
			if !exists {
				continue
			}
			value, err := l.fetch(ctx, item)
			if err != nil {
				return err
			}
			head := new(merge.Head)
			unpacked, err := value.decode(ctx, head)
			if err != nil {
				return recordError(item.Key, err)
			}
			size.Add(int64(unpacked))
			mu.Lock()
			found.ByGID[gids[i]], found.Snapshot[item.Key] = head, entry{value, item.Version}
			mu.Unlock()
		}
		return nil
	})
	if err != nil {
		return Heads{}, fmt.Errorf("read heads: %w", err)
	}
	found.Taken = min(int(next.Load()), len(gids))
	return found, nil
}

// EachHead passes every head of some identities to visit, in order, and holds only a few at a time.
func (l *Ledger) EachHead(ctx context.Context, gids []string, visit func(*merge.Head)) error {
	for len(gids) > 0 {
		some, err := l.LoadHeads(ctx, gids)
		if err != nil {
			return err
		}
		for _, gid := range gids[:some.Taken] {
			if head := some.ByGID[gid]; head != nil {
				visit(head)
			}
		}
		gids = gids[some.Taken:]
	}
	return nil
}
