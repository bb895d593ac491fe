package ledger

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/site/protocol"
)

// maxSuccessions bounds a chain of identities that were each retired in favour of the next.
const maxSuccessions = 64

// PutHead adds a head to a batch, on condition that it is still as the snapshot has it.
func PutHead(batch *Batch, head *merge.Head, snapshot Snapshot) {
	ref := Head(head.GID)
	if head.Extinct() {
		ref.TTL = ExtinctLife
	}
	ref.Put(batch, head, snapshot.Version(ref.Key))
}

// ReviseHead changes one head atomically. It returns nil if there is no such head.
func (l *Ledger) ReviseHead(ctx context.Context, graph *merge.Graph, gid string, change func(*merge.Revision) error) (*merge.Revision, error) {
	var revision *merge.Revision
	err := Head(gid).Update(ctx, l, func(head *merge.Head) (*merge.Head, error) {
		if revision = nil; head == nil {
			return nil, nil
		}
		revision = head.Revise(graph, l.now())
		if err := change(revision); err != nil || !revision.Changed {
			return nil, err
		}
		return head, nil
	})
	return revision, err
}

// Successors returns, for those of some identities that are retired, the ones that stand for them now.
func (l *Ledger) Successors(ctx context.Context, gids []string) (map[string]string, error) {
	current, successors := map[string]string{}, map[string]string{}
	for _, gid := range gids {
		current[gid] = gid
	}
	for hops := 0; len(current) > 0 && hops < maxSuccessions; hops++ {
		mergedInto := map[string]string{}
		err := l.EachHead(ctx, slices.Sorted(maps.Values(current)), func(head *merge.Head) { mergedInto[head.GID] = head.MergedInto })
		if err != nil {
			return nil, err
		}
		for original, gid := range current {
			if successor := mergedInto[gid]; successor == "" {
				delete(current, original)
			} else {
				current[original], successors[original] = successor, successor
			}
		}
	}
	return successors, nil
}

// LocalID returns an item's ID on a site, or 0.
func (l *Ledger) LocalID(ctx context.Context, head *merge.Head, site string) (int64, error) {
	held, err := Copies(site).At(head.GID).Get(ctx, l)
	if err != nil {
		return 0, err
	}
	if held != nil && held.ID != 0 {
		return held.ID, nil
	}
	if member := head.Members[site]; member != nil {
		return member.ID, nil
	}
	return 0, nil
}

// ReadFailure addresses the failure to read an item.
func ReadFailure(site string, item protocol.Local) Ref[Failure] {
	return Failures(site).At(fmt.Sprintf("read#%s#%d", item.Kind, item.ID))
}
