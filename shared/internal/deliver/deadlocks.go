package deliver

import (
	"context"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
)

// maxDepth bounds a walk up a tree, which may meet a loop of other items.
const maxDepth = 50

// breakLoop settles two moves that peers made at once, each of which put one item under the other. The earlier one loses.
//
// A loop in the views alone proves nothing, since a swap on one site is read an item at a time.
// The two items must also wait for each other, on different sites.
func (d *delivery) breakLoop(ctx context.Context, t *task, blocker string) error {
	loop, err := d.loopThrough(ctx, t.gid)
	if err != nil || loop[blocker] == nil {
		return err
	}
	ours, _ := loop[t.gid].MoveOn(d.name)
	for _, peer := range t.head.Sites() {
		theirs, _ := loop[blocker].MoveOn(peer)
		if peer == d.name || theirs.Edit == nil {
			continue
		}
		wait, err := waitOf(peer, t.gid, blocker).Get(ctx, d.Ledger)
		if err != nil {
			return err
		}
		if wait != nil {
			return d.Conflicts.Overturn(ctx, d.net, merge.Earlier(ours, theirs), t.work.Trace)
		}
	}
	return nil
}

// loopThrough returns the heads of an item and its ancestors, if the site's views make it an ancestor of itself.
func (d *delivery) loopThrough(ctx context.Context, gid string) (map[string]*merge.Head, error) {
	heads := map[string]*merge.Head{}
	for next := gid; next != "" && heads[next] == nil && len(heads) < maxDepth; {
		head, err := ledger.Head(next).Get(ctx, d.Ledger)
		if err != nil || head == nil {
			return nil, err
		}
		heads[next] = head
		if _, next = head.MoveOn(d.name); next == gid {
			return heads, nil
		}
	}
	return nil, nil
}
