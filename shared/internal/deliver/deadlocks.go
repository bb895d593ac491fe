package deliver

import (
	"context"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
)

// maxDepth bounds a walk up a tree, which may meet a loop of other items.
const maxDepth = 50

// breakDeadlock settles two edits that peers made at once, and that cannot both stand: each put one item
// under the other, or both took one slug. The earlier one loses. Two new posts keep their slugs at home.
//
// The views alone prove nothing, since a swap on one site is read an item at a time.
// The two items must also wait for each other, on different sites.
func (d *delivery) breakDeadlock(ctx context.Context, t *task, blocker string) error {
	for _, peer := range t.head.Sites() {
		if peer == d.name || !d.net.For(t.head).Sends(peer, t.member.Type()) {
			continue
		}
		wait, err := waitOf(peer, t.gid, blocker).Get(ctx, d.Ledger)
		if err != nil {
			return err
		} else if wait == nil {
			continue
		}
		loser, err := d.loserOf(ctx, t.gid, blocker, peer)
		if err != nil {
			return err
		} else if loser.Edit != nil {
			return d.Conflicts.Overturn(ctx, d.net, loser, t.work.Trace)
		}
	}
	return nil
}

// loserOf returns the move that must give way, of an item's on this site and its blocker's on a peer. Its Edit is nil if neither must.
func (d *delivery) loserOf(ctx context.Context, gid, blocker, peer string) (merge.Move, error) {
	loop, err := d.loopThrough(ctx, gid)
	if err != nil {
		return merge.Move{}, err
	}
	if loop[blocker] != nil {
		ours, _ := loop[gid].MoveOn(d.name)
		if theirs, _ := loop[blocker].MoveOn(peer); theirs.Edit != nil {
			return merge.Earlier(ours, theirs), nil
		}
	}
	heads, err := ledger.GetAll(ctx, d.Ledger, []string{gid, blocker}, ledger.Head)
	if err != nil || !merge.ClaimOneSlug(heads[gid], heads[blocker], d.name, peer) {
		return merge.Move{}, err
	}
	return merge.Earlier(heads[gid].RenameOn(d.name), heads[blocker].RenameOn(peer)), nil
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
