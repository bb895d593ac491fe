package engine

import (
	"cmp"
	"context"
	"errors"

	"github.com/postferry/postferry/shared/internal/ledger"
	"github.com/postferry/postferry/shared/internal/merge"
	"github.com/postferry/postferry/shared/internal/wire"
)

// settleTwin decides what to do when the post to adopt has an identity already:
// sites that began as clones, or lost their links, name one post twice.
func (d *delivery) settleTwin(ctx context.Context, t *task, twin string) error {
	if !isGID(twin) {
		t.fail(&wire.Error{Code: "bad_reply", Message: d.name + " named a twin with no identity.", Lasting: true})
		return nil
	}
	other, err := ledger.Head(twin).Get(ctx, d.Ledger)
	if err != nil {
		return err
	}
	if t.stale = true; other == nil || other.MergedInto != "" || other.Members[d.name] == nil {
		t.takeOver = twin
		return nil
	}
	same, err := d.isSamePost(ctx, t.head, other)
	if err != nil {
		return err
	}
	if !same {
		t.distinct = append(t.distinct, twin)
		return nil
	}
	// Both ends of a two-way route may be here at once, and must choose alike.
	older := cmp.Or(cmp.Compare(other.Born, t.head.Born), cmp.Compare(twin, t.gid)) < 0
	if older && d.net.Downstream(d.name, t.member.Type())[t.head.Home] {
		return d.retire(ctx, t.gid, twin)
	}
	if err := d.retire(ctx, twin, t.gid); err != nil {
		return err
	}
	t.takeOver = twin
	if id := other.Members[d.name].ID; id != 0 && !t.overwrite {
		// Reading it under the new identity merges its edits, where a take-over would overwrite them.
		return d.newIntake(d.net, d.name, t.work.Trace, d.lane).readItems(ctx, []wire.Local{{Kind: wire.Post, ID: id}})
	}
	return nil
}

// isSamePost tells a second identity from a duplicate of the post, or another source's post that looks alike.
func (d *delivery) isSamePost(ctx context.Context, head, other *merge.Head) (bool, error) {
	if other.Members[head.Home] == nil {
		return other.Home == d.name, nil
	}
	id, err := d.localID(ctx, other, head.Home)
	return id == 0 || id == head.Members[head.Home].ID, err
}

func (d *delivery) retire(ctx context.Context, loser, winner string) error {
	_, err := d.reviseHead(ctx, d.net, loser, func(r *merge.Revision) error {
		if r.Head.MergedInto == "" {
			r.Retire(winner)
		}
		return nil
	})
	return err
}

// rehome ends the delivery of a retired identity by reading its original again, which moves that to the new one.
func (d *delivery) rehome(ctx context.Context, t *task) error {
	t.done = true
	name := t.head.Home
	home := t.head.Members[name]
	if _, known := d.net.Sites[name]; !known || home == nil || home.ID == 0 {
		return nil
	}
	err := d.newIntake(d.net, name, t.work.Trace, d.lane).readItems(ctx, []wire.Local{{Kind: wire.Post, ID: home.ID}})
	if problem, fromSite := errors.AsType[*wire.Error](err); fromSite {
		t.fail(&wire.Error{Code: problem.Code, Message: "Waiting for " + name + ": " + problem.Message, Remedy: problem.Remedy})
		t.patient = true
		return nil
	}
	return err
}

// localID returns an item's ID on a site, or 0.
func (e *Engine) localID(ctx context.Context, head *merge.Head, site string) (int64, error) {
	held, err := ledger.Copies(site).At(head.GID).Get(ctx, e.Ledger)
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
